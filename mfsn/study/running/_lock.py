"""The file lock that prevents two batches from running in one folder."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...model._errors import InputError, warn

_HELD = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Lock the folder, and yield whether its file system supports locking.

    Raises InputError if another batch holds the lock. The operating system releases the lock when
    the process ends. There is no fallback to a marker file, because that would remain after a crash
    and block the folder.
    """
    with (folder / ".lock").open("ab") as file:
        try:
            _lock(file.fileno())
        except OSError as error:
            if error.errno in _HELD:
                raise InputError(
                    f"{folder}: another batch is running in this folder;"
                    " wait for it, or name another folder"
                ) from None
            warn(f"{folder} cannot be locked ({error.strerror}); start no second batch in it")
            held = False
        else:
            held = True
        yield held


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
