import csv
import math
import shutil
from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn.study._indicators import INDICATORS, Reference, joined
from mfsn.study._statistics import holm, median_with_interval, rank_test
from mfsn.study._tables import Table, latex, markdown
from tests.support.data import excess_cost, figures
from tests.support.studies import QUICK


def front(*points):
    return np.array([(cost, missed, 1 - missed) for cost, missed in points]).reshape(-1, 3)


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_indicators_on_a_front_that_can_be_checked_by_hand():
    """Scaled, the reference is (0, 1), (0.5, 0.25), (1, 0), and the run is (0, 1), (0.8, 0.25)."""
    reference = Reference(front((10, 0.5), (15, 0.2), (20, 0.1)), (0.5, 0.9))
    found = dict(zip(INDICATORS, reference.score(front((10, 0.5), (18, 0.2))), strict=True))
    # Of the 40 targets, one is 0.5, 24 more are at most 0.8, and 15 are missed.
    expected = {"nsr": 1, "rni": 0.5, "gd": 0.15, "hypervolume": 0.8 * 0.1 + 0.3 * 0.85}
    expected |= {"igd_plus": (0.3 + 0.25) / 3, "excess_cost": (24 * 0.2 + 15) / 40}
    assert found == pytest.approx(expected)
    assert reference.score(front()) == (0, 0, math.inf, 0, math.inf, 1)
    assert reference.score(reference.front[1:])[1:3] == (1, 0)


def test_excess_cost_is_that_of_the_benchmarks(solar_result):
    known = figures("reference/best-known")
    best = front(*((cost, 1 - t) for cost, t in zip(known["solar"], known["targets"], strict=True)))
    best[:, 1] *= 1 - 1e-6
    ours = front(*((design.cost, design.unreliability) for design in solar_result.front))
    found = Reference(best, (0.5, 0.99999)).score(ours)[-1]
    assert found == pytest.approx(excess_cost(solar_result.front, "solar"))


def test_a_reference_set_has_no_repeats_and_ends_with_the_range():
    one, other = front((1, 0.5), (3, 0.2), (9, 0.001)), front((1, 0.5), (2, 0.2), (5, 0.01))
    assert joined(one, other, 0.99)[:, 0].tolist() == [1, 2, 5]


def test_statistics_against_tabled_values():
    assert median_with_interval(np.arange(1.0, 11)) == (5.5, 2, 9)
    assert rank_test(np.arange(5.0, 10), np.arange(5.0)) == (pytest.approx(2 / 252), 1)
    assert rank_test(np.full(3, math.inf), np.full(3, math.inf)) == (1, 0.5)
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize("seed", range(12))
def test_the_rank_test_is_exact_with_ties(seed):
    from scipy.stats import PermutationMethod, mannwhitneyu

    rng = np.random.default_rng(seed)
    one, other = (rng.integers(n, n + 4, rng.integers(2, 7)).astype(float) for n in (0, 1))
    listed = mannwhitneyu(one, other, method=PermutationMethod(n_resamples=np.inf))
    expected = listed.pvalue, listed.statistic / (len(one) * len(other))
    assert rank_test(one, other) == pytest.approx(expected)


def test_three_trials_can_name_no_winner():
    assert rank_test(np.ones(3), np.zeros(3)) == (pytest.approx(0.1), 1)


def test_everything_can_be_redone_from_the_folder(tmp_path, unbroken, cli):
    shutil.copytree(unbroken / "runs", tmp_path / "runs")
    shutil.copy(unbroken / "batch.json", tmp_path)
    assert cli("report", tmp_path).status == 0
    for path in [unbroken / "summary.csv", *unbroken.glob("tables/*")]:
        assert (tmp_path / path.relative_to(unbroken)).read_bytes() == path.read_bytes()
    marks = sorted(path.read_bytes()[:4] for path in tmp_path.glob("figures/solar*"))
    assert marks == [b"%PDF"] * 3 + [b"\x89PNG"] * 3
    medians = rows(tmp_path / "tables" / "methods.csv")
    excess = {r["method"]: float(r["median"]) for r in medians if r["indicator"] == "excess_cost"}
    assert excess["local"] < 0.05 < excess["nsga2"]


def test_runs_are_scored_against_a_proof_and_names_stay_text(tmp_path, tiny):
    cases = [replace(tiny, name="=1+1 $x^$ 工厂"), replace(tiny, demand=10**6)]
    study = QUICK | {"cases": cases, "methods": ["nsga2", "local"], "prove": 30, "trials": 1}
    with pytest.warns(mfsn.InputWarning, match="font lacks|no run found a design"):
        mfsn.batch(study, tmp_path, jobs=1)
    genetic, local, *hopeless = rows(tmp_path / "summary.csv")
    assert (local["proven_rni"], local["proven_excess_cost"]) == ("1", "0")
    assert float(genetic["proven_excess_cost"]) > 0
    assert local["case"].startswith("'=1+1")
    assert [(row["designs"], row["gd"]) for row in hopeless] == [("0", "")] * 2
    assert "short of the demand" in hopeless[0]["cause"]


def test_tables_escape_their_markup():
    table = Table("t", "Title", ["a_b"], [["<b>|50% $\\"]])
    assert markdown(table).endswith("| a_b |\n| --- |\n| \\<b\\>\\|50% \\$\\\\ |\n")
    assert r"\textless{}b\textgreater{}\textbar{}50\% \$\textbackslash{} \\" in latex(table)
