"""Ends a worker process, and whatever it has started, once the process that it works for is gone.

The guard is a small process of its own, because a thread in the worker could not act while a run
holds the GIL. It runs this file as a script, so the file imports nothing from the package.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from typing import Any

_CHECK_EVERY = 0.25  # seconds


@cache  # This also keeps the handle, which would warn if it were collected while the guard runs.
def start_guard(owner: int) -> "subprocess.Popen[bytes]":
    """Have the calling process killed when the process with the id `owner` has ended."""
    return subprocess.Popen(
        [sys.executable, "-P", __file__, str(owner), str(os.getpid())],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _guard(owner_id: int, worker_id: int) -> None:
    import psutil  # type: ignore[import-untyped, unused-ignore]

    def alive(process: Any) -> bool:
        # Unlike a look at the parent's id, this also works on Windows, and if an id is reused.
        with suppress(psutil.NoSuchProcess):
            return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
        return False

    worker = psutil.Process(worker_id)
    with suppress(psutil.NoSuchProcess):
        owner = psutil.Process(owner_id)
        while alive(owner) and alive(worker):
            time.sleep(_CHECK_EVERY)
    if alive(worker):
        # On Windows, a virtual environment starts the guard through a launcher, which it needs.
        spared = {os.getpid(), os.getppid()}
        started = [child for child in worker.children(recursive=True) if child.pid not in spared]
        for process in [worker, *started]:
            with suppress(psutil.Error):
                process.kill()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    _guard(*map(int, sys.argv[1:]))
