"""What a result's page knows. It evaluates nothing itself, so it agrees with `mfsn choose`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from .._core.common.kernel import LEAST_CHANCE
from ..decision._compromise import checked_weights, compromise_of
from ..model._bill import Row, bill_of
from ..model._case import Case
from ..model._design import ScoredDesign
from ..model._layout import kinds_of, stations_of
from ..model._numbered import numbered
from ..model._population import lines_of
from ..model._words import bill_in_words, figures_of, headroom_in_words, money, percent
from ..reliability._headroom import THIN
from ..reliability._line_flows import Flows
from ..reliability._sensitivity import Sensitivity
from ..result._choice import contenders
from ..result._odds import EQUAL_ODDS, odds_of
from ..result._plot import nines
from ..result._result import Result
from ._reasons import Reasons

_SLIDER_STEPS = 100


def page_data(result: Result, reasons: Reasons, result_file: str) -> dict[str, Any]:
    case = result.case
    designs = result.front or tuple(filter(None, [result.nearest]))
    loops = [(at, back_to) for at, back_to in enumerate(numbered(case).back_to) if back_to >= 0]
    data = {"processes": case.processes, "loops": loops, "peak": numbered(case).peak}
    data |= {"words": list(map(figures_of, designs))}
    data |= _shared_kinds(case, designs) | _shared_bills(case, designs)
    if result.front:
        data |= _front(result, reasons, result_file) | _reasons(reasons)
    return data


def _front(result: Result, reasons: Reasons, result_file: str) -> dict[str, Any]:
    front = result.front
    cost, met, missed = np.array([(d.cost, d.reliability, d.unreliability) for d in front]).T
    margins: list[dict[str, Any]] = [
        {"odds": list(map(odds_of, front)), "picks": _picks(cost, met, list(range(len(front))))}
    ]
    for margin, (raised_met, raised_missed) in reasons.margins().items():
        odds = np.divide(
            raised_missed, raised_met, out=0 * cost + np.inf, where=raised_met > LEAST_CHANCE
        )
        margins.append(
            {
                "words": percent(margin),
                "thin": margin == THIN,
                "odds": [float(f"{value:.14g}") if value < math.inf else None for value in odds],
                "picks": _picks(cost, raised_met, contenders(cost, odds, result._min_reliability)),
                "caveat": result._advice.only_this_front(margin, result_file),
            }
        )
    return {
        "cost": cost.tolist(),
        "nines": nines(missed).round(4).tolist(),
        "lines": [int(design._built.sum()) for design in front],
        "proven": result._proven,
        "tie": EQUAL_ODDS,
        "compromises": [(*item.weights, item.index) for item in result.compromises],
        "margins": margins,
    }


def _picks(cost: Floats, met: Floats, places: list[int]) -> list[int]:
    """For each place of the slider, the compromise among these designs; -1 if there are none."""
    matrix, steps = np.column_stack([met, cost])[places], _SLIDER_STEPS
    weights = (checked_weights((n / steps, (steps - n) / steps)) for n in range(steps + 1))
    return [places[compromise_of(matrix, pair).index] if places else -1 for pair in weights]


def _reasons(reasons: Reasons) -> dict[str, Any]:
    curves = reasons.affordable_curves
    quotes: dict[tuple[str, ...], int] = {}

    def row(item: Sensitivity) -> tuple[int, str]:
        words = item.process, item.supplier, f"{item.figure} {item.quoted:.6g} to {item.worse:.6g}"
        return quotes.setdefault(words, len(quotes)), f"{abs(item.gain):.3g}"

    worst = {
        place: [row(item) for item in items if item.gain < 0]
        for place, items in reasons.affordable_quotes().items()
    }
    return {
        "demands": reasons.demands,
        "thin": THIN,
        "curves": {place: [float(f"{m:.3g}") for m in c.missed] for place, c in curves.items()},
        "headrooms": {p: (c.headroom, headroom_in_words(c.headroom)) for p, c in curves.items()},
        "worstQuotes": worst,
        "quotes": list(quotes),
    }


def _shared_bills(case: Case, designs: Sequence[ScoredDesign]) -> dict[str, Any]:
    """Bills have most rows in common, so each row is stored once, with the machines that it has."""
    numbers: dict[Row, int] = {}
    machines: dict[int, tuple[int, int]] = {}
    offers = {offer: number for number, offer in enumerate(numbered(case).offers)}
    bills, summaries = [], []
    for bill in (bill_of(case, design) for design in designs):
        bills.append([numbers.setdefault(row, len(numbers)) for row in bill.rows()])
        summaries.append(bill_in_words(case, bill))
        for item in bill.items:
            machines[numbers[next(bill.rows_of(item))]] = (
                offers[item.offer],
                item.kept + item.bought,
            )
    return {
        "bills": bills,
        "billRows": [[c if isinstance(c, str) else money(c) for c in row] for row in numbers],
        "machines": machines,
        "offers": [(offer.process, offer.supplier) for offer in offers],
        "summaries": summaries,
    }


def _shared_kinds(case: Case, designs: Sequence[ScoredDesign]) -> dict[str, Any]:
    """Likewise each kind of line, and each station. A design is rows of a kind and its lines."""
    kinds: dict[bytes, tuple[int, list[int]]] = {}
    stations: dict[tuple[str, str], int] = {}
    layouts, models = [], []
    for design in designs:
        rows = []
        for kind in kinds_of(case, design):
            if kind.key not in kinds:
                line = stations_of(case, design, kind.lines[0])
                words = (station.words("\u00d7", "\n") for station in line)
                kinds[kind.key] = len(kinds), [stations.setdefault(w, len(stations)) for w in words]
                models.append((design, kind.lines[0]))
            rows.append((kinds[kind.key][0], len(kind.lines), kind.label))
        layouts.append(rows)
    data = {"designs": layouts, "kinds": [k for _, k in kinds.values()], "stations": list(stations)}
    return data | (_flows(case, models) if models else {})


def _flows(case: Case, models: Sequence[tuple[ScoredDesign, int]]) -> dict[str, Any]:
    """For each kind: its capacity, its bottleneck, and each station's use at that capacity, in
    thousandths. Lines share the demand by capacity, so one factor for a design scales those.
    """
    flows = Flows(case, *lines_of(case, models))
    used = 1000 * flows.utilisation_per_unit() * flows.capacities[:, None]
    return {
        "capacities": flows.capacities.tolist(),
        "bottlenecks": flows.bottlenecks.tolist(),
        "uses": used.round(1).tolist(),
    }
