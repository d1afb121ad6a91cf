"""Workers on this machine."""

import os
import re
import signal
import threading
import time
from concurrent.futures import Future
from typing import Any, Protocol

from ._work import Reply, work

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Pool(Protocol):
    def slots(self) -> int:
        """How many jobs can run at once. Raises InputError if none ever will."""

    def submit(self, order: bytes, saved: bytes | None) -> Future[Reply]: ...

    def release(self, future: Future[Reply]) -> str | None:
        """Take back a future that is done. If its worker was lost, say how."""

    def close(self) -> None:
        """Stop whatever is still running."""


class Processes:
    """Each process has an executor to itself, so that its death breaks only the job that it had.

    They are loky's, which spawn without importing the user's script again.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._idle: list[Any] = []
        self._busy: dict[Future[Reply], Any] = {}

    def slots(self) -> int:
        return self._count

    def submit(self, order: bytes, saved: bytes | None) -> Future[Reply]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        while True:
            if not self._idle:
                options = {"initializer": _serve, "initargs": (os.getpid(),), "env": _ONE_THREAD}
                self._idle.append(ProcessPoolExecutor(1, **options))
            try:
                future: Future[Reply] = self._idle[-1].submit(work, order, saved)
            except BrokenProcessPool:  # it died while it was idle
                self._idle.pop().shutdown(kill_workers=True)
            else:
                self._busy[future] = self._idle.pop()
                return future

    def release(self, future: Future[Reply]) -> str | None:
        executor, error = self._busy.pop(future), future.exception()
        if error is None:
            self._idle.append(executor)
            return None
        executor.shutdown(kill_workers=True)
        if code := re.search(r"exit codes of the workers are \{(.*?)\}", str(error)):
            return f"its worker died with exit code {code[1]}"
        return f"its worker was lost: {error}"

    def close(self) -> None:
        for executor in self._busy.values():
            executor.shutdown(kill_workers=True)
        for executor in self._idle:
            executor.shutdown()


def _serve(parent: int) -> None:
    """Ctrl-C is for the batch to answer, and a worker must not outlive a batch that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
