"""How a run spends its time: its default limits, and when it turns from search to proof."""

import math
from dataclasses import dataclass, replace

from ..model._case import Case
from ..model._errors import InputError
from ..model._numbered import numbered
from ..reliability._output_limit import output_limit
from ._settings import Settings
from .own._method import OwnMethod

GENETIC = ("nsga2", "spea2")
_PROOF_SECONDS = 300.0
# The most processes, by lines, at which a proof gets far enough to be worth `auto`'s time.
_REACH = {1: 40, 2: 10, 3: 5, 4: 3}
_REACH_ONE_KIND = 12
_MOST_CHOICES = 2000  # of supplier and count, over all processes
# Before a proof, the search runs until it has stalled for so many iterations, or has had these
# seconds. Longer leaves a better front above the proven part.
_WARM_STALL, _WARM_SECONDS = 8, 3.0
_WARM_ITERATIONS_ONE_LINE = 6
_HEAD_START = 0.5  # seconds
_WARM_SHARE_OUT_OF_REACH = 0.75
_WARM_SHARE_OF_EVALUATIONS = 0.5
_SEARCH_SHARE = {"auto": 0.3, "exact": 0.05}
_NODES_PER_ITERATION = 2000  # take about as long
_HOPELESS_ITERATIONS = 3  # are enough to find a nearest design


@dataclass(frozen=True)
class Plan:
    settings: Settings  # with the default limits
    proves: bool = False
    # Besides at the user's iterations or stall, the proof starts at the first of these.
    warm_iterations: float = math.inf
    warm_stall: float = math.inf
    warm_seconds: float = math.inf
    warm_evaluations: float = math.inf
    nodes_per_iteration: float = math.inf  # that the proof may visit
    search_share: float = 0.0  # of the time, kept for the search while the proof runs,
    search_after: float = 0.0  # once so many seconds have passed

    def warm(self, iteration: int, stalled: int, elapsed: float, evaluations: int) -> bool:
        return (
            iteration >= self.warm_iterations
            or stalled >= self.warm_stall
            or elapsed >= self.warm_seconds
            or evaluations >= self.warm_evaluations
        )

    def search_is_due(self, stalled: int, searched: float, elapsed: float) -> bool:
        share = self.search_share * (elapsed - self.search_after)
        return stalled < _WARM_STALL and searched < share


def plan_for(case: Case, method: str | OwnMethod, settings: Settings) -> Plan:
    counted = (settings.iterations, settings.stall, settings.evaluations) != (None, None, None)
    stations = case.lines * len(case.processes)
    if method == "exact":
        settings = replace(settings, time_limit=settings.time_limit or _PROOF_SECONDS)
    elif not counted and settings.time_limit is None:
        # From 10 s for small plants to a minute for large ones; the smallest stall long before.
        seconds = float(min(max(10, round(1.4 * stations**0.5)), 60))
        stall = 3000 if method in GENETIC else 20 + stations
        own = isinstance(method, OwnMethod)  # its iterations may be of any size
        settings = replace(settings, time_limit=seconds, stall=None if own else stall)
    if isinstance(method, OwnMethod) or method not in ("auto", "exact"):
        return Plan(settings)
    if method == "exact":
        require_provable(case)
    if hopeless(case, settings):
        return Plan(settings, True, warm_iterations=_HOPELESS_ITERATIONS)
    near = _within_reach(case)
    if method == "auto" and not near:
        return Plan(settings)
    if counted:  # the clock must have no say, or the seed would not fix the front
        nodes = _NODES_PER_ITERATION if method == "auto" else math.inf
        plan = Plan(settings, True, nodes_per_iteration=nodes)
        if settings.evaluations is None:
            return plan
        share = _WARM_SHARE_OF_EVALUATIONS * settings.evaluations
        return replace(plan, warm_stall=_WARM_STALL, warm_evaluations=share)
    limit = settings.time_limit or math.inf
    if not near:
        return Plan(
            settings, True, warm_stall=20 + stations, warm_seconds=_WARM_SHARE_OUT_OF_REACH * limit
        )
    plan = Plan(settings, True, search_share=_SEARCH_SHARE[method])
    if case.lines == 1 and has_one_kind(case):  # it finds its own front, and mostly ends at once
        return replace(plan, warm_iterations=0, search_after=_HEAD_START)
    if case.lines == 1:  # its bound is so tight that a rough front will do
        return replace(plan, warm_iterations=_WARM_ITERATIONS_ONE_LINE)
    seconds = min(_WARM_SECONDS, limit / 4) if method == "exact" else _WARM_SECONDS
    return replace(plan, warm_stall=_WARM_STALL, warm_seconds=seconds)


def has_one_kind(case: Case) -> bool:
    """Whether the proof is that for equal lines. One line that neither mixes nor has a limit is
    quicker on the tree for any lines.
    """
    return numbered(case).kinds == 1 and bool(case.lines > 1 or case.mixing > 1 or case.limits)


def beyond_proof(case: Case) -> str | None:
    """The rule that no proof can take, if there is one."""
    numbers = numbered(case)
    if numbers.kinds == 1:
        return None
    if numbers.kinds < case.lines:
        return f"kinds {case.kinds} on {case.lines} lines (only kinds 1)"
    return "mixing on several lines (unless kinds is 1)" if case.mixing > 1 else None


def require_provable(case: Case) -> None:
    if rule := beyond_proof(case):
        raise InputError(f"a proof cannot take {rule}; use the method 'local'")


def hopeless(case: Case, settings: Settings) -> bool:
    """Whether the stock and the site rules alone show that the front is empty."""
    return output_limit(case).rules_out(case, settings.min_reliability)


def _within_reach(case: Case) -> bool:
    numbers = numbered(case)
    if beyond_proof(case):
        return False
    if has_one_kind(case):
        return len(case.processes) <= (_REACH[1] if case.lines == 1 else _REACH_ONE_KIND)
    useful = (3 * numbered(case).peak / numbers.capacity + 5).clip(max=numbers.most_machines)
    return len(case.processes) <= _REACH.get(case.lines, 0) and (
        useful.sum() <= _MOST_CHOICES * (5 if case.lines == 1 else 1)
    )
