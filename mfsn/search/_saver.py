"""Decides when a run's state is written to its checkpoint."""

import time
from collections.abc import Callable
from typing import Protocol

from ..model._case import Case
from ._state import RunState

# Takes a stored state, and returns what the user should be told of it, if anything.
Restore = Callable[[RunState], str | None]
# An interrupted step leaves no usable state, so a copy from between steps is held in memory. It is
# renewed at this interval in seconds, unless that would take more than this share of the time.
_COPY_EVERY, _COPY_SHARE = 1.0, 0.02


class StateStore(Protocol):
    """The storage for a run's state, which `mfsn.Checkpoint` implements."""

    @property
    def every(self) -> float:
        """Seconds between two saves."""

    def _load(self, case: Case, restore: Restore) -> bool:
        """Pass the stored state to `restore`, and return whether there was one."""

    def _save(self, state: RunState) -> None: ...


class Saver:
    """Decides when to copy a run's state, and when to store the copy."""

    def __init__(self, store: StateStore, take_state: Callable[[], RunState]) -> None:
        self._keeper, self._take_state = store, take_state
        self._unsaved: RunState | None = None
        self._next_copy = 0.0
        self._next_save = time.perf_counter() + store.every

    def between_steps(self, *, last: bool) -> None:
        now = time.perf_counter()
        if last or now >= min(self._next_copy, self._next_save):
            self._unsaved = self._take_state()
            self._next_copy = now + max(_COPY_EVERY, (time.perf_counter() - now) / _COPY_SHARE)
        if now >= self._next_save:
            self.flush()

    def flush(self) -> None:
        if self._unsaved is not None:
            self._keeper._save(self._unsaved)
        self._unsaved, self._next_save = None, time.perf_counter() + self._keeper.every
