"""Reports as single HTML files that need no network."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from importlib.resources import files
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._version import __version__
from ..decision._compromise import checked_weights, compromise_of
from ..io._atomic import write_text
from ..io._documents import PathLike
from ..model._bill import Row, bill_columns, bill_of
from ..model._case import Case
from ..model._design import ScoredDesign
from ..model._layout import kinds_of, stations_of
from ..model._numbered import numbered
from ..model._words import bill_in_words, figures_of, money, plant_of, plural, site_of
from ..search._odds import EQUAL_ODDS, odds_of
from ..search._result import Result
from ..search.views._plot import nines, nines_ticks

if TYPE_CHECKING:
    from ..study._analysis import Analysis

_SLIDER_STEPS = 100
_MOST_ROWS, _MOST_SCENARIOS = 300, 40  # on a study's page; its files have them all


def save_report(result: Result, path: PathLike) -> None:
    """Write a page on which to explore the front, and each design's machines."""
    script = files("plotly") / "package_data" / "plotly.min.js"
    page = _render(
        "result.html",
        title=result.case.name,
        result=result,
        plant=plant_of(result.case),
        proof=result._proof_in_words(),
        site=site_of(result.case),
        remarks=result._remarks(),
        columns=bill_columns(result.case),
        data=_data(result),
        plotly=script.read_text(encoding="utf-8") if result.front else "",
    )
    write_text(Path(path), page)


def save_study_page(analysis: Analysis, figures: Mapping[str, list[Path]], path: Path) -> None:
    pictures = {
        label: [(file.stem, base64.b64encode(file.read_bytes()).decode()) for file in paths]
        for label, paths in islice(figures.items(), _MOST_SCENARIOS)
    }
    statuses = [s for one in analysis.scored for trials in one.trials for s in trials.status]
    beaten = sum(len(one.new_records) for one in analysis.scored)
    page = _render(
        "study.html",
        title=analysis.study.name,
        analysis=analysis,
        runs=len(statuses),
        absent=sum(status in ("failed", "damaged", "missing") for status in statuses),
        new_records=plural(beaten, "new record") if beaten else "",
        most_rows=_MOST_ROWS,
        pictures=pictures,
        more_pictures=len(figures) > len(pictures),
    )
    write_text(path, page)


def _render(template: str, **values: Any) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("mfsn.report", "page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(version=__version__, **values)


def _data(result: Result) -> dict[str, Any]:
    case = result.case
    designs = result.front or tuple(filter(None, [result.nearest]))
    missed = np.array([design.unreliability for design in result.front])
    # The page looks its choices up, so that TOPSIS exists once and `mfsn choose` agrees with it.
    matrix = np.array([(design.reliability, design.cost) for design in result.front])
    shares = [
        (n / _SLIDER_STEPS, (_SLIDER_STEPS - n) / _SLIDER_STEPS) for n in range(_SLIDER_STEPS + 1)
    ]
    return {
        "processes": case.processes,
        "loops": [
            (at, back_to) for at, back_to in enumerate(numbered(case).back_to) if back_to >= 0
        ],
        "cost": [design.cost for design in result.front],
        "odds": [odds_of(design) for design in result.front],
        "nines": nines(missed).round(4).tolist(),
        "ticks": list(nines_ticks(missed).items()) if result.front else [],
        "words": list(map(figures_of, designs)),
        "proven": result._proven,
        "tie": EQUAL_ODDS,
        "compromises": [(*item.weights, item.index) for item in result.compromises],
        "picks": [compromise_of(matrix, checked_weights(w)).index for w in shares if result.front],
        **_shared_kinds(case, designs),
        **_shared_bills(case, designs),
    }


def _shared_bills(case: Case, designs: Sequence[ScoredDesign]) -> dict[str, Any]:
    """Bills have most rows in common, so each row is stored once."""
    numbers: dict[Row, int] = {}
    bills, summaries = [], []
    for bill in (bill_of(case, design) for design in designs):
        bills.append([numbers.setdefault(row, len(numbers)) for row in bill.rows()])
        summaries.append(bill_in_words(case, bill))
    cells = [[cell if isinstance(cell, str) else money(cell) for cell in row] for row in numbers]
    return {"bills": bills, "billRows": cells, "summaries": summaries}


def _shared_kinds(case: Case, designs: Sequence[ScoredDesign]) -> dict[str, Any]:
    """Likewise each kind of line, and each station. A design is rows of a kind and its lines."""
    kinds: dict[bytes, tuple[int, list[int]]] = {}
    stations: dict[tuple[str, str], int] = {}
    layouts = []
    for design in designs:
        rows = []
        for kind in kinds_of(case, design):
            if kind.key not in kinds:
                line = stations_of(case, design, kind.lines[0])
                words = (station.words("\u00d7", "\n") for station in line)
                kinds[kind.key] = len(kinds), [stations.setdefault(w, len(stations)) for w in words]
            rows.append((kinds[kind.key][0], len(kind.lines), kind.label))
        layouts.append(rows)
    return {"designs": layouts, "kinds": [k for _, k in kinds.values()], "stations": list(stations)}
