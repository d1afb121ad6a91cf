"""Steps a search, and then perhaps a proof, until a limit is reached."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, Protocol

import numpy as np

from ..model._arrays import Stations
from ..model._case import Case
from ..model._digest import case_digest
from ..model._errors import InputError, TooLargeError
from ..model._population import arrays_of, checked_slots
from ._archive import Archive
from ._history import History, target_odds
from ._plan import Plan
from ._saver import Keeper, Saver
from ._state import RunState, Working, fitting
from ._stop import Callback, Limits, Progress, TimeIsUp
from .genetic._genetic import Genetic
from .genetic._survival import nsga2_survivors, spea2_survivors
from .local._local import Local
from .proof._proof import Proof

_SURVIVORS = {"nsga2": nsga2_survivors, "spea2": spea2_survivors}
_VERSION = 1  # of the working state
_FREE_ON_RESUME = ("time_limit", "iterations", "stall", "threads", "weights")


class Search(Protocol):
    version: int

    def begin(self, supplier: Stations, count: Stations) -> None:
        """Take the user's designs, of which there may be none."""

    def step(self, iteration: int) -> None:
        """Do one iteration, and hand what it finds to the archive."""

    def state(self) -> Working: ...

    def restore(self, state: Working) -> None:
        """In place of `begin`."""


class Run:
    """One run's clock, archive and counters."""

    def __init__(
        self, case: Case, method: str, seed: int, plan: Plan, start: tuple[Stations, Stations]
    ) -> None:
        self._method, self._seed, self._plan, self._start = method, seed, plan, start
        settings = plan.settings
        self.limits = Limits(settings)
        self.archive = archive = Archive(case, settings, self.limits.poll)
        self.history = History(target_odds(settings.min_reliability, settings.max_reliability))
        self._rng = rng = np.random.default_rng(seed)
        self._search: Search = (
            Genetic(archive, rng, _SURVIVORS[method])
            if method in _SURVIVORS
            else Local(archive, rng)
        )
        self._search_begun = False
        self._proof: Proof | None = None
        self._proving = False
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

    def drive(self, callback: Callback | None, keeper: Keeper | None) -> str:
        """Returns why it stopped."""
        saver = Saver(keeper, self._state) if keeper else None
        try:
            if not (keeper and keeper._load(self.archive.case, self._restore)):
                self._begin()
            while True:
                if self.history.due(self.archive.evaluations):
                    self._note_history()
                stopped = self._reason_to_stop(callback)
                if saver:
                    saver.between_steps(last=stopped is not None)
                if stopped:
                    break
                self._step()
        except TimeIsUp:
            stopped = "time_limit"
        except KeyboardInterrupt:
            stopped = "interrupted"
        except TooLargeError as error:
            if not self.archive.front:
                raise
            stopped, self.problem = "too_large", str(error)
        self._note_history()
        if saver:
            saver.flush()
        return stopped

    def _begin(self) -> None:
        if self._method == "exact" and self._plan.settings.iterations == 0:
            self.archive.score(*self._start)
        else:
            self._begin_search(*self._start)

    def _begin_search(self, supplier: Stations, count: Stations) -> None:
        self._search.begin(supplier, count)
        self._search_begun = True

    def _note_history(self) -> None:
        self.history.note(self.limits.elapsed(), self.archive.evaluations, self.archive.points())

    def _step(self) -> None:
        started = self.limits.elapsed()
        searching = self._plan.search_is_due(self.stalled, self._searched, started)
        if self._proof and self._proving and not searching:
            self._prove(self._proof)
            return
        before = self.archive.improvements
        if not self._search_begun:  # the checkpoint had no search that could go on
            self._begin_search(*arrays_of(self.archive.case, self.archive.best))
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
            self._proving, self._plan = False, replace(self._plan, proves=False)

    def _reason_to_stop(self, callback: Callback | None) -> str | None:
        plan, elapsed = self._plan, self.limits.elapsed()
        counted, limit = self.limits.nearest_count(self.iteration, self.stalled)
        if plan.proves and (counted >= 1 or plan.warm(self.iteration, self.stalled, elapsed)):
            self._proof, self._proving = self._proof or Proof(self.archive), True
        if self._proof and self._proving:
            counted = min(self._proof.nodes / self._most_nodes, 1.0)
        if self._proof and self._proof.finished:
            counted, limit = 1.0, "proven"
        timed = self.limits.time_used()
        asked = callback is not None and callback(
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

    def _identity(self) -> dict[str, Any]:
        """What a resumed run must share with the one that it continues."""
        settings = asdict(self._plan.settings)
        return {
            "case": case_digest(self.archive.case),
            "method": self._method,
            "seed": self._seed,
        } | {name: value for name, value in settings.items() if name not in _FREE_ON_RESUME}

    def _state(self) -> RunState:
        archive = self.archive
        own = {"rng": self._rng.bit_generator.state, "searched": self._searched}
        working = {"run": Working(_VERSION, own)}
        if self._search_begun:
            working["search"] = self._search.state()
        if self._proof:
            working["proof"] = self._proof.state()
        return RunState(
            identity=self._identity(),
            elapsed=self.limits.elapsed(),
            iteration=self.iteration,
            stalled=self.stalled,
            evaluations=archive.evaluations,
            proven_up_to=self.proven_up_to,
            front=np.stack(arrays_of(archive.case, archive.best), axis=1, dtype=np.int32),
            history=self.history.rows,
            working=working,
        )

    def _restore(self, state: RunState) -> str | None:
        self._restore_lasting(state)
        versions = {"run": _VERSION, "search": self._search.version, "proof": Proof.version}
        if all(versions.get(name) == part.version for name, part in state.working.items()):
            self._restore_working(state.working)
            return None
        self._rng.bit_generator.state = np.random.PCG64([self._seed, self.iteration]).state
        if state.proven_up_to is not None:
            self._proof = Proof(self.archive, state.proven_up_to)
        return (
            "it is from another version of mfsn, so the run keeps its front, proof and counters,"
            " and searches on from that front; an unbroken run might have ended differently"
        )

    def _restore_lasting(self, state: RunState) -> None:
        for name, value in self._identity().items():
            if state.identity.get(name) != value:
                raise InputError(f"it is from a run with another {name}")
        designs = fitting("front", state.front, self._state().front)
        self.archive.take_back(*checked_slots(self.archive.case, designs[:, 0], designs[:, 1]))
        self.archive.evaluations = state.evaluations
        self.iteration, self.stalled = state.iteration, state.stalled
        self.history.rows = fitting("history", state.history, self.history.rows)
        self.limits.resume_at(state.elapsed)

    def _restore_working(self, working: Mapping[str, Working]) -> None:
        try:
            self._rng.bit_generator.state = working["run"].values["rng"]
        except (KeyError, OverflowError, TypeError, ValueError):
            raise InputError("its random state is damaged") from None
        self._searched = working["run"].read("searched", self._searched)
        if "search" in working:
            self._search.restore(working["search"])
            self._search_begun = True
        if "proof" in working:
            proof = Proof(self.archive)
            proof.restore(working["proof"])
            self._proof = proof
