"""Steps a search, and then perhaps a proof, until a limit is reached."""

from dataclasses import asdict, replace
from typing import Any, Protocol

import numpy as np

from ..model._case import Case
from ..model._design import Stations
from ..model._errors import InputError, TooLargeError
from ._archive import Archive
from ._genetic import Genetic
from ._history import History, target_risks
from ._local import Local
from ._plan import Plan
from ._proof import Proof
from ._state import Keeper, Saver, State, give, like, take
from ._stop import Callback, Limits, Progress, TimeIsUp
from ._survival import nsga2_survivors, spea2_survivors

_SURVIVORS = {"nsga2": nsga2_survivors, "spea2": spea2_survivors}
_STATE = ("iteration", "stalled", "_searched")
_FREE_ON_RESUME = ("time_limit", "iterations", "stall", "threads", "weights")


class Search(Protocol):
    def begin(self, supplier: Stations, count: Stations) -> None:
        """Take the user's designs, of which there may be none."""

    def step(self, iteration: int) -> None:
        """Do one iteration, and hand what it finds to the archive."""

    def state(self) -> State: ...

    def restore(self, state: State) -> None:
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
        self.history = History(target_risks(settings.min_reliability, settings.max_reliability))
        self._rng = rng = np.random.default_rng(seed)
        self._search: Search = (
            Genetic(archive, rng, _SURVIVORS[method])
            if method in _SURVIVORS
            else Local(archive, rng)
        )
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
            if not (keeper and keeper._load(self._restore)):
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
            self._search.begin(*self._start)

    def _note_history(self) -> None:
        self.history.note(self.limits.elapsed(), self.archive.evaluations, self.archive.points())

    def _step(self) -> None:
        started = self.limits.elapsed()
        searching = self._plan.search_is_due(self.stalled, self._searched, started)
        if self._proof and self._proving and not searching:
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
            "case": self.archive.case._digest,
            "method": self._method,
            "seed": self._seed,
        } | {name: value for name, value in settings.items() if name not in _FREE_ON_RESUME}

    def _state(self) -> State:
        return {
            "identity": self._identity(),
            "rng": self._rng.bit_generator.state,
            "elapsed": self.limits.elapsed(),
            **take(self, "run", _STATE),
            **take(self.history, "history", ["rows"]),
            **self.archive.state(),
            **self._search.state(),
            **(self._proof.state() if self._proof else {}),
        }

    def _restore(self, state: State) -> None:
        saved = like({}, state, "identity")
        for name, value in self._identity().items():
            if saved.get(name) != value:
                raise InputError(f"it is from a run with another {name}")
        try:
            self._rng.bit_generator.state = like({}, state, "rng")
        except (KeyError, OverflowError, TypeError, ValueError):
            raise InputError("its random state is damaged") from None
        give(self, "run", _STATE, state)
        give(self.history, "history", ["rows"], state)
        self.archive.restore(state)
        self._search.restore(state)
        if "proof.done" in state:
            proof = Proof(self.archive)
            proof.restore(state)
            self._proof = proof
        self.limits.resume_at(like(0.0, state, "elapsed"))
