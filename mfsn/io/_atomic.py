"""Atomic file writes: a file is either replaced completely or left unchanged."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_KEPT_OF_NAME = 40  # Characters take up to 4 bytes, and a file name is limited to 255 bytes.


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file that replaces `path` once it is complete and on disk.

    A symbolic link at `path` is kept, and so are the permissions of the replaced file.
    """
    try:
        try:
            old = path.stat()
        except FileNotFoundError:
            old = None
        if old and not stat.S_ISREG(old.st_mode):  # A device or a pipe cannot be replaced.
            with path.open("wb") as file:
                yield file
        else:
            with _draft_for(path.resolve(), old) as file:
                yield file
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


@contextmanager
def _draft_for(path: Path, old: os.stat_result | None) -> Iterator[BinaryIO]:
    draft = path.with_name(f".{path.name[:_KEPT_OF_NAME]}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            if old:
                with suppress(OSError, AttributeError):  # chown may be denied or missing.
                    os.chown(draft, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
                with suppress(OSError):  # Some file systems have no permissions.
                    draft.chmod(stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def remove_drafts(folder: Path) -> None:
    """Delete the temporary files that a killed process left in `folder`.

    No other process may be writing in the folder.
    """
    for draft in folder.glob(f".*.{'[0-9a-f]' * 8}.part"):
        draft.unlink(missing_ok=True)
