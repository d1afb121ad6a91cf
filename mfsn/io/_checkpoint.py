"""Checkpoints: a zip of NumPy arrays and one JSON header. Nothing in it is pickled."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np

from ..model import _checks as check
from ..model._errors import InputError, TooLargeError, warn
from ..search._state import State
from ._atomic import write_bytes
from ._case_file import PathLike
from ._documents import require_format
from ._text import MEGABYTE, read_bytes

FORMAT = 1
_HEADER = "header.json"
_MOST_BYTES = 4096 * MEGABYTE


@dataclass(frozen=True)
class Checkpoint:
    """A file in which `solve` keeps its state: `every` so many seconds, and when it stops.

    If the file exists and `resume` is true, the run goes on from it. Otherwise it is kept, with
    ".earlier" in its name.
    """

    path: PathLike
    _: KW_ONLY
    every: float = 30.0
    resume: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "every", check.number("the time between checkpoints", self.every))

    def _load(self, restore: Callable[[State], None]) -> bool:
        path = Path(self.path)
        if not path.exists():
            return False
        if not self.resume:
            path.replace(path.with_suffix(f".earlier{path.suffix}"))
            return False
        try:
            restore(decode(read_bytes(path, _MOST_BYTES)))
        except InputError as error:
            raise InputError(f"{self.path}: {error}; to start afresh, do not resume") from None
        return True

    def _save(self, state: State) -> None:
        try:
            Path(self.path).parent.mkdir(parents=True, exist_ok=True)
            write_bytes(Path(self.path), encode(state))
        except OSError as error:  # the run itself is worth more than its checkpoint
            warn(f"cannot write {self.path}: {error.strerror}; the run goes on without it")


def encode(state: State) -> bytes:
    arrays = {key: value for key, value in state.items() if isinstance(value, np.ndarray)}
    header = {"format": FORMAT} | {key: state[key] for key in state if key not in arrays}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_HEADER, json.dumps(header))
        for key, array in arrays.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return buffer.getvalue()


def decode(data: bytes) -> State:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise TooLargeError(f"it unpacks to more than {_MOST_BYTES // MEGABYTE:,} MB")
            state: State = dict(json.loads(archive.read(_HEADER)))
            require_format(state, FORMAT)
            for name in set(archive.namelist()) - {_HEADER}:
                # Reading a member whole checks its CRC.
                state[name.removesuffix(".npy")] = np.load(io.BytesIO(archive.read(name)))
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        RuntimeError,
        TypeError,
        ValueError,
    ):
        raise InputError("it is damaged, or is not a checkpoint") from None
    return state
