"""When a search ends."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..model._design import ScoredDesign
from ._settings import Settings


@dataclass(frozen=True)
class Progress:
    """What a callback sees after each iteration, and each step of a proof."""

    iteration: int
    time: float  # seconds since the start
    evaluations: int
    stalled: int  # iterations since the front last improved
    fraction: float  # how near the nearest limit is, from 0 to 1
    front: Sequence[ScoredDesign] = field(repr=False)
    proven_up_to: float | None


Callback = Callable[[Progress], bool | None]


class TimeIsUp(Exception):
    """Ends a kernel that is still running at the time limit."""


class Limits:
    """The limits of one run. The clock starts here, so no run inherits an old one."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._started = time.perf_counter()

    def resume_at(self, elapsed: float) -> None:
        self._started = time.perf_counter() - elapsed

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def time_used(self) -> float:
        """As a share of the limit. At 1 it is reached."""
        limit = self._settings.time_limit
        return 0.0 if limit is None else min(self.elapsed() / limit, 1.0)

    def poll(self) -> None:
        if self.time_used() >= 1:
            raise TimeIsUp

    def nearest_count(self, iteration: int, stalled: int) -> tuple[float, str]:
        """Of iterations and stall, the limit that is most used up: how far, and its name."""
        uses = [
            (iteration, self._settings.iterations, "iterations"),
            (stalled, self._settings.stall, "stall"),
        ]
        shares = [
            (1.0 if used >= limit else used / limit, name)
            for used, limit, name in uses
            if limit is not None
        ]
        return max(shares, key=lambda share: share[0], default=(0.0, ""))
