"""A run's state between two steps. docs/files.md describes it as a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Integers32
from ..model._errors import InputError


@dataclass(frozen=True)
class Working:
    """What one part of a run needs to go on exactly. Only the same version can read it.

    A part raises its version whenever these values, or what it does with them, change.
    """

    version: int
    values: Mapping[str, Any]  # arrays, and what JSON can hold

    def read(self, key: str, like: Any) -> Any:
        return fitting(key, self.values.get(key), like)


@dataclass(frozen=True, kw_only=True)
class RunState:
    """All but `working` lasts from release to release."""

    identity: Mapping[str, Any]
    elapsed: float
    iteration: int
    stalled: int
    evaluations: int
    proven_up_to: float | None
    front: Integers32  # each design's suppliers and counts; or those of the nearest
    history: Floats
    working: Mapping[str, Working]  # of "run", and of "search" and "proof" once they have begun


def fitting(key: str, value: Any, like: Any) -> Any:
    """A stored value, if it is of the kind of `like`. An empty array allows any number of rows."""
    if isinstance(like, np.ndarray) and isinstance(value, np.ndarray):
        skip = 0 if len(like) else 1
        if value.dtype == like.dtype and value.shape[skip:] == like.shape[skip:] and value.ndim:
            return np.ascontiguousarray(value)
    elif isinstance(value, type(like)):
        return value
    raise InputError(f"its entry '{key}' does not fit this run")
