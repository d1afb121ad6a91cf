"""Standard streams that are closed, or that break. Neither may cost the user a run."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


def open_missing() -> None:
    """Onto the null device. Else the next file to be opened would take their place."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        try:
            os.fstat(number)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
        if getattr(sys, name) is None:
            setattr(
                sys,
                name,
                os.fdopen(number, "w" if number else "r", errors="replace", closefd=False),
            )


def discard(stream: TextIO) -> None:
    """From now on, all that is written to it."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as null:  # noqa: PTH123
        os.dup2(null.fileno(), stream.fileno())


@contextmanager
def for_messages() -> Iterator[None]:
    """Around a write to standard error, which may fail without harm."""
    try:
        yield
        sys.stderr.flush()
    except OSError:
        discard(sys.stderr)
