"""The data that is embedded in a result's page.

The page's scripts evaluate no designs themselves, so they agree with `mfsn choose`.
"""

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
from ..result._choice import nondominated_in_range
from ..result._odds import EQUAL_ODDS, odds_of
from ..result._plot import nines
from ..result._result import Result
from ._diagnostics import Diagnostics, probability_rows

_SLIDER_STEPS = 100


def page_data(result: Result, diagnostics: Diagnostics, result_file: str) -> dict[str, Any]:
    case = result.case
    designs = result.front or tuple(filter(None, [result.nearest]))
    loops = [(at, back_to) for at, back_to in enumerate(numbered(case).back_to) if back_to >= 0]
    data = {"processes": case.processes, "loops": loops, "peak": numbered(case).peak}
    data |= {"words": list(map(figures_of, designs))}
    data |= _shared_kinds(case, designs) | _shared_bills(case, designs)
    if result.front:
        data |= _front_data(result, diagnostics, result_file) | _diagnostics_data(diagnostics)
    return data


def _front_data(result: Result, diagnostics: Diagnostics, result_file: str) -> dict[str, Any]:
    front = result.front
    cost = np.array([design.cost for design in front])
    reliability, unreliability = probability_rows(front)
    picks = _slider_compromises(cost, reliability, list(range(len(front))))
    margins: list[dict[str, Any]] = [{"odds": list(map(odds_of, front)), "picks": picks}]
    for margin, (at_margin, failure) in diagnostics.margins().items():
        odds = np.divide(failure, at_margin, out=0 * cost + np.inf, where=at_margin > LEAST_CHANCE)
        candidates = nondominated_in_range(cost, odds, result._min_reliability)
        margins.append(
            {
                "words": percent(margin),
                "thin": margin == THIN,
                "odds": [float(f"{value:.14g}") if value < math.inf else None for value in odds],
                "picks": _slider_compromises(cost, at_margin, candidates),
                "caveat": result._advice.margin_caveat(margin, result_file),
            }
        )
    return {
        "cost": cost.tolist(),
        "nines": nines(unreliability).round(4).tolist(),
        "lines": [int(design._built.sum()) for design in front],
        "proven": result._proven,
        "tie": EQUAL_ODDS,
        "compromises": [(*item.weights, item.index) for item in result.compromises],
        "margins": margins,
    }


def _slider_compromises(cost: Floats, reliability: Floats, positions: list[int]) -> list[int]:
    """Return the compromise among `positions` for each step of the weight slider, or -1 if none."""
    matrix, steps = np.column_stack([reliability, cost])[positions], _SLIDER_STEPS
    weights = (checked_weights((n / steps, (steps - n) / steps)) for n in range(steps + 1))
    return [positions[compromise_of(matrix, pair).index] if positions else -1 for pair in weights]


def _diagnostics_data(diagnostics: Diagnostics) -> dict[str, Any]:
    curves = diagnostics.affordable_curves
    quotes: dict[tuple[str, ...], int] = {}

    def row(item: Sensitivity) -> tuple[int, str]:
        words = item.process, item.supplier, f"{item.figure} {item.quoted:.6g} to {item.worse:.6g}"
        return quotes.setdefault(words, len(quotes)), f"{abs(item.gain):.3g}"

    worst = {
        position: [row(item) for item in items if item.gain < 0]
        for position, items in diagnostics.affordable_quotes().items()
    }
    return {
        "demands": diagnostics.demands,
        "thin": THIN,
        "curves": {p: [float(f"{q:.3g}") for q in c.unreliability] for p, c in curves.items()},
        "headrooms": {p: (c.headroom, headroom_in_words(c.headroom)) for p, c in curves.items()},
        "worstQuotes": worst,
        "quotes": list(quotes),
    }


def _shared_bills(case: Case, designs: Sequence[ScoredDesign]) -> dict[str, Any]:
    """Encode the designs' bills. They have most rows in common, so each row is stored once."""
    numbers: dict[Row, int] = {}
    machines: dict[int, tuple[int, int]] = {}
    offers = {offer: number for number, offer in enumerate(numbered(case).offers)}
    bills, summaries = [], []
    for bill in (bill_of(case, design) for design in designs):
        bills.append([numbers.setdefault(row, len(numbers)) for row in bill.rows()])
        summaries.append(bill_in_words(case, bill))
        for item in bill.items:
            number = numbers[next(bill.rows_of(item))]
            machines[number] = offers[item.offer], item.kept + item.bought
    return {
        "bills": bills,
        "billRows": [[c if isinstance(c, str) else money(c) for c in row] for row in numbers],
        "machines": machines,
        "offers": [(offer.process, offer.supplier) for offer in offers],
        "summaries": summaries,
    }


def _shared_kinds(case: Case, designs: Sequence[ScoredDesign]) -> dict[str, Any]:
    """Encode the layouts, with each distinct kind of line and each distinct station stored once.

    A design becomes a row for each of its kinds: the kind, its number of lines, and their label.
    """
    kinds: dict[bytes, tuple[int, list[int]]] = {}
    stations: dict[tuple[str, str], int] = {}
    layouts, examples = [], []
    for design in designs:
        rows = []
        for kind in kinds_of(case, design):
            if kind.key not in kinds:
                line = stations_of(case, design, kind.lines[0])
                words = (station.words("\u00d7", "\n") for station in line)
                kinds[kind.key] = len(kinds), [stations.setdefault(w, len(stations)) for w in words]
                examples.append((design, kind.lines[0]))
            rows.append((kinds[kind.key][0], len(kind.lines), kind.label))
        layouts.append(rows)
    data = {"designs": layouts, "kinds": [k for _, k in kinds.values()], "stations": list(stations)}
    return data | (_utilisation_data(case, examples) if examples else {})


def _utilisation_data(case: Case, examples: Sequence[tuple[ScoredDesign, int]]) -> dict[str, Any]:
    """Return each kind of line's capacity, its bottleneck, and its stations' utilisations.

    Utilisations are in thousandths, with the line at full capacity. Lines share the demand in
    proportion to capacity, so the page scales them by a single factor for each design.
    """
    flows = Flows(case, *lines_of(case, examples))
    used = 1000 * flows.utilisation_per_unit() * flows.capacities[:, None]
    return {
        "capacities": flows.capacities.tolist(),
        "bottlenecks": flows.bottlenecks.tolist(),
        "uses": used.round(1).tolist(),
    }
