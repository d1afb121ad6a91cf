"""From a batch's folder to its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..io._csv import write_csv
from ..model._case import Case, rules_given
from ..model._words import demand_of, rule_in_words
from ._comparisons import methods_table, proven_table, tests_table
from ._folder import Folder
from ._paper_tables import best_trials_table, compromises_table, trials_table
from ._scoring import COLUMNS, Scored, score_scenario
from ._study import Study
from ._tables import Table, save_csv, save_table


@dataclass(frozen=True)
class Analysis:
    study: Study
    scored: list[Scored]
    tables: list[Table]  # the first is the summary by method


def tabulate(folder: Folder, study: Study) -> Analysis:
    """Write summary.csv and tables/."""
    scored = [score_scenario(folder, study, scenario) for scenario in study.scenarios]
    names = [scenario.label for scenario in study.scenarios]
    write_csv(folder.path / "summary.csv", _summary(study, scored), names=names)
    tables = [
        methods_table(scored),
        proven_table(scored),
        tests_table(scored),
        best_trials_table(folder, study, scored),
        compromises_table(folder, study, scored),
        trials_table(scored),
    ]
    (place := folder.path / "tables").mkdir(exist_ok=True)
    for table in tables:
        save_table(table, place)
    sets = [(s.scenario.label, *row) for s in scored for row in s.reference[:, :3].tolist()]
    columns = ["scenario", "cost", "unreliability", "reliability"]
    save_csv(Table("", "", columns, sets), place / "reference-sets.csv")
    return Analysis(study, scored, [table for table in tables if table.rows])


def _rule_cell(case: Case, name: str) -> object:
    value = getattr(case, name)
    return value if isinstance(value, int | float) else rule_in_words(name, value) if value else ""


def _summary(study: Study, scored: Sequence[Scored]) -> Iterator[list[object]]:
    """A row for each run."""
    given = [*(s.bounds for s in study.scenarios), *(v.settings for v in study.variants)]
    settings = sorted({name for options in given for name in options})
    heads = ["scenario", "case", "lines", "demand", "variant", "method", "trial", "seed", "status"]
    rules = list(dict.fromkeys(name for s in study.scenarios for name in rules_given(s.case)))
    yield [*heads, *COLUMNS, *(f"set_{name}" for name in settings + rules), "file", "cause"]
    for one in scored:
        case = one.scenario.case
        demand = case.demand if isinstance(case.demand, int) else demand_of(case)
        for trials in one.trials:
            jobs = study.trials_of(one.scenario, trials.variant)
            for job, status, scores in zip(jobs, trials.status, trials.scores, strict=True):
                yield [
                    *(one.scenario.label, case.name, case.lines, demand),
                    *(trials.variant.label, job.method, job.trial, job.seed, status),
                    *scores.tolist(),
                    *(job.options.get(name, "") for name in settings),
                    *(_rule_cell(case, name) for name in rules),
                    f"runs/{job.name}.json",
                    trials.causes.get(job.trial, ""),
                ]
