"""Steps a search until a limit is reached."""

from typing import Protocol

from ..model._case import Case
from ..model._design import Stations
from ..model._errors import TooLargeError
from ._archive import Archive
from ._settings import Settings
from ._stop import Callback, Limits, Progress, TimeIsUp


class Search(Protocol):
    def begin(self, supplier: Stations, count: Stations) -> None:
        """Take the user's designs, of which there may be none."""

    def step(self, iteration: int) -> None:
        """Do one iteration, and hand what it finds to the archive."""


class Run:
    """One run's clock, archive and counters."""

    def __init__(self, case: Case, settings: Settings, callback: Callback | None) -> None:
        self.limits = Limits(settings)
        self.archive = Archive(case, settings, self.limits.poll)
        self.iteration = 0
        self.stalled = 0
        self.problem: str | None = None
        self._callback = callback

    def drive(self, search: Search, start: tuple[Stations, Stations]) -> str:
        """Returns why it stopped."""
        try:
            search.begin(*start)
            while not (stopped := self._reason_to_stop()):
                before = self.archive.improvements
                search.step(self.iteration)
                self.iteration += 1
                self.stalled = self.stalled + 1 if self.archive.improvements == before else 0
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

    def _reason_to_stop(self) -> str | None:
        fraction, limit = self.limits.nearest(self.iteration, self.stalled)
        asked = self._callback is not None and self._callback(
            Progress(
                self.iteration,
                self.limits.elapsed(),
                self.archive.evaluations,
                self.stalled,
                fraction,
                tuple(self.archive.front),
            )
        )
        return limit if fraction >= 1 else "callback" if asked else None
