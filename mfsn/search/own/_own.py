"""Runs a user's function as a search.

The function has its own loop, so each call of `evaluate` counts as one iteration.
"""

import threading
from functools import partial

import numpy as np

from ..._arrays import Stations
from .._archive import Scores
from .._limits import LimitReached
from .._searcher import Host
from .._state import Working
from ._method import OwnMethod
from ._problem import Problem


class Own:
    version, resumable = 1, False

    def __init__(self, host: Host, rng: np.random.Generator, method: OwnMethod) -> None:
        self._host, self._rng, self._method = host, rng, method
        self._reached: str | None = None
        self._turn = threading.Lock()  # the function may evaluate from several threads

    def begin(self, supplier: Stations, count: Stations) -> None:
        self._host.archive.score(supplier, count)

    def step(self, iteration: int) -> None:
        """Call the user's function once, and end the run when it returns."""
        problem = Problem(self._host.archive, self._score, self._host.progress)
        self._method.function(problem, self._rng, **self._method.settings)
        raise LimitReached(self._reached or "returned")

    def state(self) -> Working:
        return Working(self.version, {})

    def restore(self, state: Working) -> None:
        """Do nothing, because a user's function has no state that could be stored."""

    def _score(self, supplier: Stations, count: Stations) -> Scores:
        """Score designs as one iteration.

        If that reaches a limit, the scores are still returned, and the next call raises
        LimitReached.
        """
        with self._turn:
            if self._reached:
                raise LimitReached(self._reached)
            scores, archive = None, self._host.archive
            try:
                archive.poll()
                scores = self._host.searcher.iterate(partial(archive.score, supplier, count))
                self._host.between_steps()
            except LimitReached as reached:
                self._reached = reached.limit
                if scores is None:
                    raise
            return scores
