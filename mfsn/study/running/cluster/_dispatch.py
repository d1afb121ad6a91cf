"""Which worker of a Dask cluster gets which run, and whose fault it is when a worker is lost.

Each task is tied to one worker. Left to itself, Dask would give tasks to workers that do not
answer, and would repeat a task that kills its worker. All of this runs on one event loop.
"""

import asyncio
import math
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ....model._errors import InputError
from .._worker import Reply
from . import _tasks as tasks
from ._connection import LEAST_TIMEOUT, unreachable

_SURVEY_EVERY = 0.5  # seconds between two looks at the workers
# A run moves to a free worker after so many surveys without a heartbeat from its own, or without a
# start. Surveys are counted, not seconds, so that a pause of the scheduler is no worker's fault.
_PATIENCE = 40
_LEAST_AHEAD = 64  # runs held beyond those that fit; an adaptive cluster grows by so many at once


class WorkerLostError(Exception):
    """A loss that may be the fault of the run."""


@dataclass(eq=False)
class _Worker:
    address: str
    threads: int
    slots: int
    joined: int  # the survey that found it
    heard: int  # the survey that found its latest heartbeat
    heartbeat: float = 0.0
    running: bool = False  # neither paused nor being retired
    identity: str | None = None  # known once its mfsn has been checked
    check: asyncio.Task[None] | None = None
    gone: bool = False  # though another may have taken its address
    runs: set["_Run"] = field(default_factory=set)

    def free(self) -> int:
        return 0 if any(run.suspect for run in self.runs) else self.slots - len(self.runs)


@dataclass(eq=False)
class _Run:
    order: bytes
    saved: bytes | None
    suspect: bool  # a whole worker died under it, so it now gets one to itself
    reply: asyncio.Future[Reply]
    worker: _Worker | None = None
    # The rest describes its attempt on that worker.
    attempt: asyncio.Task[None] | None = None
    key: str = ""
    placed: int = 0  # the survey at which it got the worker
    began: bool = False
    stuck: bool = False  # the worker is busy with other clients' tasks, or paused


