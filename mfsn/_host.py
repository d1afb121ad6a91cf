"""The cores available to this process, and its response to SIGTERM from a job scheduler."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LIMITS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK")


def available_cores() -> int:
    """Return the number of cores allowed by CPU affinity, cgroup quota and the environment."""
    from loky import cpu_count

    # OMP_NUM_THREADS may list a number for each level of nesting.
    asked = (os.environ.get(name, "").partition(",")[0].strip() for name in _LIMITS)
    limits = (int(text) for text in asked if text.isdecimal() and len(text) < 10)
    return min([int(cpu_count()), *filter(None, limits)])


@contextmanager
def terminating_as_ctrl_c() -> Iterator[None]:
    """Treat SIGTERM, which job schedulers send at a time limit, as Ctrl-C within this context.

    A handler that the calling program has installed is left in place.
    """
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


@contextmanager
def holding_ctrl_c() -> Iterator[None]:
    """Put off Ctrl-C, and SIGTERM where it acts as that, until this context ends.

    A second signal acts at once, so that the user can always get out.
    """
    received = False

    def hold(*_: object) -> None:
        nonlocal received
        if received:
            raise KeyboardInterrupt
        received = True

    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    held = [number for number in numbers if signal.getsignal(number) is signal.default_int_handler]
    try:
        for number in held:
            signal.signal(number, hold)
        yield
    finally:
        for number in held:
            signal.signal(number, signal.default_int_handler)
    if received:
        raise KeyboardInterrupt
