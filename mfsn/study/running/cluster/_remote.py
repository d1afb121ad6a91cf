"""The code that runs on a Dask worker. It passes each request to a child process and waits.

A run may hold the GIL for hours, or crash. Inside the worker, holding the GIL would stop the
heartbeat, so that Dask would remove the worker, and a crash would end the worker's other tasks too.
Only the child process therefore imports NumPy and the kernels.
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

from .._guard import start_guard

if TYPE_CHECKING:
    from .._worker import Reply

    _Outcome = Reply | str | None  # see `run_in_child`

IDENTITY = uuid.uuid4().hex  # distinguishes this worker from a later one at the same address
# From these events, the batch can tell whether a run may have caused the loss of its worker.
BEGAN, TERMINATED = "mfsn-began", "mfsn-terminated"

_PROGRAM = "from mfsn.study.running.cluster._remote import child_main; child_main()"
_CHECK_EVERY = 0.5  # seconds between two checks of whether a run is still wanted
_MAX_SUSPENDED = 40  # a child that is suspended at this many checks in a row counts as dead
_SIGTERM_DELAY = 2.0  # seconds by which a worker may delay its exit after SIGTERM


def run_in_child(identity: str, key: str, request: bytes, saved: bytes | None) -> "_Outcome":
    """Execute a request in a child process, and return its reply or a message on how it was lost.

    Returns None if the task was cancelled, or if the worker with this `identity` is closing or
    gone. Dask repeats a dead worker's task on any new worker at the same address, and the batch
    would not count that try.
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
    outcome = child.work(request, saved, wanted)
    if isinstance(outcome, tuple):
        _IDLE.append(child)
    else:
        child.close()
    return outcome


@cache
def _announce_sigterm(worker: Any) -> None:
    """Make the worker report SIGTERM to the scheduler before it exits.

    Job queues preempt workers with SIGTERM, which would otherwise look the same as a crash.
    """
    loop, usual = asyncio.get_running_loop(), signal.getsignal(signal.SIGTERM)

    async def announce() -> None:
        with suppress(Exception):
            async with asyncio.timeout(_SIGTERM_DELAY):
                await worker.scheduler.log_event(topic=worker.address, msg={"action": TERMINATED})
        signal.raise_signal(signal.SIGTERM)

    def handle(*_: object) -> None:
        signal.signal(signal.SIGTERM, usual)
        if loop.is_running():
            asyncio.run_coroutine_threadsafe(announce(), loop)
        else:
            signal.raise_signal(signal.SIGTERM)

    on_main_thread = threading.current_thread() is threading.main_thread()
    if on_main_thread and usual not in (None, signal.SIG_IGN):
        signal.signal(signal.SIGTERM, handle)


class _Child:
    def __init__(self) -> None:
        # Under Dask's nanny a worker is a daemon process, in which `multiprocessing` and loky
        # refuse to start children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self._replies: SimpleQueue[Reply] = SimpleQueue()
        pipe = self._process.stdout
        threading.Thread(target=_forward, args=(pipe, self._replies), daemon=True).start()

    def alive(self) -> bool:
        return self._process.poll() is None

    def suspended(self) -> bool:
        import psutil  # type: ignore[import-untyped, unused-ignore]  # Dask needs it too

        with suppress(psutil.Error):
            return bool(psutil.Process(self._process.pid).status() == psutil.STATUS_STOPPED)
        return False

    def work(self, request: bytes, saved: bytes | None, wanted: Callable[[], bool]) -> "_Outcome":
        with suppress(OSError):  # the loop below detects a dead child
            _send(self._process.stdin, (request, saved))
        suspended = 0
        while True:
            with suppress(Empty):
                return self._replies.get(timeout=_CHECK_EVERY)
            if not wanted():
                return None
            if not self.alive():
                return f"its worker died with exit code {self._process.returncode}"
            suspended = suspended + 1 if self.suspended() else 0
            if suspended >= _MAX_SUSPENDED:
                return "its process was suspended"

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()


_IDLE: list[_Child] = []  # reused, since starting a process takes longer than a short run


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


def child_main() -> None:
    """Answer requests in the child process, until the worker exits and so closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # Whatever a run reads or prints must not touch the pipes.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    start_guard(int(sys.argv[1]))  # `listen` cannot act while a run holds the GIL
    requests: SimpleQueue[tuple[bytes, bytes | None]] = SimpleQueue()

    def listen() -> None:
        _forward(source, requests)
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    from .._worker import work

    while True:
        _send(sink, work(*requests.get()))


def _send(pipe: Any, message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _forward(pipe: IO[bytes], messages: SimpleQueue[Any]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
