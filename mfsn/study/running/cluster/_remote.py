"""What runs on a Dask worker: it passes each order to a child process, and waits.

A run may hold the GIL for hours, or crash. Within the worker, the first would stop the heartbeat,
for which Dask ends a worker, and the second would take the worker's other tasks along. So this
module leaves NumPy and the kernels to the child.
"""

import asyncio
import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from queue import Empty, SimpleQueue
from typing import IO, TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .._worker import Reply

IDENTITY = uuid.uuid4().hex  # tells this worker from a later one at the same address
# The actions of events that tell the batch who is to blame for a lost worker.
BEGAN, TERMINATED = "mfsn-began", "mfsn-terminated"

_PROGRAM = "from mfsn.study.running.cluster._remote import serve; serve()"
_LOOK_EVERY = 0.5  # seconds between two looks at whether a run is still wanted
_MOST_SUSPENDED = 40  # looks in a row; then a suspended child counts as dead
_LAST_WORDS = 2.0  # seconds by which a worker may put off SIGTERM


def run(identity: str, key: str, order: bytes, saved: bytes | None) -> "Reply | str | None":
    """The reply, or how the child was lost, or None if the worker that was meant is going or gone.

    Dask repeats the task of a dead worker on any that takes its address, which would be a try that
    the batch does not count.
    """
    from distributed import get_worker
    from distributed.utils import sync

    if identity != IDENTITY:
        return None
    worker = get_worker()

    def wanted() -> bool:
        task = worker.state.tasks.get(key)
        going = worker.status.name in ("closing", "closed")
        return not going and task is not None and task.state != "cancelled"

    worker.loop.add_callback(_announce_sigterm, worker)
    # The scheduler must have the event before the run has a chance to kill the worker.
    event = {"action": BEGAN, "key": key}
    sync(worker.loop, worker.scheduler.log_event, topic=worker.address, msg=event)
    child = _idle_child()
    outcome = child.work(order, saved, wanted)
    if isinstance(outcome, tuple):
        _IDLE.append(child)
    else:
        child.close()
    return outcome


@cache
def _announce_sigterm(worker: Any) -> None:
    """Job queues preempt by SIGTERM, of which a Dask worker dies without a word, as in a crash."""
    loop, usual = asyncio.get_running_loop(), signal.getsignal(signal.SIGTERM)

    async def announce() -> None:
        with suppress(Exception):
            async with asyncio.timeout(_LAST_WORDS):
                await worker.scheduler.log_event(topic=worker.address, msg={"action": TERMINATED})
        signal.raise_signal(signal.SIGTERM)

    def handle(*_: object) -> None:
        signal.signal(signal.SIGTERM, usual)
        if loop.is_running():
            asyncio.run_coroutine_threadsafe(announce(), loop)
        else:
            signal.raise_signal(signal.SIGTERM)

    if (
        usual not in (None, signal.SIG_IGN)
        and threading.current_thread() is threading.main_thread()
    ):
        signal.signal(signal.SIGTERM, handle)


class _Child:
    def __init__(self) -> None:
        # A worker under a nanny is a daemon, which `multiprocessing` and loky allow no children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self._replies: SimpleQueue[Reply] = SimpleQueue()
        threading.Thread(
            target=_forward, args=(self._process.stdout, self._replies), daemon=True
        ).start()

    def alive(self) -> bool:
        return self._process.poll() is None

    def suspended(self) -> bool:
        import psutil  # type: ignore[import-untyped, unused-ignore]  # Dask needs it too

        with suppress(psutil.Error):
            return bool(psutil.Process(self._process.pid).status() == psutil.STATUS_STOPPED)
        return False

    def work(
        self, order: bytes, saved: bytes | None, wanted: Callable[[], bool]
    ) -> "Reply | str | None":
        with suppress(OSError):  # a death is found below
            _send(self._process.stdin, (order, saved))
        suspended = 0
        while True:
            with suppress(Empty):
                return self._replies.get(timeout=_LOOK_EVERY)
            if not wanted():
                return None
            if not self.alive():
                return f"its worker died with exit code {self._process.returncode}"
            suspended = suspended + 1 if self.suspended() else 0
            if suspended >= _MOST_SUSPENDED:
                return "its process was suspended"

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()


_IDLE: list[_Child] = []  # kept for later orders, since a start takes longer than a short run


def _idle_child() -> _Child:
    while True:
        try:
            child = _IDLE.pop()
        except IndexError:
            return _Child()
        if child.alive() and not child.suspended():
            return child
        child.close()


@atexit.register
def _close_idle() -> None:
    while _IDLE:
        _IDLE.pop().close()


def serve() -> None:
    """The child's life. It ends with the worker, whose death closes the pipe of orders."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # Whatever a run reads or prints must not touch the pipes.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    orders: SimpleQueue[tuple[bytes, bytes | None]] = SimpleQueue()

    def listen() -> None:
        _forward(source, orders)
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    from .._worker import work

    while True:
        _send(sink, work(*orders.get()))


def _send(pipe: Any, message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _forward(pipe: IO[bytes], messages: SimpleQueue[Any]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
