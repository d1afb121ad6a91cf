"""Small sites with random mixes of rules, and all their designs."""

import math
import random
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, product

import numpy as np

from mfsn import DemandLevel, Design, Discount, InputError, Ownership, Repair

from . import exact, exact_site
from .plants import awkward_case, enumerated_front, random_design, realistic_case

RULES = ["room", "min_lines", "line_cost", "line_reliability", "installed", "limits"]
RULES += ["discounts", "passes", "kinds"]


def with_rules(case, seed, rules=None):
    """Add random site rules: each alone for the first seeds, then all, then random subsets."""
    rng = random.Random(seed)
    if rules is None:
        mixes = [*([rule] for rule in RULES), RULES]
        turn = seed % (3 * len(mixes))
        rules = mixes[turn] if turn < len(mixes) else [r for r in RULES if rng.random() < 0.5]
        if "kinds" in rules and seed % 4 < 2:  # the two exclude each other
            rules = [rule for rule in rules if rule != "installed"]
    for rule in rules:
        for _ in range(20):
            try:
                case = replace(case, **_drawn(rule, case, rng))
                break
            except InputError:
                continue
    return case


def _drawn(rule, case, rng):
    match rule:
        case "room":
            by_process = {name: rng.randint(1, 3) for name in case.processes if rng.random() < 0.7}
            return {"room": rng.choice([2, 3, by_process or 1])}
        case "min_lines":
            return {"min_lines": rng.randint(1, max(1, case.lines - 1))}
        case "line_cost":
            return {"line_cost": rng.choice([1, 5, 20]) * max(1, round(case.offers[0].cost)) / 10}
        case "line_reliability":
            return {"line_reliability": rng.choice([0.7, 0.99, 0.9999999])}
        case "kinds":
            return {"kinds": rng.randint(1, max(1, case.lines - 1))}
        case "mixing":
            return {"mixing": rng.choice([2, 2, 3])}
        case "installed":
            supplier, count = _random_stations(case, rng)[:, : rng.randint(1, case.lines)]
            count[0] *= len(count) == 1 or rng.random() < 0.8
            count[-1, -1] *= count.size == 1 or rng.random() < 0.8
            gone = rng.randrange(2 * len(case.offers))
            offers = [replace(o, stock=o.stock * (n != gone)) for n, o in enumerate(case.offers)]
            return {"installed": Design(supplier, count), "offers": offers}
        case "limits":
            names = ["area", "power"][: rng.randint(1, 2)]
            uses = [{name: rng.choice([0, 0.1, 0.2, 0.3]) for name in names} for _ in case.offers]
            offers = [replace(o, uses=use) for o, use in zip(case.offers, uses, strict=True)]
            stations = case.lines * len(case.processes)
            limits = {name: rng.randint(2 * stations, 4 * stations) / 10 for name in names}
            return {"offers": offers, "limits": limits}
        case "discounts":
            steps = [(o, n) for o in case.offers for n in (1, 2, 3, 4) if rng.random() < 0.25]
            share = (0, 0.3, 0.5, 0.8, 0.9, 1.2)
            return {
                "discounts": [
                    Discount(o.process, o.supplier, n, round(o.cost * rng.choice(share), 2))
                    for o, n in steps
                ]
            }
    return {"repairs": [replace(r, passes=rng.choice([1, 2, 3, math.inf])) for r in case.repairs]}


def tiny_site(seed, rules=None):
    """Draw a site whose designs can be listed.

    Odd seeds give near ties, and even seeds exact ones.
    """
    lines = 1 + seed % 7 % 3
    if seed % 2:
        case = realistic_case(seed, lines)
        last = f"P{4 - lines}" if lines < 3 else "P1"
        offers = [
            replace(o, stock=min(o.stock, 6 - lines)) for o in case.offers if o.process <= last
        ]
        case = replace(case, offers=offers, repairs=[r for r in case.repairs if r.at <= last])
    else:
        case = awkward_case(
            seed, lines, processes=1 + seed // 6 % (5 - lines), stock=4 - lines // 2
        )
    return with_rules(case, seed, rules)


