"""The output folder of a batch: its results, checkpoints and failure reports.

A run's checkpoint and failure report are deleted once it has finished. Damaged files are moved
aside, never deleted.
"""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from ..._version import __version__
from ...io._atomic import remove_drafts, write_bytes, write_text
from ...io._documents import read_json
from ...io._outline import Outline, read_outline
from ...model._digest import digest
from ...model._errors import InputError, located, warn
from .._study import Job, Study
from .._study_file import study_from_document
from ._lock import locked

MANIFEST = "batch.json"
_ANALYSED = ".analysed"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def claimed(self, study: Study) -> Iterator[None]:
        """Lock the folder, remove half-written files, and store the study in the manifest."""
        (self.path / "runs").mkdir(parents=True, exist_ok=True)
        with locked(self.path) as alone:
            for part in ("runs", "proofs", "checkpoints", "failed") if alone else ():
                remove_drafts(self.path / part)
            write_text(self.path / MANIFEST, _manifest(study))
            yield

    def study(self) -> Study:
        """Load the study that was last run in this folder."""
        if not (self.path / MANIFEST).exists():
            raise InputError(f"{self.path}: there is no {MANIFEST}, so no batch has run here")
        with located(self.path / MANIFEST):
            return study_from_document(read_json(self.path / MANIFEST), self.path)

    def result_path(self, job: Job) -> Path:
        return self.path / ("runs" if job.trial else "proofs") / f"{job.name}.json"

    def outline(self, job: Job) -> Outline | None:
        """Read the outline of a run's result, or return None if the run has not finished.

        Raises InputError if the result file is damaged.
        """
        path = self.result_path(job)
        if not path.exists():
            return None
        try:
            outline = read_outline(path)
            if outline.seed != job.seed:
                raise InputError("it holds another run")
        except InputError as error:
            raise InputError(f"{path} is damaged: {error}") from None
        return outline

    def finished(self, job: Job, *, set_aside: bool) -> bool:
        """Return whether the run has a valid result. `set_aside` moves a damaged one away."""
        try:
            return self.outline(job) is not None
        except InputError as error:
            if set_aside:
                self._set_aside(self.result_path(job), str(error))
            return False

    def store_result(self, job: Job, data: bytes) -> None:
        _store(self.result_path(job), data)
        self._checkpoint_path(job).unlink(missing_ok=True)
        self._failure_path(job).unlink(missing_ok=True)

    def checkpoint(self, job: Job) -> bytes | None:
        path = self._checkpoint_path(job)
        return path.read_bytes() if path.exists() else None

    def store_checkpoint(self, job: Job, data: bytes) -> None:
        _store(self._checkpoint_path(job), data)

    def reject_checkpoint(self, job: Job, cause: str) -> None:
        path = self._checkpoint_path(job)
        self._set_aside(path, f"{path}: {cause}")

    def failure(self, job: Job) -> str | None:
        path = self._failure_path(job)
        return path.read_text("utf-8", "replace").strip() if path.exists() else None

    def store_failure(self, job: Job, cause: str) -> None:
        _store(self._failure_path(job), f"{cause}\n".encode())

    def fingerprint(self, study: Study) -> str:
        """Return a digest of the inputs of an analysis: the version, study and result files."""
        folders = [self.path / part for part in ("runs", "proofs")]
        stats = (entry.stat() for part in folders if part.exists() for entry in os.scandir(part))
        files = sum(hash((stat.st_size, stat.st_mtime_ns)) for stat in stats)
        return digest(__version__, _manifest(study), files)

    def stamp_analysis(self, fingerprint: str, drawn: Iterable[str]) -> None:
        """Write the stamp file, from which a later batch can tell what is up to date.

        Its first line identifies the whole analysis. Each further line identifies the content of
        some figures.
        """
        write_text(self.path / _ANALYSED, "\n".join([self._with_outputs(fingerprint), *drawn]))

    def analysed(self, study: Study) -> bool:
        """Return whether all tables and figures exist and are up to date."""
        return self._stamp()[:1] == [self._with_outputs(self.fingerprint(study))]

    def drawn(self) -> set[str]:
        """Return the keys of the figures that the last analysis wrote."""
        return set(self._stamp()[1:])

    def _stamp(self) -> list[str]:
        path = self.path / _ANALYSED
        return path.read_text("ascii", "replace").split() if path.exists() else []

    def _with_outputs(self, fingerprint: str) -> str:
        patterns = ("summary.csv", "report.html", "tables/*", "figures/*")
        names = sorted(path.name for pattern in patterns for path in self.path.glob(pattern))
        return digest(fingerprint, names)

    def _checkpoint_path(self, job: Job) -> Path:
        return self.path / "checkpoints" / f"{job.name}.npz"

    def _failure_path(self, job: Job) -> Path:
        return self.path / "failed" / f"{job.name}.txt"

    def _set_aside(self, path: Path, cause: str) -> None:
        places = (self.path / "damaged" / f"{path.name}.{number}" for number in count(1))
        place = next(place for place in places if not place.exists())
        place.parent.mkdir(exist_ok=True)
        path.rename(place)
        warn(f"{cause}; it was moved to {place.parent}, and the run is done again")


def _manifest(study: Study) -> str:
    return json.dumps(study.document, default=_json_value, indent=1) + "\n"


def _json_value(value: Any) -> Any:
    """Convert a range or a NumPy value, which a study built in code may hold, for JSON."""
    return value.tolist() if hasattr(value, "tolist") else list(value)


def _store(path: Path, data: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    write_bytes(path, data)
