"""When a search ends."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..model._design import ScoredDesign
from ._settings import Settings


@dataclass(frozen=True)
class Progress:
    """What a callback sees after each iteration."""

    iteration: int
    time: float  # seconds since the start
    evaluations: int
    stalled: int  # iterations since the front last improved
    fraction: float  # how near the nearest limit is, from 0 to 1
    front: Sequence[ScoredDesign] = field(repr=False)


Callback = Callable[[Progress], bool | None]


class TimeIsUp(Exception):
    """Ends a kernel that is still running at the time limit."""


class Limits:
    """The limits of one run. The clock starts here, so no run inherits an old one."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._started = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def poll(self) -> None:
        if self._settings.time_limit is not None and self.elapsed() >= self._settings.time_limit:
            raise TimeIsUp

    def nearest(self, iteration: int, stalled: int) -> tuple[float, str]:
        """The limit that is most used up: how far, and its name. At 1 it is reached."""
        uses = [
            (iteration, self._settings.iterations, "iterations"),
            (stalled, self._settings.stall, "stall"),
            (self.elapsed(), self._settings.time_limit, "time_limit"),
        ]
        shares = [
            (1.0 if used >= limit else used / limit, name)
            for used, limit, name in uses
            if limit is not None
        ]
        return max(shares, key=lambda share: share[0], default=(0.0, ""))