def mixed_site(seed, lines, rules=None):
    """Draw a tiny site with mixing, and with the given other rules or a random subset of them."""
    rng = random.Random(seed)
    if rules is None:
        rules = [rule for rule in RULES if rng.random() < 0.4]
    case = awkward_case(seed, lines, rng.randint(1, 4 - lines), suppliers=3, stock=3)
    if seed % 2:
        case = realistic_case(seed, lines)
        last = f"P{3 - lines}"
        offers = [replace(o, stock=min(o.stock, 3)) for o in case.offers if o.process <= last]
        case = replace(case, offers=offers, repairs=[r for r in case.repairs if r.at <= last])
    return with_rules(case, seed, ["mixing", *rules])


def any_site(seed):
    """Draw a tiny site, which has mixing if the seed is odd."""
    return mixed_site(seed // 2, 1 + seed // 4 % 2) if seed % 2 else tiny_site(seed // 2)


def with_transfers(case, seed):
    """Add random transfers, and mostly a repair that crosses one. It needs two processes."""
    rng, names = random.Random(seed), case.processes
    after = rng.sample(range(len(names) - 1), rng.randint(1, len(names) - 1))
    repairs = {repair.at: repair for repair in case.repairs}
    if rng.random() < 0.6:
        at = rng.choice(names[after[0] + 1 :])
        repairs[at] = Repair(at, rng.choice(names[: after[0] + 1]))
    return replace(case, transfer_after=[names[n] for n in after], repairs=[*repairs.values()])


def with_ownership(case, seed, terms=("running", "unit", "material", "cap")):
    """Add random terms of ownership, which weigh about as much as the purchase."""
    rng = random.Random(seed)
    price = max(1, round(np.mean([offer.cost for offer in case.offers])))
    each = price / 100 / float(sum(units * w for units, w in exact.levels(case)))
    offers = [
        replace(
            offer,
            running_cost=("running" in terms) * rng.randint(0, 4) * price / 10,
            unit_cost=("unit" in terms) * float(f"{rng.choice([0, 0.1, 0.2, 0.5]) * each:.2g}"),
        )
        for offer in case.offers
    ]
    stations = case.lines * len(case.processes)
    capped = "cap" in terms and rng.random() < 0.35
    ownership = Ownership(
        years=rng.randint(1, 6),
        discount_rate=rng.choice([0, 0.08, 0.25]),
        hours_per_year=100,
        material_cost=("material" in terms) * float(f"{rng.choice([0, 1, 5]) * each:.2g}"),
        max_purchase=rng.randint(stations, 3 * stations) * price if capped else None,
    )
    return replace(case, offers=offers, ownership=ownership)


def transfer_site(seed, rules=None):
    """Draw a site with transfers whose designs can be listed. Every fifth has mixing."""
    mixes, lines = seed % 5 == 4, [2, 2, 1, 2, 3, 2, 2][seed % 7]
    processes = 3 if lines < 3 and seed % 3 == 0 and not mixes else 2
    if seed % 2:
        case, last = realistic_case(seed, lines), f"P{processes - 1}"
        offers = [replace(o, stock=min(o.stock, 3)) for o in case.offers if o.process <= last]
        case = replace(case, offers=offers, repairs=[r for r in case.repairs if r.at <= last])
    else:
        case = awkward_case(seed, lines, processes=processes, stock=3)
    case = replace(case, mixing=1 + (mixes and lines < 3))
    return with_rules(with_transfers(case, seed), seed, rules)


def one_kind_site(seed):
    """Draw a site of up to 40 identical lines, whose designs can still be listed."""
    rng, lines = random.Random(seed), [2, 3, 4, 7, 16, 40][seed % 6]
    case = awkward_case(seed, 1, rng.randint(1, 3)) if seed % 4 == 0 else realistic_case(seed, 2)
    offers = [replace(o, stock=o.stock and rng.randint(lines, 4 * lines)) for o in case.offers]
    times = rng.uniform(0.3, 0.9) * lines / case.lines
    demand = [DemandLevel(math.ceil(units * times), float(w)) for units, w in exact.levels(case)]
    case = replace(case, offers=offers, lines=lines, demand=demand, room=3, kinds=1)
    rules = ["mixing"] * (len(case.processes) < 3 and rng.random() < 0.7)
    rules += [r for r in RULES if r not in ("installed", "kinds", "room") and rng.random() < 0.5]
    return with_rules(case, seed, rules)


def _random_stations(case, rng):
    if case.mixing == 1:
        return np.array(random_design(case, rng))
    arrays = np.stack([random_design(case, rng, 2) for _ in range(case.mixing)], axis=-1)
    used = [rng.random() < 0.6 for _ in range(arrays[1, ..., 1:].size)]
    arrays[1, ..., 1:] *= np.reshape(used, arrays[1, ..., 1:].shape)
    return arrays[..., ::-1].copy()  # Reversing puts empty slots first, which must also work.


def site_design(case, rng):
    """Draw a design that may keep installed machines, leave lines out, and break any rule."""
    supplier, count = _random_stations(case, rng)
    if case.installed:
        kept = np.array([rng.random() < 0.6 for _ in case.installed.count.flat])
        kept = kept.reshape(case.installed.count.shape)
        supplier[: len(kept)][kept] = case.installed.supplier[kept]
    if case.kinds and rng.random() < 0.7:
        supplier[-1], count[-1] = supplier[0], count[0]
    if case.min_lines not in (None, case.lines) or case.room:
        for section in exact_site.sections(case):
            count[[rng.random() < 0.25 for _ in count], section] = 0
        count[0, 0] *= rng.random() < 0.9
    return supplier, count


def site_designs(case):
    """List every design within the stock, the room and min_lines, ignoring the order of lines."""
    sections = [_section_designs(case, section) for section in exact_site.sections(case)]
    picks = np.indices([len(designs) for designs in sections]).reshape(len(sections), -1)
    designs = np.concatenate([s[pick] for s, pick in zip(sections, picks, strict=True)], axis=2)
    designs = designs if case.mixing > 1 else designs[..., 0, :]
    return designs[..., 0], designs[..., 1]


def _section_designs(case, section):
    today, found = exact_site.installed(case), []
    layouts = [(True,) * n + (False,) * (case.lines - n) for n in range(case.lines, 0, -1)]
    for built in product([True, False], repeat=case.lines) if case.installed else layouts:
        if sum(built) >= (case.min_lines or case.lines):
            processes = range(section.start, section.stop)
            columns = [_columns(case, n, built, today, n == section.start) for n in processes]
            picks = np.indices([len(column) for column in columns]).reshape(len(columns), -1)
            found.append(
                np.stack([c[pick] for c, pick in zip(columns, picks, strict=True)], axis=2)
            )
    return np.concatenate(found)


def site_front(case, low=0.0, high=1.0, budget=np.inf):
    return enumerated_front(case, low, high, budget, site_designs)


def _columns(case, process, built, today, is_first):
    """List the ways to equip one process on all the lines."""
    stock = [case.offer(process, u).stock for u in range(len(case.suppliers[process]))]
    empty, room = ((0, 0),) * case.mixing, exact_site.room(case, process)

    def stations(standing):
        for size in range(1, case.mixing + 1):
            for chosen in combinations(range(len(stock)), size):
                for ys in product(
                    *(range(1, min(stock[u] + standing[u], room) + 1) for u in chosen)
                ):
                    if sum(ys) <= room:
                        yield (*zip(chosen, ys, strict=True), *empty[size:])

    options = [
        list(stations(line[process])) if is_built else [empty]
        for is_built, line in zip(built, today, strict=True)
    ]
    choices, rest = product(*options), (empty,) * built.count(False)
    if case.kinds == 1:
        choices = ((station,) * sum(built) + rest for station in options[0])
    elif is_first and not case.installed:
        choices = (c + rest for c in combinations_with_replacement(options[0], sum(built)))

    def fits(column):
        left = list(stock)
        for station, line in zip(column, today, strict=True):
            for u, y in station:
                left[u] -= max(0, y - line[process][u])
        return min(left) >= 0

    return np.array(list(filter(fits, choices)), dtype=int).reshape(-1, case.lines, case.mixing, 2)
