"""The kernels' estimates of cost and log-odds, compared with a full evaluation.

A real search supplies the episodes. Each is also run alone against an empty front, so that the
kernel returns the best designs that it scored, with the estimates that guided it.
"""

from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn._core.local import kernel
from mfsn.model._numbered import numbered
from mfsn.model._population import in_stations
from mfsn.search.local._kind_rows import from_rows
from tests.support.sites import any_site, one_kind_site, with_rules

NEGLIGIBLE = 1e-5  # This is the share that working_design.pxi states.
NO_FRONT = np.empty((0, 2))
BOUNDS = (np.inf, 0.0, -14.0, 1e-9)  # They admit any cost, and reliabilities from 0.5 up.
ALLOWANCE = 10**9


def calls_to(name, case):
    """Return copies of the arguments that the first iteration of a search passes to a kernel."""
    calls, real = [], getattr(kernel, name)

    def record(*arguments):
        calls.append([a.copy() if isinstance(a, np.ndarray) else a for a in arguments])
        return real(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, name, record)
        mfsn.solve(case, "local", iterations=1, threads=1)
    return calls


def exact_log_odds(case, supplier, count, points):
    """Evaluate designs in full, and check that they are feasible and cost what was estimated."""
    score = mfsn.evaluate(case, in_stations(case, supplier), in_stations(case, count))
    assert score.feasible.all()
    assert (points[:, 0] / numbered(case).ticks_per_unit).tolist() == score.cost.tolist()
    return np.log(np.maximum(score.unreliability, 1e-300) / score.reliability)


def line_estimates(case):
    """Yield the grid, the least odds of interest, and the estimated and exact log-odds."""
    for plant, *arrays, quota, grid in (call[:8] for call in calls_to("advance", case)):
        for index in range(0, len(arrays[0]), len(arrays[0]) // 4):
            episode = [array[index : index + 1] for array in arrays]
            target, swing = episode[0][["target", "swing"]][0]
            found, points, _ = kernel.advance(
                plant, *episode, quota, grid, ALLOWANCE, NO_FRONT, BOUNDS, 1, None
            )
            if len(found):
                supplier = found[:, 0] - numbered(case).first_offer_at
                exact = exact_log_odds(case, supplier, found[:, 1], points)
                yield grid, np.exp(min(0, target - abs(swing) - 2)), points[:, 1], exact


def kind_errors(case, *, exact):
    """Return the errors in log-odds of the search on kinds, where failure is not negligible."""
    errors = []
    for plant, episodes, designs, prices, scored, *_ in calls_to("anneal_kinds", case):
        episodes["exact"], episodes["optimism"], scored[:] = exact, 0, 0
        episodes["work"] = episodes["work"].clip(max=1500)
        found, _, points, _ = kernel.anneal_kinds(
            plant, episodes, designs, prices, scored, ALLOWANCE, NO_FRONT, BOUNDS, 1, None
        )
        if len(found):
            if not exact:  # A full evaluation of many lines is slow, so take a sample.
                found, points = found[::3], points[::3]
            truth = exact_log_odds(case, *from_rows(numbered(case), found), points)
            errors += abs(points[:, 1] - truth)[exact | (truth > BOUNDS[2])].tolist()
    return errors


def generated_site(seed, lines, **options):
    """Generate a plant with each rule alone, then with all, and then with mixes, by seed."""
    case = mfsn.generate_case(lines, 3, seed=seed, mixing=1 + seed % 2, **options)
    return replace(with_rules(case, seed), kinds=None)


def large_site(seed):
    """Generate a plant of 40 lines, with the rules that the bits of the seed select."""
    rules = [{"min_lines": 1, "line_cost": 300}, {"line_reliability": 0.995, "passes": 2}]
    rules += [{"installed": 5, "discounts": 3}, {"mixing": 2, "demand_levels": 3}]
    options = {k: v for bit, rule in enumerate(rules) if seed >> bit & 1 for k, v in rule.items()}
    return mfsn.generate_case(40, 3, seed=seed, room=4, **options)


def test_on_a_grid_of_one_only_negligible_events_are_ignored():
    cases = [*map(any_site, range(54)), *(generated_site(s, 3, demand=600) for s in range(20))]
    shares = []
    for case in cases:
        for grid, least_odds, estimated, exact in line_estimates(case):
            assert grid == 1
            failure, true_failure = 1 / (1 + np.exp(-np.stack([estimated, exact])))
            beyond_rounding = abs(failure - true_failure) - 1e-12 * true_failure - 1e-99
            shares += (beyond_rounding / least_odds).tolist()
    assert len(shares) > 2000
    assert max(shares) <= NEGLIGIBLE


def test_on_a_coarse_grid_the_error_in_log_odds_is_bounded():
    errors = []
    for seed in range(20):
        case = generated_site(seed, 3 + seed % 6, demand=10**6)
        for grid, least_odds, estimated, exact in line_estimates(case):
            assert grid > 1
            errors += abs(estimated - exact)[exact > np.log(least_odds)].tolist()
    assert len(errors) > 1500
    assert np.median(errors) < 0.003  # The measured median is 0.0013, and the worst is 0.12.
    assert max(errors) < 0.25


def test_exact_episodes_on_kinds_agree_to_rounding():
    cases = [*map(one_kind_site, range(24))]
    cases += [replace(generated_site(s, 5), installed=None, kinds=2) for s in range(12)]
    errors = [error for case in cases for error in kind_errors(case, exact=True)]
    assert len(errors) > 300
    assert max(errors) < 1e-12


def test_the_saddlepoint_estimate_is_close_on_many_lines():
    cases = map(large_site, [0, 1, 2, 4, 7, 8, 15])
    errors = [error for case in cases for error in kind_errors(case, exact=False)]
    assert len(errors) > 150
    assert np.median(errors) < 0.025  # The measured median is 0.013, and the worst is 0.35.
    assert max(errors) < 0.6
