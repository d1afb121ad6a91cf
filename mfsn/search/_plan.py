"""How a run spends its time: its default limits, and when it turns from search to proof."""

import math
from dataclasses import dataclass, replace

from ..model._case import Case
from ..model._errors import TooLargeError
from ..model._numbered import numbered, pays_by_use
from ._limits import Limits
from ._methods import Method
from ._settings import Settings
from .proof._proof import PROVABLE, has_one_kind, hopeless, listing_for, require_every_count

_PROOF_SECONDS = 300.0
# For each number of lines, a proof is worth `auto`'s time up to this many processes.
_REACH = {1: 40, 2: 10, 3: 5, 4: 3}
_REACH_ONE_KIND = 12
_REACH_TRANSFERS = 10  # Each further process multiplies the choices of lowest yields.
# The bound on processing and scrap loosens with each process, and more so if stations mix.
_REACH_BY_USE, _REACH_BY_USE_MIXED = 20, 10
_REACH_LISTED = 1_000_000  # designs, where a proof must score them all
_MOST_CHOICES = 2000  # the most pairs of supplier and count, summed over all processes
# Before a proof, the search warms up until it has stalled for this many iterations, or has run for
# this many seconds. A longer warm-up leaves a better front above the proven part.
_WARM_STALL, _WARM_SECONDS = 8, 3.0
_WARM_ITERATIONS_ONE_LINE = 6
_HEAD_START = 0.5  # seconds
_WARM_SHARE_OUT_OF_REACH = 0.75
_WARM_SHARE_OF_EVALUATIONS = 0.5
_NODES_PER_ITERATION = 2000  # This many nodes take about as long as one search iteration.
_HOPELESS_ITERATIONS = 3  # If no design can qualify, these suffice to find the nearest one.


@dataclass(frozen=True)
class Plan:
    settings: Settings  # with the default limits
    proves: bool = False
    proof_required: bool = False  # if not, a proof that turns out too large is given up
    # The proof starts at the first of these thresholds, or at the user's iterations or stall.
    warm_iterations: float = math.inf
    warm_stall: float = math.inf
    warm_seconds: float = math.inf
    warm_evaluations: float = math.inf
    nodes_per_iteration: float = math.inf  # nodes that the proof may visit per iteration
    search_share: float = 0.0  # the fraction of the time that the search keeps during a proof
    search_after: float = 0.0  # seconds before that share starts to count

    def proof_is_due(self, limits: Limits, evaluations: int) -> bool:
        return (
            limits.nearest_count()[0] >= 1
            or limits.iterations >= self.warm_iterations
            or limits.stalled >= self.warm_stall
            or limits.elapsed() >= self.warm_seconds
            or evaluations >= self.warm_evaluations
        )

    def search_is_due(self, limits: Limits) -> bool:
        share = self.search_share * (limits.elapsed() - self.search_after)
        return limits.stalled < _WARM_STALL and limits.searched < share

    @property
    def proof_only(self) -> bool:
        return self.proof_required and self.settings.iterations == 0


def plan_for(case: Case, method: Method, settings: Settings) -> Plan:
    method.support.require(case)
    counted = (settings.iterations, settings.stall, settings.evaluations) != (None, None, None)
    stations = case.lines * len(case.processes)
    required = bool(method.proof and method.proof.required)
    if required:
        settings = replace(settings, time_limit=settings.time_limit or _PROOF_SECONDS)
    elif not counted and settings.time_limit is None:
        # The default runs from 10 s for small plants to a minute for large ones. The smallest
        # plants stall long before that.
        seconds = float(min(max(10, round(1.4 * stations**0.5)), 60))
        settings = replace(settings, time_limit=seconds, stall=method.default_stall(stations))
    if not method.proof:
        return Plan(settings)
    plan = Plan(settings, proves=True, proof_required=required)
    if hopeless(case, settings):
        return replace(plan, warm_iterations=_HOPELESS_ITERATIONS)
    try:
        require_every_count(case)
        listing = None if PROVABLE.refusal(case) else listing_for(case)
    except TooLargeError:
        if required:
            raise
        return Plan(settings)
    near = listing.size <= _REACH_LISTED if listing else _within_reach(case)
    if not (required or near):
        return Plan(settings)
    if counted:  # The plan must not depend on the clock, or the seed would not fix the front.
        plan = replace(plan, nodes_per_iteration=math.inf if required else _NODES_PER_ITERATION)
        if settings.evaluations is None:
            return plan
        share = _WARM_SHARE_OF_EVALUATIONS * settings.evaluations
        return replace(plan, warm_stall=_WARM_STALL, warm_evaluations=share)
    limit = settings.time_limit or math.inf
    if not near:
        seconds = _WARM_SHARE_OUT_OF_REACH * limit
        return replace(plan, warm_stall=20 + stations, warm_seconds=seconds)
    plan = replace(plan, search_share=method.proof.search_share)
    if case.lines == 1 and has_one_kind(case) and not case.transfer_after:
        # This proof needs no front to start from, and usually ends at once.
        return replace(plan, warm_iterations=0, search_after=_HEAD_START)
    if case.lines == 1:  # The bound for one line is so tight that a rough front is enough.
        return replace(plan, warm_iterations=_WARM_ITERATIONS_ONE_LINE)
    seconds = min(_WARM_SECONDS, limit / 4) if required else _WARM_SECONDS
    return replace(plan, warm_stall=_WARM_STALL, warm_seconds=seconds)


def _within_reach(case: Case) -> bool:
    numbers = numbered(case)
    if PROVABLE.refusal(case):
        return False
    if case.transfer_after and len(case.processes) > _REACH_TRANSFERS:
        return False
    by_use = _REACH_BY_USE if case.mixing == 1 else _REACH_BY_USE_MIXED
    if pays_by_use(case) and len(case.processes) > by_use:
        return False
    if has_one_kind(case):
        return len(case.processes) <= (_REACH[1] if case.lines == 1 else _REACH_ONE_KIND)
    useful = (3 * numbers.peak / numbers.capacity + 5).clip(max=numbers.most_machines)
    return len(case.processes) <= _REACH.get(case.lines, 0) and (
        useful.sum() <= _MOST_CHOICES * (5 if case.lines == 1 else 1)
    )
