"""`solve`: checks the request, steps a search until a limit, and builds the Result."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace

import numpy as np

from .._version import __version__
from ..decision._compromise import compromise
from ..model import _checks as check
from ..model._case import Case, require_case
from ..model._design import Design, Stations, checked_design, stock_breaches
from ..model._errors import InputError, TooLargeError, located
from ._archive import Archive
from ._genetic import Genetic
from ._result import Result
from ._settings import Settings, available_cores
from ._stop import Callback, Limits, Progress, TimeIsUp
from ._survival import nsga2_survivors, spea2_survivors

METHODS = ("auto", "nsga2", "spea2")
# With no limit given. Small plants stall long before the time is up.
_DEFAULT_SECONDS = 10.0
_DEFAULT_STALL = 3000


def solve(
    case: Case,
    method: str = "auto",
    *,
    engine: str = "convolution",
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    stall: int | None = None,
    threads: int | None = None,
    min_reliability: float = 0.5,
    max_reliability: float = 0.99999,
    budget: float | None = None,
    weights: Sequence[float] | Sequence[Sequence[float] | str] | str | None = None,
    start: Design | Iterable[Design] | Result | None = None,
    callback: Callback | None = None,
    population: int = 100,
    crossover: float = 0.6,
    mutation: float = 0.025,
    rank_failed_by: str = "cost",
) -> Result:
    """Find the front of cost against reliability, and recommend compromises.

    The front runs from `min_reliability` to the cheapest design that reaches `max_reliability`,
    within `budget`. The search ends at the first of `time_limit` seconds, `iterations`, and `stall`
    iterations with no improvement; when `callback` returns True; or on Ctrl-C, which keeps the
    front so far. The same `seed` and `iterations` give the same front on any number of `threads`.
    docs/api.md describes every argument.

    >>> import mfsn
    >>> result = solve(mfsn.load_case("solar"), "nsga2", seed=1, iterations=200)
    >>> result.choose(target=0.99).reliability >= 0.99
    True
    """
    require_case(case)
    method = "nsga2" if check.one_of("method", method, METHODS) == "auto" else method
    seed = check.whole("seed", seed)
    settings = Settings(
        engine=engine,
        time_limit=time_limit,
        iterations=iterations,
        stall=stall,
        threads=available_cores() if threads is None else threads,
        min_reliability=min_reliability,
        max_reliability=max_reliability,
        budget=budget,
        weights=weights,  # type: ignore[arg-type]
        population=population,
        crossover=crossover,
        mutation=mutation,
        rank_failed_by=rank_failed_by,
    )
    if settings.unlimited:
        settings = replace(settings, time_limit=_DEFAULT_SECONDS, stall=_DEFAULT_STALL)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {check.shown(callback)}")
    starts = _start_arrays(case, start)

    limits = Limits(settings)
    archive = Archive(case, settings, limits.poll)
    survivors = nsga2_survivors if method == "nsga2" else spea2_survivors
    search = Genetic(archive, np.random.default_rng(seed), survivors)
    iteration = stalled = 0
    reason = None
    try:
        search.begin(*starts)
        while True:
            fraction, stopped = limits.nearest(iteration, stalled)
            if callback is not None:
                seen = (iteration, limits.elapsed(), archive.evaluations, stalled, fraction)
                if callback(Progress(*seen, tuple(archive.front))) and fraction < 1:
                    fraction, stopped = 1, "callback"
            if fraction >= 1:
                break
            before = archive.improvements
            search.step()
            iteration += 1
            stalled = stalled + 1 if archive.improvements == before else 0
    except TimeIsUp:
        stopped = "time_limit"
    except KeyboardInterrupt:
        stopped = "interrupted"
    except TooLargeError as error:
        if not archive.front:
            raise
        stopped, reason = "too_large", str(error)

    front = tuple(archive.front)
    return Result(
        case=case,
        method=method,
        settings=asdict(settings)
        | {"weights": [w if isinstance(w, str) else list(w) for w in settings.weights]},
        seed=seed,
        version=__version__,
        time=limits.elapsed(),
        evaluations=archive.evaluations,
        iterations=iteration,
        stopped=stopped,
        front=front,
        compromises=tuple(compromise(front, w) for w in settings.weights) if front else (),
        proven_up_to=None,
        reason=reason if front else _why_empty(archive),
        nearest=None if front else archive.nearest,
    )


def _start_arrays(
    case: Case, start: Design | Iterable[Design] | Result | None
) -> tuple[Stations, Stations]:
    if isinstance(start, Result):
        if start.case.suppliers != case.suppliers:
            raise InputError("start: that result is for a plant with other processes or suppliers")
        start = start.front or start.nearest
    if start is None:
        start = []
    designs = list(start) if isinstance(start, Iterable) else [start]
    arrays = np.empty((2, len(designs), case.lines, len(case.processes)), dtype=np.int64)
    for index, design in enumerate(designs):
        with located(f"start design {index + 1}"):
            if not isinstance(design, Design):
                raise InputError(f"give a mfsn.Design, not {check.shown(design)}")
            arrays[:, index] = checked_design(case, design.supplier, design.count)
            for breach in stock_breaches(case, design):
                raise InputError(f"it buys {breach}; a search stays within stock")
    return arrays[0], arrays[1]


def _why_empty(archive: Archive) -> str:
    nearest, settings = archive.nearest, archive.settings
    if nearest is None:
        return "the search was stopped before it had scored a design"
    if nearest.reliability == 0:
        return "no design was found that can make the demand, even with every machine up"
    wish = f"reaches reliability {settings.min_reliability}"
    if settings.budget is not None:
        wish += f" within the budget of {settings.budget:.12g}"
    return (
        f"no design was found that {wish}; the nearest costs {nearest.cost:.12g}"
        f" and has reliability {nearest.reliability:.9g}"
    )
