"""Steps a search, and then perhaps a proof, until a limit is reached."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from ..model._case import Case
from ..model._design import Stations
from ..model._errors import TooLargeError
from ._archive import Archive
from ._genetic import Genetic
from ._local import Local
from ._plan import Plan
from ._proof import Proof
from ._stop import Callback, Limits, Progress, TimeIsUp
from ._survival import nsga2_survivors, spea2_survivors

_SURVIVORS = {"nsga2": nsga2_survivors, "spea2": spea2_survivors}


class Search(Protocol):
    def begin(self, supplier: Stations, count: Stations) -> None:
        """Take the user's designs, of which there may be none."""

    def step(self, iteration: int) -> None:
        """Do one iteration, and hand what it finds to the archive."""


class Run:
    """One run's clock, archive and counters."""

    def __init__(
        self, case: Case, method: str, seed: int, plan: Plan, callback: Callback | None
    ) -> None:
        self._method, self._plan, self._callback = method, plan, callback
        self.limits = Limits(plan.settings)
        self.archive = archive = Archive(case, plan.settings, self.limits.poll)
        self._rng = rng = np.random.default_rng(seed)
        self._search: Search = (
            Genetic(archive, rng, _SURVIVORS[method])
            if method in _SURVIVORS
            else Local(archive, rng)
        )
        self._proof: Proof | None = None
        self._searched = 0.0  # seconds
        self.iteration = 0
        self.stalled = 0
        self.problem: str | None = None

    @property
    def proven_up_to(self) -> float | None:
        return self._proof.proven_up_to if self._proof else None

    @property
    def _most_nodes(self) -> float:
        return self._plan.nodes_per_iteration * (self.iteration + 1)

    def drive(self, start: tuple[Stations, Stations]) -> str:
        """Returns why it stopped."""
        try:
            if self._method == "exact" and self._plan.settings.iterations == 0:
                self.archive.score(*start)
            else:
                self._search.begin(*start)
            while not (stopped := self._reason_to_stop()):
                self._step()
        except TimeIsUp:
            return "time_limit"
        except KeyboardInterrupt:
            return "interrupted"
        except TooLargeError as error:
            if not self.archive.front:
                raise
            self.problem = str(error)
            return "too_large"
        return stopped

    def _step(self) -> None:
        started = self.limits.elapsed()
        if self._proof and not self._plan.search_is_due(self.stalled, self._searched, started):
            self._prove(self._proof)
            return
        before = self.archive.improvements
        self._search.step(self.iteration)
        self._searched += self.limits.elapsed() - started
        self.iteration += 1
        self.stalled = self.stalled + 1 if self.archive.improvements == before else 0

    def _prove(self, proof: Proof) -> None:
        try:
            proof.step(self._most_nodes)
        except TooLargeError:
            if self._method != "auto":
                raise
            self._proof, self._plan = None, replace(self._plan, proves=False)

    def _reason_to_stop(self) -> str | None:
        plan, elapsed = self._plan, self.limits.elapsed()
        counted, limit = self.limits.nearest_count(self.iteration, self.stalled)
        ready = counted >= 1 or plan.warm(self.iteration, self.stalled, elapsed)
        if plan.proves and ready and not self._proof:
            self._proof = Proof(self.archive)
        if self._proof:
            counted = min(self._proof.nodes / self._most_nodes, 1.0)
            if self._proof.finished:
                counted, limit = 1.0, "proven"
        timed = self.limits.time_used()
        asked = self._callback is not None and self._callback(
            Progress(
                self.iteration,
                elapsed,
                self.archive.evaluations,
                self.stalled,
                max(counted, timed),
                tuple(self.archive.front),
                self.proven_up_to,
            )
        )
        if counted >= 1:
            return limit
        return "time_limit" if timed >= 1 else "callback" if asked else None
