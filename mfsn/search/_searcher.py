"""What a search method must offer, and the part of a run that steps it."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from .._arrays import Stations
from ..model._population import arrays_of
from ._archive import Archive
from ._limits import Limits, Progress
from ._state import Working

T = TypeVar("T")


class Search(Protocol):
    version: int  # of its working state
    resumable: bool  # if not, it has no state, and starts again from the front

    def begin(self, supplier: Stations, count: Stations) -> None:
        """Start from the user's designs, of which there may be none."""

    def step(self, iteration: int) -> None:
        """Do one iteration, and hand what it finds to the archive."""

    def state(self) -> Working: ...

    def restore(self, state: Working) -> None:
        """Continue from a stored state. It is called in place of `begin`."""


class Host(Protocol):
    """The run as a search sees it. Only a search with its own loop needs more than the archive."""

    archive: Archive
    searcher: "Searcher"

    def between_steps(self) -> None:
        """Raise LimitReached if the run is to end."""

    def progress(self) -> Progress: ...


class Searcher:
    def __init__(self, search: Search, archive: Archive, limits: Limits) -> None:
        self.search, self._archive, self._limits = search, archive, limits
        self.begun = False

    def begin(self, supplier: Stations, count: Stations) -> None:
        self.search.begin(supplier, count)
        self.begun = True

    def step(self) -> None:
        self.iterate(self._search_on)

    def iterate(self, work: Callable[[], T]) -> T:
        """Do some work, and count it as one iteration."""
        archive, limits, started = self._archive, self._limits, self._limits.elapsed()
        improvements, evaluations = archive.improvements, archive.evaluations
        outcome = work()
        limits.searched += limits.elapsed() - started
        limits.iterations += 1
        limits.stalled = limits.stalled + 1 if archive.improvements == improvements else 0
        limits.idle = archive.evaluations == evaluations
        return outcome

    def _search_on(self) -> None:
        if not self.begun:  # The checkpoint held no search state that could be resumed.
            self.begin(*arrays_of(self._archive.case, self._archive.best))
        self.search.step(self._limits.iterations)
