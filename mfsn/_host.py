"""What the machine, or the scheduler that runs on it, allows this process."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LIMITS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK")


def available_cores() -> int:
    """Within its affinity, its cgroup's quota, and what the usual variables ask."""
    from loky import cpu_count

    # OMP_NUM_THREADS may have a figure for each level of nesting.
    asked = (os.environ.get(name, "").partition(",")[0].strip() for name in _LIMITS)
    figures = (int(text) for text in asked if text.isdecimal() and len(text) < 10)
    return min([int(cpu_count()), *filter(None, figures)])


@contextmanager
def terminating_as_ctrl_c() -> Iterator[None]:
    """Schedulers send SIGTERM at a job's time limit. A program's own handler is left alone."""
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    )
    if ours:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
