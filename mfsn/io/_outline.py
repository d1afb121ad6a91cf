"""A result file's figures without its designs, read many times faster than the whole."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from ..model._errors import InputError
from ..result._history import TARGETS, Snapshot
from ._documents import MOST_JSON
from ._text import read_bytes


class Point(msgspec.Struct, gc=False):
    cost: Annotated[float, msgspec.Meta(ge=0)]
    reliability: Annotated[float, msgspec.Meta(gt=0, le=1)]
    unreliability: Annotated[float, msgspec.Meta(ge=0, le=1)]
    supplier: msgspec.Raw
    count: msgspec.Raw


class Outline(msgspec.Struct):
    format: Literal[1, 2]
    case: msgspec.Raw
    seed: int
    version: str
    time: float
    evaluations: int
    iterations: int
    stopped: str
    proven_up_to: float | None
    reason: str | None
    front: list[Point]
    history: list[Snapshot] = []


_DECODER = msgspec.json.Decoder(Outline)


def read_outline(path: Path) -> Outline:
    try:
        outline = _DECODER.decode(read_bytes(path, MOST_JSON))
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(str(error)) from None
    if any(cheaper.cost >= dearer.cost for cheaper, dearer in pairwise(outline.front)):
        raise InputError("its front is out of order")
    if any(len(snapshot.costs) != TARGETS for snapshot in outline.history):
        raise InputError("its history is incomplete")
    return outline