class Dispatcher:
    def __init__(self, client: Any, jobs: int | None, threads: int, wait: float) -> None:
        self._client, self._jobs, self._threads, self._wait = client, jobs, threads, wait
        self._address: str = client.scheduler.address
        self._placeholders = tasks.Placeholders(client)
        self._workers: dict[str, _Worker] = {}
        self._runs: list[_Run] = []  # in the order in which they get workers
        self._suspects: set[bytes] = set()  # orders, until they are submitted again
        self._surveys = 0
        self.capacity = min(_LEAST_AHEAD, jobs or _LEAST_AHEAD)  # how many runs it wants to hold

    async def run(self, order: bytes, saved: bytes | None) -> Reply:
        run = _Run(order, saved, order in self._suspects, asyncio.Future())
        self._suspects.discard(order)
        self._runs.insert(0 if saved or run.suspect else len(self._runs), run)
        self._place()
        return await run.reply

    async def watch(self) -> None:
        """Follow the workers until cancelled. Raises InputError if the batch cannot go on."""
        last_served = time.monotonic()
        while True:
            try:
                async with asyncio.timeout(max(self._wait, LEAST_TIMEOUT)):
                    await self._survey_once_connected()
            except TimeoutError:
                raise unreachable(self._address) from None
            if any(map(self._promising, self._workers.values())):
                last_served = time.monotonic()
            elif time.monotonic() - last_served > self._wait:
                raise self._no_workers()
            await asyncio.sleep(_SURVEY_EVERY)

    async def _survey_once_connected(self) -> None:
        while True:
            with suppress(OSError):
                if self._client.status == "running":
                    return await self._survey()
            await asyncio.sleep(_SURVEY_EVERY)

    async def _survey(self) -> None:
        found = (await self._client.scheduler.identity())["workers"]
        self._surveys += 1
        for worker in list(self._workers.values()):
            if worker.gone or worker.address not in found:
                await self._remove(worker)
        for address, facts in found.items():
            self._update(address, facts)
        for worker in self._workers.values():
            await self._find_stuck(worker)
        slots = sum(worker.slots for worker in self._workers.values())
        most = slots + max(slots, _LEAST_AHEAD)
        self.capacity = min(most, self._jobs or most)
        self._place()
        await self._placeholders.extend(self._threads_lacking())

    def _update(self, address: str, facts: dict[str, Any]) -> None:
        if address not in self._workers:
            threads, now = facts["nthreads"], self._surveys
            slots = max(1, threads // self._threads)
            self._workers[address] = _Worker(address, threads, slots, joined=now, heard=now)
        worker = self._workers[address]
        worker.running = facts["status"] == "running"
        if facts["last_seen"] != worker.heartbeat:
            worker.heartbeat, worker.heard = facts["last_seen"], self._surveys
        if worker.identity is None and (worker.check is None or worker.check.done()):
            if worker.check:
                worker.check.result()  # raises if its mfsn will not do
            worker.check = asyncio.create_task(self._check(worker))

    async def _check(self, worker: _Worker) -> None:
        worker.identity = await tasks.identify(self._client, worker.address)
        self._place()

    async def _remove(self, worker: _Worker) -> None:
        """A run is to blame only if it had begun, and the worker died without being told to."""
        worker.gone = True
        begun = [run.key for run in worker.runs if run.began]
        told = await tasks.history(self._client, worker.address, begun) if worker.runs else {}
        del self._workers[worker.address]
        if worker.check:
            worker.check.cancel()
        for run in list(worker.runs):
            if told.get(run.key, True) or self._silent(worker):
                self._withdraw(run)
            else:
                self._suspects.add(run.order)
                self._end(run, f"its worker {worker.address} died")

    async def _find_stuck(self, worker: _Worker) -> None:
        late = [r for r in worker.runs if not r.began and self._surveys - r.placed >= _PATIENCE]
        if late and not self._silent(worker):
            keys = [run.key for run in late]
            begun = await tasks.history(self._client, worker.address)
            for run, key in zip(late, keys, strict=True):
                if run.key == key:
                    run.began, run.stuck = key in begun, key not in begun

    def _silent(self, worker: _Worker) -> bool:
        return self._surveys - worker.heard >= _PATIENCE

    def _usable(self, worker: _Worker) -> bool:
        ready = worker.identity is not None and worker.running and not worker.gone
        return ready and not self._silent(worker)

    def _promising(self, worker: _Worker) -> bool:
        new = self._surveys - worker.joined < _PATIENCE
        return new or self._usable(worker) or (bool(worker.runs) and not self._silent(worker))

    def _needs_worker(self, run: _Run) -> bool:
        """A run stays with a silent worker until another is free, since it may yet wake up."""
        return run.worker is None or run.stuck or self._silent(run.worker)

    def _place(self) -> None:
        free = [
            worker
            for worker in self._workers.values()
            if worker.free() and self._usable(worker) and not any(r.stuck for r in worker.runs)
        ]
        for run in filter(self._needs_worker, self._runs):
            if not free:
                break
            worker = min(free, key=lambda worker: len(worker.runs))
            # A suspect keeps other runs from the worker that it waits for, so that it empties.
            if not (run.suspect and worker.runs):
                self._withdraw(run)
                run.worker, run.key, run.placed = worker, tasks.new_key(), self._surveys
                run.attempt = asyncio.create_task(self._attempt(run, worker))
                worker.runs.add(run)
            if run.suspect or not worker.free():
                free.remove(worker)
        # At once, or the cluster would grow for a run that has just found a worker.
        self._placeholders.trim(self._threads_lacking())

    async def _attempt(self, run: _Run, worker: _Worker) -> None:
        assert worker.identity
        try:
            outcome = await tasks.perform(
                self._client, worker.address, worker.identity, run.key, run.order, run.saved
            )
        except Exception as error:
            # If the worker or the scheduler is gone, a whole survey finds that and cancels this.
            later = self._surveys + 3
            while self._surveys < later:
                await asyncio.sleep(_SURVEY_EVERY)
            outcome = f"its worker was lost: {error}"
        if outcome is None:
            worker.gone = True
        else:
            self._end(run, outcome)
            self._place()

    def _withdraw(self, run: _Run) -> None:
        if run.worker and run.attempt:
            run.worker.runs.remove(run)
            run.attempt.cancel()
        run.worker, run.attempt, run.key, run.began, run.stuck = None, None, "", False, False

    def _end(self, run: _Run, outcome: Reply | str) -> None:
        self._withdraw(run)
        self._runs.remove(run)
        if run.reply.done():  # the batch is closing
            return
        if isinstance(outcome, str):
            run.reply.set_exception(WorkerLostError(outcome))
        else:
            run.reply.set_result(outcome)

    def _threads_lacking(self) -> int:
        """How many tasks the scheduler must see besides the runs, to make room for them all."""
        if not any(map(self._needs_worker, self._runs)):
            return 0
        workers = self._workers.values()
        threads, slots = sum(w.threads for w in workers), sum(w.slots for w in workers)
        needed = math.ceil(len(self._runs) * threads / slots) if slots else len(self._runs)
        wasted = sum(worker.threads for worker in workers if self._silent(worker))
        return max(0, needed + wasted - sum(len(worker.runs) for worker in workers))

    def _no_workers(self) -> InputError:
        which = "no workers that answer" if self._workers else "no workers"
        return InputError(
            f"the scheduler at {self._address} has had {which} for {self._wait:g} s;"
            f" start some with `dask worker {self._address}`, or allow longer with --wait"
        )
