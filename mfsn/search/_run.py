"""Steps a search, and then perhaps a proof, until a limit is reached."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from operator import itemgetter
from typing import Any, Protocol, TypeVar

import numpy as np

from .._arrays import Stations
from ..model._case import Case
from ..model._digest import case_digest
from ..model._errors import InputError, TooLargeError
from ..model._population import arrays_of, checked_slots
from ..result._history import History, target_odds
from ._archive import Archive
from ._limits import Callback, LimitReached, Limits, Progress
from ._plan import Plan
from ._saver import Keeper, Saver
from ._settings import LIMITS, Settings
from ._state import RunState, Working, fitting
from .genetic._genetic import Genetic
from .genetic._survival import nsga2_survivors, spea2_survivors
from .local._local import Local
from .own._method import OwnMethod
from .own._own import Own
from .proof._proof import Proof

T = TypeVar("T")
_SURVIVORS = {"nsga2": nsga2_survivors, "spea2": spea2_survivors}
_VERSION = 1  # of the working state
_FREE_ON_RESUME = (*LIMITS, "threads", "weights")
# A search that has stalled so long, and finds nothing left to evaluate, would never use up its
# evaluations.
_EXHAUSTED = 200


class Search(Protocol):
    version: int
    resumable: bool  # if not, it has no state, and starts again from the front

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
        self,
        case: Case,
        method: str | OwnMethod,
        seed: int,
        plan: Plan,
        start: tuple[Stations, Stations],
    ) -> None:
        self._method, self._seed, self._plan, self._start = method, seed, plan, start
        settings = plan.settings
        self.limits = Limits(settings)
        self.archive = Archive(case, settings, self.limits.poll)
        self.history = History(target_odds(settings.min_reliability, settings.max_reliability))
        self._rng = np.random.default_rng(seed)
        self._search = self._search_for(method)
        self._search_begun = False
        self._proof: Proof | None = None
        self._proving = False
        self._searched = 0.0  # seconds
        self._idle = False  # whether the last iteration evaluated nothing
        self._callback: Callback | None = None
        self._saver: Saver | None = None
        self.iterations = 0
        self.stalled = 0
        self.problem: str | None = None

    @property
    def proven_up_to(self) -> float | None:
        return self._proof.proven_up_to if self._proof else None

    @property
    def _most_nodes(self) -> float:
        return self._plan.nodes_per_iteration * (self.iterations + 1)

    def drive(self, callback: Callback | None, keeper: Keeper | None) -> str:
        """Returns why it stopped."""
        self._callback, self._saver = callback, Saver(keeper, self._state) if keeper else None
        try:
            if not (keeper and keeper._load(self.archive.case, self._restore)):
                self._begin()
            while True:
                self.between_steps()
                self._step()
        except LimitReached as reached:
            stopped = reached.limit
        except KeyboardInterrupt:
            stopped = "interrupted"
        except TooLargeError as error:
            if not self.archive.front:
                raise
            stopped, self.problem = "too_large", str(error)
        finally:  # a user's method may raise anything, and what it has found is kept
            if self._saver and self._search_begun and not self._search.resumable:
                self._saver.between_steps(last=True)  # it has no state that a step could cut short
                self._saver.flush()
        self._note_history()
        if self._saver:
            self._saver.flush()
        return stopped

    def between_steps(self) -> None:
        if self.history.due(self.archive.evaluations):
            self._note_history()
        self._start_proof_if_due()
        used, limit = self._nearest_limit()
        asked = self._callback is not None and self._callback(self.progress())
        if self._saver:
            self._saver.between_steps(last=used >= 1 or bool(asked))
        if used >= 1 or asked:
            raise LimitReached(limit if used >= 1 else "callback")

    def iterate(self, work: Callable[[], T]) -> T:
        """Counts as one iteration."""
        archive, started = self.archive, self.limits.elapsed()
        improvements, evaluations = archive.improvements, archive.evaluations
        outcome = work()
        self._searched += self.limits.elapsed() - started
        self.iterations += 1
        self.stalled = self.stalled + 1 if archive.improvements == improvements else 0
        self._idle = archive.evaluations == evaluations
        return outcome

    def progress(self) -> Progress:
        return Progress(
            self.iterations,
            self.limits.elapsed(),
            self.archive.evaluations,
            self.stalled,
            self._nearest_limit()[0],
            tuple(self.archive.front),
            self.proven_up_to,
        )

    def _search_for(self, method: str | OwnMethod) -> Search:
        if isinstance(method, OwnMethod):
            return Own(self, self._rng, method)
        if method in _SURVIVORS:
            return Genetic(self.archive, self._rng, _SURVIVORS[method])
        return Local(self.archive, self._rng)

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
        if (
            self._proof
            and self._proving
            and self._proof.nodes < self._most_nodes
            and not self._plan.search_is_due(self.stalled, self._searched, self.limits.elapsed())
        ):
            self._prove(self._proof)
        else:
            self.iterate(self._search_on)

    def _search_on(self) -> None:
        if not self._search_begun:  # the checkpoint had no search that could go on
            self._begin_search(*arrays_of(self.archive.case, self.archive.best))
        self._search.step(self.iterations)

    def _prove(self, proof: Proof) -> None:
        try:
            proof.step(self._most_nodes)
        except TooLargeError:
            if self._method != "auto":
                raise
            self._proving, self._plan = False, replace(self._plan, proves=False)

    def _start_proof_if_due(self) -> None:
        counts = self.iterations, self.stalled
        if self._plan.proves and (
            self.limits.nearest_count(*counts)[0] >= 1
            or self._plan.warm(*counts, self.limits.elapsed(), self.archive.evaluations)
        ):
            self._proof, self._proving = self._proof or Proof(self.archive), True

    def _nearest_limit(self) -> tuple[float, str]:
        """How far it is used up, from 0 to 1, and its name."""
        counted, limit = self.limits.nearest_count(self.iterations, self.stalled)
        if self._proof and self._proving:  # it has its turn before iterations or a stall end a run
            counted = min(counted, self._proof.nodes / self._most_nodes)
        if self._proof and self._proof.finished:
            counted, limit = 1.0, "proven"
        if self._idle and self.stalled >= _EXHAUSTED and self._plan.settings.evaluations:
            counted, limit = 1.0, "stall"
        spent = self.limits.evaluations_used(self.archive.evaluations)
        uses = [(counted, limit), (spent, "evaluations"), (self.limits.time_used(), "time_limit")]
        return max(uses, key=itemgetter(0))

    def _identity(self) -> dict[str, Any]:
        """What a resumed run must share with the one that it continues."""
        name, settings = described(self._method, self._plan.settings)
        return {"case": case_digest(self.archive.case), "method": name, "seed": self._seed} | {
            name: value for name, value in settings.items() if name not in _FREE_ON_RESUME
        }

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
            iteration=self.iterations,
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
        cause = "it is from another version of mfsn"
        if not self._search.resumable:
            cause = "the method cannot go on from the middle of its call"
            self._search_begun = True  # it reads the front for itself
        elif all(versions.get(name) == part.version for name, part in state.working.items()):
            self._restore_working(state.working)
            return None
        self._rng.bit_generator.state = np.random.PCG64([self._seed, self.iterations]).state
        if state.proven_up_to is not None:
            self._proof = Proof(self.archive, state.proven_up_to)
        return (
            f"{cause}, so the run keeps its front, proof and counters,"
            " and searches on from that front; an unbroken run might have ended differently"
        )

    def _restore_lasting(self, state: RunState) -> None:
        for name, value in self._identity().items():
            if state.identity.get(name) != value:
                raise InputError(f"it is from a run with another {name}")
        designs = fitting("front", state.front, self._state().front)
        self.archive.take_back(*checked_slots(self.archive.case, designs[:, 0], designs[:, 1]))
        self.archive.evaluations = state.evaluations
        self.iterations, self.stalled = state.iteration, state.stalled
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


def described(method: str | OwnMethod, settings: Settings) -> tuple[str, dict[str, Any]]:
    """A method's name, and all the settings of its run."""
    if isinstance(method, OwnMethod):
        return method.name, asdict(settings) | method.described()
    return method, asdict(settings)
