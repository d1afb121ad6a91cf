"""What a worker does. Bytes go in and bytes come out, so it needs no file and shares no class."""

import json
import math
import platform
import time
from functools import lru_cache
from typing import Any

import msgspec

from ..._version import __version__
from ...io import _checkpoint as checkpoint
from ...io._case_file import case_document, case_from_document
from ...io._design_file import design_from_document
from ...io._method_file import Code, failure_in_words
from ...io._result_file import result_json
from ...model._case import Case
from ...model._errors import InputError
from ...result._result import Result
from ...search._limits import Progress
from ...search._saver import Restore
from ...search._solve import solve
from ...search._state import RunState
from .._study import Job

FINISHED, PAUSED, FAILED, BAD_CHECKPOINT = "finished", "paused", "failed", "bad checkpoint"
# One of those; a result file, a checkpoint, or a cause in words; and a notice for the user, or "".
Reply = tuple[str, bytes, str]


def order_for(job: Job, seconds: float) -> bytes:
    """The worker pauses after `seconds`, so that the batch can store a checkpoint."""
    variant = job.variant
    return msgspec.json.encode(
        {
            "version": __version__,
            "case": _text_of(job.scenario.case),
            "start": job.scenario.start,
            "method": variant.method,
            "code": variant.code,
            "settings": json.dumps(dict(variant.own_settings)),  # msgspec would turn inf into null
            "options": {"seed": job.seed, **job.options},
            "seconds": seconds,
        }
    )


def work(order: bytes, saved: bytes | None) -> Reply:
    terms = msgspec.json.decode(order)
    if terms["version"] != __version__:
        return FAILED, other_version(platform.node(), __version__, terms["version"]).encode(), ""
    shift = _Shift(saved, terms["seconds"])
    return *_outcome(terms, shift), shift.notice


def _outcome(terms: dict[str, Any], shift: "_Shift") -> tuple[str, bytes]:
    try:
        result = _solved(terms, shift)
    except BaseException as error:  # a user's code may also exit
        kind = BAD_CHECKPOINT if shift.loading and isinstance(error, InputError) else FAILED
        return kind, failure_in_words(error).encode(errors="backslashreplace")
    if result.stopped == "callback" and shift.state:
        return PAUSED, checkpoint.encode(shift.state)
    if result.stopped in ("interrupted", "too_large"):
        return FAILED, (result.reason or "the worker was interrupted").encode()
    return FINISHED, b"".join(result_json(result))


def _solved(terms: dict[str, Any], shift: "_Shift") -> Result:
    case = _case_of(terms["case"])
    start = [design_from_document(case, entry) for entry in terms["start"]]
    options = terms["options"] | {"start": start}
    if terms["code"]:  # a function cannot be paused, so it runs in one piece
        method = Code(**terms["code"]).load(terms["method"], json.loads(terms["settings"]))
        return solve(case, method, **options)
    return solve(case, terms["method"], callback=shift.over, checkpoint=shift, **options)


def other_version(worker: str, theirs: str | None, ours: str) -> str:
    has = f"mfsn {theirs}" if theirs else "no mfsn"
    return f"the worker {worker} has {has}, and this batch has mfsn {ours}; install that one there"


class _Shift:
    """One spell of work on a run, whose state is kept in memory."""

    every = math.inf

    def __init__(self, saved: bytes | None, seconds: float) -> None:
        self._saved, self._seconds = saved, seconds
        self._began: float | None = None
        self.state: RunState | None = None
        self.notice = ""
        self.loading = False

    def over(self, _: Progress) -> bool:
        if self._began is None:  # so that every shift does at least one step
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
def _text_of(case: Case) -> str:
    return msgspec.json.encode(case_document(case)).decode()


@lru_cache(maxsize=8)
def _case_of(text: str) -> Case:
    return case_from_document(msgspec.json.decode(text))
