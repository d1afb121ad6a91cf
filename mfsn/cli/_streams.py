"""Handling of closed or broken standard streams, so that they cannot make a run fail."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


def open_missing_streams() -> None:
    """Open the null device for each closed standard stream.

    Otherwise the next file to be opened would get its descriptor, and receive its output.
    """
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        try:
            os.fstat(number)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
        if getattr(sys, name) is None:
            mode = "w" if number else "r"
            setattr(sys, name, os.fdopen(number, mode, errors="replace", closefd=False))


def discard(stream: TextIO) -> None:
    """Redirect the stream to the null device."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as null:  # noqa: PTH123
        os.dup2(null.fileno(), stream.fileno())


@contextmanager
def ignoring_stderr_errors() -> Iterator[None]:
    """Ignore a failed write to standard error in the block, and discard the stream after it."""
    try:
        yield
        sys.stderr.flush()
    except OSError:
        discard(sys.stderr)
