"""Design files, which name their suppliers."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..model import _checks as check
from ..model import _limits as limits
from ..model._case import Case, require_case
from ..model._design import Design, ScoredDesign
from ..model._errors import InputError, located
from ..model._population import checked_design
from ._atomic import write_text
from ._case_file import PathLike, plain
from ._documents import as_list, read_json, with_keys

# What `mfsn choose --json` adds to a design. Its output is a design file too.
_FIGURES = ("cost", "reliability", "unreliability", "index", "weights", "closeness", "proven")


def load_design(case: Case, path: PathLike) -> Design:
    """Read a design for this case."""
    require_case(case)
    with located(path):
        return design_from_document(case, read_json(Path(path)))


def save_design(case: Case, design: Design, path: PathLike) -> None:
    """Write a design, with its figures if it has them."""
    checked_design(case, design.supplier, design.count)
    write_text(Path(path), json.dumps(design_document(case, design), ensure_ascii=False) + "\n")


def design_document(case: Case, design: Design) -> dict[str, Any]:
    document: dict[str, Any] = {}
    if isinstance(design, ScoredDesign):
        document["cost"] = plain(design.cost)
        document["reliability"] = design.reliability
        document["unreliability"] = design.unreliability
    document["supplier"] = [
        [names[index] for names, index in zip(case.suppliers, row, strict=True)]
        for row in design.supplier.tolist()
    ]
    document["count"] = design.count.tolist()
    return document


def design_from_document(case: Case, document: object) -> Design:
    if isinstance(document, dict) and "front" in document:
        raise InputError("this is a whole result; `mfsn choose RESULT --json` picks a design")
    keys = with_keys(document, ["supplier", "count"], _FIGURES)
    names, counts = _rows(case, "supplier", keys["supplier"]), _rows(case, "count", keys["count"])
    supplier, count = np.empty((2, case.lines, len(case.processes)), dtype=np.int32)
    for line in range(case.lines):
        try:
            supplier[line] = list(map(tuple.index, case.suppliers, names[line]))
            if not all(type(n) is int and 1 <= n <= limits.COUNT for n in counts[line]):
                raise ValueError
        except ValueError:
            supplier[line] = _checked_line(case, line, names[line], counts[line])
        count[line] = counts[line]
    return Design(supplier, count)


def _checked_line(case: Case, line: int, names: list[Any], counts: list[Any]) -> list[int]:
    """The slow way to a line's suppliers, which can say what is wrong."""
    indices = []
    for process, known, name, count in zip(
        case.processes, case.suppliers, names, counts, strict=True
    ):
        with located(f"line {line + 1}, {check.shown(process)}"):
            indices.append(
                known.index(check.one_of("supplier", check.text("supplier", name), known))
            )
            check.whole("count", count, 1, limits.COUNT)
    return indices


def _rows(case: Case, name: str, value: object) -> list[list[Any]]:
    rows = as_list(name, value)
    if len(rows) != case.lines:
        raise InputError(f"{name} has {len(rows)} rows; give one for each of {case.lines} lines")
    for line, row in enumerate(rows, 1):
        if len(as_list(f"row {line} of {name}", row)) != len(case.processes):
            raise InputError(
                f"row {line} of {name} has {len(row)} entries;"
                f" give one for each of {len(case.processes)} processes"
            )
    return rows
