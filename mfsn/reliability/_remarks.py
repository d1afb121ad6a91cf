"""Remarks that every output format shows beside the figures."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..model._case import Case
from ..model._design import Design, ScoredDesign
from ..model._numbered import numbered
from ..model._population import arrays_of, fitted
from ..model._words import chance, plural
from ._evaluate import evaluate
from ._line_flows import Flows

# A token line has one machine at this share of its stations or more, and makes less than this
# share of what the largest line does.
_SINGLE_STATIONS, _SMALL_OUTPUT = 0.75, 0.4


def as_installed(case: Case) -> ScoredDesign | None:
    """Score the installed plant with no changes, or return None if nothing is installed."""
    if (today := case.installed) is None:
        return None
    case = _allowing(case, today)
    today = fitted(case, today)
    arrays = today.supplier, today.count
    score = evaluate(case, *arrays)
    return ScoredDesign(*arrays, score.cost, score.reliability, score.unreliability, score.purchase)


def today_in_words(case: Case) -> list[str]:
    if (today := as_installed(case)) is None:
        return []
    met = f"meets the demand with probability {chance(today.reliability, today.unreliability)}"
    return [
        f"As it stands, the installed plant makes at most {_flows(case, today).capacity:,} good"
        f" units, and {met if today.reliability else 'cannot meet the demand'}."
    ]


def token_lines_in_words(case: Case, recommended: Iterable[Design]) -> list[str]:
    """Warn of a design that has barely equipped lines beside very large ones.

    With no limit on room, such designs are optimal, because spares do the most good in a few large
    lines.
    """
    if case.room is not None:
        return []
    for design in recommended:
        if tokens := _token_lines(case, design):
            return [
                f"A recommended design has {plural(tokens, 'token line')} beside stations of up to"
                f" {design._machines.max():,} machines; if your floor cannot hold those, or a line"
                " may be left out, say so with --room and --min-lines."
            ]
    return []


def _token_lines(case: Case, design: Design) -> int:
    """Count the lines that have a token part in some section."""
    spans = numbered(case).section_spans
    outputs = _flows(case, design).capacities.reshape(len(spans), -1)
    single = np.array([(design._machines[:, span] == 1).mean(axis=1) for span in spans])
    small = outputs < _SMALL_OUTPUT * outputs.max(axis=1, keepdims=True)
    return int((small & (single >= _SINGLE_STATIONS)).any(axis=0).sum())


def _flows(case: Case, design: Design) -> Flows:
    case = _allowing(case, design)
    supplier, count = arrays_of(case, [design])
    return Flows(case, supplier[0], count[0])


def _allowing(case: Case, design: Design) -> Case:
    """Raise the case's mixing to fit a design, since an installed plant may exceed it."""
    return case if design._mixing <= case.mixing else replace(case, mixing=design._mixing)
