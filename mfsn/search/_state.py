"""A run's state between two steps, from which it goes on exactly as if it had never stopped."""

import time
from collections.abc import Callable, Iterable
from copy import copy
from typing import Any, Protocol

import numpy as np

from ..model._errors import InputError

State = dict[str, Any]  # of arrays, and of values that JSON can hold
# A step that is cut short leaves no usable state, so a copy is held in memory. It is renewed this
# often, in seconds, unless that would take more than this share of the time.
_COPY_EVERY, _COPY_SHARE = 1.0, 0.02


class Keeper(Protocol):
    """Where a run's state is stored."""

    @property
    def every(self) -> float:
        """Seconds between two saves."""

    def _load(self, restore: Callable[[State], None]) -> bool:
        """Hand over the stored state, if there is one."""

    def _save(self, state: State) -> None: ...


class Saver:
    """Decides when to copy a run's state, and when to store the copy."""

    def __init__(self, keeper: Keeper, take_state: Callable[[], State]) -> None:
        self._keeper, self._take_state = keeper, take_state
        self._unsaved: State | None = None
        self._next_copy = 0.0
        self._next_save = time.perf_counter() + keeper.every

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


def take(owner: object, part: str, names: Iterable[str]) -> State:
    """Copies of some attributes."""
    return {f"{part}.{name.lstrip('_')}": copy(getattr(owner, name)) for name in names}


def give(owner: object, part: str, names: Iterable[str], state: State) -> None:
    """The reverse of `take`. Each value must be of the kind that it replaces."""
    for name in names:
        setattr(owner, name, like(getattr(owner, name), state, f"{part}.{name.lstrip('_')}"))


def like(model: Any, state: State, key: str) -> Any:
    """An empty array is a model for any number of rows."""
    value = state.get(key)
    if isinstance(model, np.ndarray) and isinstance(value, np.ndarray):
        skip = 0 if len(model) else 1
        if value.dtype == model.dtype and value.shape[skip:] == model.shape[skip:] and value.ndim:
            return np.ascontiguousarray(value)
    elif isinstance(value, type(model)):
        return value
    raise InputError(f"its entry '{key}' does not fit this run")
