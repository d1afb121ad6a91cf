"""Executes one run in a worker process.

Requests and replies are bytes, so a worker needs no shared disk, and no class is pickled.
"""

import json
import math
import platform
import time
import warnings
from functools import lru_cache
from typing import Any

import msgspec

from ..._version import __version__
from ...io import _checkpoint as checkpoint
from ...io._case_file import case_document, case_from_document
from ...io._design_file import design_from_document
from ...io._json import json_text, untagged
from ...io._method_file import Code, failure_in_words
from ...io._result_file import result_json
from ...model._case import Case
from ...model._errors import InputError, InputWarning
from ...result._result import Result
from ...search._limits import Progress
from ...search._saver import Restore
from ...search._solve import solve
from ...search._state import RunState
from .._study import Job

FINISHED, PAUSED, FAILED, BAD_CHECKPOINT = "finished", "paused", "failed", "bad checkpoint"
# A reply holds one of the statuses above, its data (a result file, a checkpoint or an error
# message), and a warning for the user, which may be empty.
Reply = tuple[str, bytes, str]


def encode_request(job: Job, seconds: float) -> bytes:
    """Encode a job for a worker, which pauses after `seconds` so that a checkpoint is stored."""
    variant = job.variant
    return msgspec.json.encode(
        {
            "version": __version__,
            "case": _encode_case(job.scenario.case),
            "start": job.scenario.start,
            "method": variant.method,
            "code": variant.code,
            "settings": json_text(dict(variant.own_settings), tagged=True),
            "options": {"seed": job.seed, **job.options},
            "seconds": seconds,
        }
    )


def work(request: bytes, saved: bytes | None) -> Reply:
    """Execute the requested run, from the checkpoint `saved` if any, until it ends or pauses."""
    fields = msgspec.json.decode(request)
    if (version := fields["version"]) != __version__:
        return FAILED, version_mismatch(platform.node(), __version__, version).encode(), ""
    time_slice = _TimeSlice(saved, fields["seconds"])
    return *_outcome(fields, time_slice), time_slice.notice


def _outcome(fields: dict[str, Any], time_slice: "_TimeSlice") -> tuple[str, bytes]:
    try:
        with warnings.catch_warnings():  # The study has warned of its start once, for all runs.
            warnings.filterwarnings("ignore", "start: the limit `evaluations`", InputWarning)
            result = _solve_request(fields, time_slice)
    except BaseException as error:  # a user's code may also raise SystemExit
        kind = BAD_CHECKPOINT if time_slice.loading and isinstance(error, InputError) else FAILED
        return kind, failure_in_words(error).encode(errors="backslashreplace")
    if result.stopped == "callback" and time_slice.state:
        return PAUSED, checkpoint.encode(time_slice.state)
    if result.stopped in ("interrupted", "too_large"):
        return FAILED, (result.reason or "the worker was interrupted").encode()
    return FINISHED, b"".join(result_json(result))


def _solve_request(fields: dict[str, Any], time_slice: "_TimeSlice") -> Result:
    case = _decode_case(fields["case"])
    start = [design_from_document(case, entry) for entry in fields["start"]]
    method, options = fields["method"], fields["options"] | {"start": start}
    if fields["code"]:  # a function cannot be paused, so it runs in one piece
        function = Code(**fields["code"]).load(method, untagged(json.loads(fields["settings"])))
        return solve(case, function, **options)
    return solve(case, method, callback=time_slice.expired, checkpoint=time_slice, **options)


def version_mismatch(worker: str, theirs: str | None, ours: str) -> str:
    """Return the error message for a worker that has another version of mfsn, or none."""
    has = f"mfsn {theirs}" if theirs else "no mfsn"
    return f"the worker {worker} has {has}, and this batch has mfsn {ours}; install that one there"


class _TimeSlice:
    """The part of a run between two pauses. It holds the checkpoint in memory, not in a file."""

    every = math.inf

    def __init__(self, saved: bytes | None, seconds: float) -> None:
        self._saved, self._seconds = saved, seconds
        self._began: float | None = None
        self.state: RunState | None = None
        self.notice = ""
        self.loading = False

    def expired(self, _: Progress) -> bool:
        if self._began is None:  # every time slice must do at least one step
            self._began = time.perf_counter()
            return False
        return time.perf_counter() - self._began >= self._seconds

    def _load(self, case: Case, restore: Restore) -> bool:
        if self._saved is None:
            return False
        self.loading = True
        self.notice = restore(checkpoint.decode(case, self._saved)) or ""
        self.loading = False
        return True

    def _save(self, state: RunState) -> None:
        self.state = state


@lru_cache(maxsize=8)
def _encode_case(case: Case) -> str:
    return msgspec.json.encode(case_document(case)).decode()


@lru_cache(maxsize=8)
def _decode_case(text: str) -> Case:
    return case_from_document(msgspec.json.decode(text))
