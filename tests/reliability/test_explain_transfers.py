"""Explanations of designs with transfers between lines, against rational brute force."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product
from math import prod

import numpy as np
import pytest
from scipy.stats import binom

from mfsn import Case, DemandLevel, Offer, evaluate, explain, solve
from tests.support import exact, exact_site
from tests.support.plants import awkward_case
from tests.support.sites import RULES, site_design, with_rules, with_transfers


def drawn(seed, transfers=True):
    """Return a plant, and a design that can mostly make its demand: as arrays, and as stations."""
    case = awkward_case(seed, 2 + seed % 2, processes=2 + seed // 3 % 3, suppliers=3)
    case = replace(case, mixing=1 + (seed % 4 == 3))
    case = with_rules(with_transfers(case, seed) if transfers else case, seed)
    rng, design = random.Random(seed), [[None]]
    while not all(map(any, zip(*design, strict=True))):  # A process with no machines has no yield.
        arrays = site_design(case, rng)
        design = exact_site.stations(case, *arrays)
    most = min(map(top, distributions(case, design)))
    curve = [DemandLevel(1 + most * n // 4, 1 + n) for n in range(5)]
    return replace(case, demand=curve if seed % 5 < 2 else 1 + most // 2), arrays, design


def distributions(case, design):
    return [exact_site.section_distribution(case, design, s) for s in exact_site.sections(case)]


def top(distribution):
    return max(made for made, chance in distribution.items() if chance)


def reaching(distribution, units):
    return sum(chance for made, chance in distribution.items() if made >= units)


@pytest.mark.parametrize("seed", range(40))
def test_sections_have_their_own_figures(seed):
    case, arrays, design = drawn(seed)
    why, risks = explain(case, *arrays), []
    truths = zip(exact_site.sections(case), distributions(case, design), strict=True)
    for section, (span, made) in zip(why.sections, truths, strict=True):
        met = sum(weight * reaching(made, units) for units, weight in exact.levels(case))
        assert section.processes == case.processes[span]
        assert section.lines == sum(any(line[span]) for line in design)
        assert section.capacity == top(made)
        assert section.reliability == pytest.approx(float(met), rel=1e-9, abs=0)
        assert section.unreliability == pytest.approx(float(1 - met), rel=1e-9, abs=1e-35)
        risks.append(float(1 - met))
    assert risks[why.weakest] == pytest.approx(max(risks), rel=1e-9)
    assert why.capacity == min(section.capacity for section in why.sections)


@pytest.mark.parametrize("seed", range(30))
def test_each_further_transfer_is_scored(seed):
    case, arrays, design = drawn(seed, transfers=seed % 3 == 0)
    why = explain(case, *arrays)
    assert [t.gain for t in why.transfers] == sorted((t.gain for t in why.transfers), reverse=True)
    assert len(why.transfers) == len(case.processes) - len(why.sections)
    for transfer in why.transfers:
        cut = replace(case, transfer_after=[*case.transfer_after, transfer.after])
        met = float(exact_site.reliability(cut, design))
        assert transfer.reliability == pytest.approx(met, rel=1e-9)
        assert transfer.gain == pytest.approx(met - why.reliability, abs=1e-11)
        assert transfer.cost == pytest.approx(evaluate(cut, *arrays).cost - why.cost)


@pytest.mark.parametrize("seed", range(40))
def test_flows_are_by_part_and_the_plant_makes_the_least_of_its_sections(seed):
    case, arrays, design = drawn(seed)
    why, totals = explain(case, *arrays), distributions(case, design)
    places = product(enumerate(exact_site.sections(case)), design)
    for part, ((number, span), line) in zip(why.lines, places, strict=True):
        made = exact_site.line_distribution(case, line, span, design)
        assert (part.section, part.capacity) == (number, top(made))
        assert part.expected_output == pytest.approx(float(sum(n * p for n, p in made.items())))
        assert bool(part.stations) == any(line[span])
        if all(line[span]):
            yields = exact_site.lowest_yields(case, design)
            yields[span] = exact_site.lowest_yields(case, [line])[span]
            loads, raw = exact_site.loads(case, yields)
            assert [s.load for s in part.stations] == pytest.approx(list(map(float, loads[span])))
            assert part.raw_input == pytest.approx(float(raw))
            assert part.bottleneck in case.processes[span]
    amounts = [0, *sorted({made for total in totals for made in total})]
    mean = sum((b - a) * prod(reaching(t, b) for t in totals) for a, b in pairwise(amounts))
    assert why.expected_output == pytest.approx(float(mean), rel=1e-9, abs=1e-9)
    for point in why.curve[::4]:
        met = prod(reaching(total, point.demand) for total in totals)
        assert point.reliability == pytest.approx(float(met), rel=1e-9)
    short = explain(replace(case, demand=why.capacity + 3), *arrays).shortfall
    limiting = min(why.sections, key=lambda section: section.capacity)
    assert (short.units, short.process in limiting.processes) == (3, True)


@pytest.mark.parametrize(("lines", "capacity"), [(3, 10**7), (400, 1), (150, 12345)])
def test_the_expected_output_of_a_large_plant(lines, capacity):
    offers = [Offer(name, "A", 1, 0.9, capacity, 1, lines) for name in ("cut", "weld")]
    case = Case(offers=offers, lines=lines, demand=lines * capacity // 2, transfer_after=["cut"])
    count = np.ones((lines, 2), int)
    mean = capacity * (binom.sf(np.arange(lines), lines, 0.9) ** 2).sum()
    assert explain(case, count - 1, count).expected_output == pytest.approx(mean, rel=1e-5)


def many_lines(seed):
    """Return a plant of up to 9 lines, and a feasible design that can make its demand."""
    rules = [rule for rule in RULES if rule != ("kinds", "installed")[seed % 4 == 3]]
    case = awkward_case(seed, lines=2 + seed % 8, processes=2 + seed % 3, suppliers=3)
    case = with_transfers(replace(case, mixing=1 + (seed % 3 > 0)), seed)
    case, rng = with_rules(case, seed, rules) if seed % 5 else case, random.Random(seed)
    arrays = max((site_design(case, rng) for _ in range(5)), key=lambda a: a[1].sum())
    most = explain(case, *arrays).capacity
    curve = [DemandLevel(1 + most * n // 40, 1 + n % 3) for n in range(0, 41, 1 + seed % 7)]
    return replace(case, demand=curve if seed % 2 else 1 + most * 2 // 3), arrays


def with_change(case, design, line, process, supplier, step):
    """Return the design with a machine more or less, on every like part if kinds are limited."""
    span = next(s for s in exact_site.sections(case) if s.start <= process < s.stop)
    keys = [(a[span], b[span]) for a, b in zip(design, exact_site.installed(case), strict=True)]
    together = (case.kinds or case.lines) < case.lines
    shape = (case.lines, len(case.processes), case.mixing)
    suppliers, counts = np.zeros((2, *shape), int)
    for at in np.ndindex(shape[:2]):
        station = Counter(design[at[0]][at[1]])
        if at[1] == process and (at[0] == line or (together and keys[at[0]] == keys[line])):
            station[supplier] += step
        for slot, (offer, machines) in enumerate((+station).items()):
            suppliers[at][slot], counts[at][slot] = offer, machines
    return (suppliers, counts) if case.mixing > 1 else (suppliers[..., 0], counts[..., 0])


@pytest.mark.parametrize("seed", range(40))
def test_each_change_matches_a_full_evaluation(seed):
    case, arrays = many_lines(seed)
    why, design = explain(case, *arrays), exact_site.stations(case, *arrays)
    listed = [(c, 1, True) for c in why.additions] + [(c, -1, True) for c in why.removals]
    for change, step, allowed in listed + [(r.addition, 1, False) for r in why.reliefs]:
        process = case.processes.index(change.process)
        supplier = case.suppliers[process].index(change.supplier)
        score = evaluate(case, *with_change(case, design, change.line, process, supplier, step))
        assert score.feasible == allowed or not why.feasible
        assert score.cost - why.cost == pytest.approx(change.cost, abs=1e-9)
        assert change.reliability == pytest.approx(score.reliability, abs=1e-12)
        assert change.gain == pytest.approx(score.reliability - why.reliability, abs=1e-12)


@pytest.mark.parametrize("lines", [2, 6])
def test_a_change_of_the_lowest_yield_reaches_the_other_sections(lines):
    cut = Offer("cut", "A", 1, 0.9, 100, 1, 20)
    welds = [Offer("weld", name, 1, 0.9, 500, p, 20) for name, p in (("A", 1), ("poor", 0.5))]
    rules = {"mixing": 2, "transfer_after": ["cut"]}
    case = Case(offers=[cut, *welds], lines=lines, demand=50 * lines, **rules)
    supplier, count = np.zeros((2, lines, 2, 2), int)
    supplier[..., 1, 1], count[..., 0] = 1, 1
    clean = explain(case, supplier, count)
    assert "poor" not in [change.supplier for change in clean.additions]
    count[0, 1, 1] = 1
    best = max(explain(case, supplier, count).removals, key=lambda change: change.gain)
    assert (best.supplier, best.gain > 0.1) == ("poor", True)
    assert best.reliability == pytest.approx(clean.reliability, abs=1e-12)


@pytest.mark.parametrize("most", [4, 5])
def test_a_limit_holds_over_all_sections(most):
    offers = [Offer(name, "A", 1, 0.9, 100, 1, 9, {"power": 1}) for name in ("cut", "weld")]
    case = Case(offers=offers, lines=2, demand=100, transfer_after=["cut"], limits={"power": most})
    assert len(explain(case, [[0, 0]] * 2, [[1, 1]] * 2).additions) == 2 * (most - 4)


@pytest.mark.parametrize("seed", range(20))
def test_sensitivities_headroom_and_the_simulation(seed):
    case, arrays, design = drawn(seed)
    why = explain(case, *arrays, simulate=4000)
    spread = (why.reliability * why.unreliability / 4000) ** 0.5
    assert why.simulation.reliability == pytest.approx(why.reliability, abs=4 * spread + 1e-3)
    for item in why.sensitivities:
        worse = {{"yield": "yield_rate"}.get(item.figure, item.figure): item.worse}
        quoted = case.offer(item.process, item.supplier)
        offers = [replace(o, **worse) if o == quoted else o for o in case.offers]
        met = evaluate(replace(case, offers=offers), *arrays).reliability
        assert item.reliability == pytest.approx(met, rel=1e-9)
    if isinstance(case.demand, int) and why.reliability:
        totals, most = distributions(case, design), round(case.demand * (1 + why.headroom))
        kept, lost = (float(1 - prod(reaching(t, n) for t in totals)) for n in (most, most + 1))
        assert kept <= 2 * why.unreliability
        assert lost >= min(1, 2 * why.unreliability) * (1 - 1e-8)


def test_a_choice_with_a_margin_keeps_the_transfers_and_names_the_best_further_one(solar):
    case = replace(solar, transfer_after=["diffusion"])
    result = solve(case, "nsga2", iterations=30, threads=1)
    design = result.choose(target=0.95, margin=0.05)
    raised = replace(case, demand=case.demand * 105 // 100)
    scores = [evaluate(raised, d.supplier, d.count) for d in result.front]
    assert design.cost == min(score.cost for score in scores if score.reliability >= 0.95)
    best = explain(case, result.front[-1].supplier, result.front[-1].count).transfers[0]
    assert result._advice.best_transfer(len(result.front) - 1) == str(best)
    assert repr(best.after) in str(best)
