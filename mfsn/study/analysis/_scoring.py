"""Scores the runs of one scenario. Files are read twice, so that few fronts are held at once."""

import math
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats
from ...io._outline import Outline
from ...model._errors import InputError, warn
from .._study import Job, Scenario, Study, Variant
from ..running._folder import Folder
from ._attainment import attainment
from ._indicators import COST, INDICATORS, Reference, joined
from ._records import NewRecord, Records

VARIANT, TRIAL, POSITION = 3, 4, 5  # further columns of a front: where a design came from
EFFORT = ("time", "evaluations")
AGAINST_PROOF = tuple(f"proven_{name}" for name in INDICATORS)
WITHIN_METHOD = ("own_nsr", "own_rni", "own_gd")
AGAINST_RECORDS = "record_excess_cost"
COLUMNS: tuple[str, ...] = ("designs", *INDICATORS, *EFFORT, "iterations", *WITHIN_METHOD)
COLUMNS += (*AGAINST_PROOF, AGAINST_RECORDS)
_MOST_DRAWN = 200  # trials in a convergence plot, and in attainment surfaces
_EMPTY = np.empty((0, 6))


@dataclass(frozen=True)
class Trials:
    """A variant's runs on one scenario."""

    variant: Variant
    status: list[str]  # why each stopped, or that it is failed, damaged or missing
    causes: dict[int, str]  # by trial: why it failed, or why its front is empty
    scores: Floats  # a row of COLUMNS for each; NaN if it has no result
    curves: list[Floats]  # rows of time, evaluations and excess cost
    surfaces: list[Floats]  # of attainment: the best, the median and the worst

    def column(self, name: str) -> Floats:
        return self.scores[:, COLUMNS.index(name)]

    def values(self, name: str) -> Floats:
        column = self.column(name)
        return column[~np.isnan(column)]

    def median(self, name: str) -> float:
        return float(np.median(values)) if len(values := self.values(name)) else math.nan


@dataclass(frozen=True)
class Scored:
    scenario: Scenario
    reference: Floats
    proven: Floats | None  # the part of the front that some run has proven
    trials: list[Trials]
    new_records: list[NewRecord]


def score_scenario(folder: Folder, study: Study, scenario: Scenario) -> Scored:
    span = scenario.reliability_range
    own_fronts, everyone = [], _EMPTY
    proof = study.proof_of(scenario)
    proofs = _Proofs()
    if proof:
        proofs.consider(_read(folder, proof)[1])
    for number, variant in enumerate(study.variants):
        own = _EMPTY
        for job in study.trials_of(scenario, variant):
            outline = _read(folder, job)[1]
            own = joined(own, front_of(outline, number, job.trial), span[1])
            proofs.consider(outline)
        own_fronts.append(own)
        everyone = joined(everyone, own, span[1])
    records = Records(scenario)
    references = Reference(everyone, span), Reference(proofs.front, span), records
    trials = [
        _score_trials(folder, study, scenario, variant, (Reference(own, span), *references))
        for variant, own in zip(study.variants, own_fronts, strict=True)
    ]
    if not len(everyone) and (causes := [c for t in trials for c in t.causes.values()]):
        warn(f"{scenario.label}: no run found a design: {causes[0]}")
    proven = proofs.front if len(proofs.front) else None
    return Scored(scenario, everyone, proven, trials, records.beaten)


class _Proofs:
    """Keeps the proof that got furthest."""

    def __init__(self) -> None:
        self.front, self._up_to = _EMPTY, -math.inf

    def consider(self, outline: Outline | None) -> None:
        if outline and outline.proven_up_to is not None and outline.proven_up_to > self._up_to:
            front = front_of(outline)
            self.front = front[front[:, COST] <= outline.proven_up_to]
            self._up_to = outline.proven_up_to


def front_of(outline: Outline | None, variant: int = 0, trial: int = 0) -> Floats:
    rows = [
        (point.cost, point.unreliability, point.reliability, variant, trial, position)
        for position, point in enumerate(outline.front if outline else [])
    ]
    return np.array(rows) if rows else _EMPTY


def _read(folder: Folder, job: Job, *, tell: bool = False) -> tuple[str, Outline | None]:
    try:
        outline = folder.outline(job)
    except InputError as error:
        if tell:
            warn(f"{error}; it is left out, until the batch is run again")
        return "damaged", None
    if outline:
        return outline.stopped, outline
    return "missing" if folder.failure(job) is None else "failed", None


def _score_trials(
    folder: Folder,
    study: Study,
    scenario: Scenario,
    variant: Variant,
    references: tuple[Reference, Reference, Reference, Records],
) -> Trials:
    own, everyone, proven, records = references
    trials = Trials(variant, [], {}, np.full((study.trials, len(COLUMNS)), math.nan), [], [])
    drawn: list[Floats] = []
    versions = set()
    for job in study.trials_of(scenario, variant):
        status, outline = _read(folder, job, tell=True)
        trials.status.append(status)
        if cause := outline.reason if outline else folder.failure(job):
            trials.causes[job.trial] = cause
        if outline is None:
            continue
        versions.add(outline.version)
        front = front_of(outline)
        scores = everyone.score(front)
        trials.scores[job.trial - 1] = (
            len(front),
            *scores,
            outline.time,
            outline.evaluations,
            outline.iterations,
            *(scores if len(study.variants) == 1 else own.score(front))[: len(WITHIN_METHOD)],
            *_against_proof(proven, front),
            records.score(job, front),
        )
        if len(drawn) < _MOST_DRAWN:
            drawn.append(front[:, :2].copy())
            if outline.history:
                trials.curves.append(_curve(outline, everyone))
    if len(versions) > 1:
        warn(f"the runs of {variant.label} are from mfsn {' and '.join(sorted(versions))}")
    trials.surfaces.extend(attainment(drawn))
    return trials


def _against_proof(proven: Reference, front: Floats) -> tuple[float, ...]:
    """Designs dearer than the proven part may be optimal too, so they count only as costs."""
    return proven.score(front, up_to=proven.front[:, COST].max(initial=0))


def _curve(outline: Outline, reference: Reference) -> Floats:
    costs = np.array([snapshot.costs for snapshot in outline.history], dtype=float)
    effort = [(snapshot.time, snapshot.evaluations) for snapshot in outline.history]
    return np.column_stack([effort, reference.excess_cost(np.nan_to_num(costs, nan=math.inf))])
