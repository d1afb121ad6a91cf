"""The scheduler loop, which is the same for local processes and for a cluster."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace

from ...model._errors import warn
from .._study import Job
from ._folder import Folder
from ._pool import Pool
from ._worker import BAD_CHECKPOINT, FAILED, FINISHED, PAUSED, Reply, order_for

_WAKE = 0.5  # seconds; how often the pool is asked for its size while no job ends
_LIVES = 2  # a job may lose its worker by chance, but not so many times in a row


@dataclass(frozen=True)
class _Attempt:
    job: Job
    saved: bytes | None
    lives: int = _LIVES


class Runner:
    """Holds only the jobs that the pool takes, so its memory does not grow with the study."""

    def __init__(
        self,
        folder: Folder,
        pool: Pool,
        checkpoint_every: float,
        ended: Callable[[Job, str | None], None],
    ) -> None:
        """`ended` hears of each job once it is on disk, with the cause if it failed."""
        self._folder, self._pool, self._ended = folder, pool, ended
        self._seconds = checkpoint_every
        self._running: dict[Future[Reply], _Attempt] = {}
        self._waiting: deque[_Attempt] = deque()

    def run(self, jobs: Iterator[Job]) -> None:
        fresh = (_Attempt(job, self._folder.checkpoint(job)) for job in jobs)
        replies: list[tuple[Job, Reply]] = []
        while True:
            try:
                self._fill(fresh)  # first, so that the workers do not wait for the disk
            finally:
                for job, reply in replies:
                    self._store(job, *reply)
            if not self._running and not self._waiting:
                return
            replies = list(self._collect())

    def _fill(self, fresh: Iterator[_Attempt]) -> None:
        while True:
            if not self._waiting:
                if (attempt := next(fresh, None)) is None and not self._running:
                    return
                self._waiting.extend(filter(None, [attempt]))
            if len(self._running) >= self._pool.slots() or not self._waiting:
                return
            attempt = self._waiting.popleft()
            order = order_for(attempt.job, self._seconds)
            self._running[self._pool.submit(order, attempt.saved)] = attempt

    def _collect(self) -> Iterator[tuple[Job, Reply]]:
        """Wait for some jobs. Those that must go on are queued again; replies are to be stored."""
        if not self._running:
            time.sleep(_WAKE)
        for future in wait(self._running, _WAKE, FIRST_COMPLETED).done:
            attempt = self._running.pop(future)
            if (loss := self._pool.release(future)) is None:
                kind, data, _ = reply = future.result()
                if kind == PAUSED:
                    self._waiting.appendleft(_Attempt(attempt.job, data))
                elif kind == BAD_CHECKPOINT:
                    self._waiting.appendleft(_Attempt(attempt.job, None))
                yield attempt.job, reply
            elif attempt.lives > 1:
                self._waiting.append(replace(attempt, lives=attempt.lives - 1))
            else:
                yield attempt.job, (FAILED, f"{loss}, on each of {_LIVES} tries".encode(), "")

    def _store(self, job: Job, kind: str, data: bytes, notice: str) -> None:
        if notice:
            warn(f"the checkpoint of {job.name}: {notice}")
        if kind == FINISHED:
            self._folder.store_result(job, data)
            self._ended(job, None)
        elif kind == PAUSED:
            self._folder.store_checkpoint(job, data)
        elif kind == BAD_CHECKPOINT:
            self._folder.reject_checkpoint(job, data.decode())
        else:
            self._folder.store_failure(job, data.decode())
            self._ended(job, data.decode())
