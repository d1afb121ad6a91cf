"""Design files, which name their suppliers."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..model import _checks as check
from ..model import _limits as limits
from ..model._case import Case, require_case
from ..model._design import Design, ScoredDesign
from ..model._errors import InputError, located
from ..model._population import checked_design, least_count, with_all_lines
from ._atomic import write_text
from ._documents import PathLike, as_list, plain, read_json, with_keys

# What `mfsn choose --json` adds to a design. Its output is a design file too.
_FIGURES: tuple[str, ...] = (
    "cost",
    "reliability",
    "unreliability",
    "index",
    "weights",
    "closeness",
    "proven",
)
_FIGURES += ("lines", "kept", "retired", "bought", "uses", "bill", "as_installed")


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
        [names[index] if n else None for names, index, n in zip(case.suppliers, *row, strict=True)]
        for row in zip(design.supplier.tolist(), design.count.tolist(), strict=True)
    ]
    document["count"] = design.count.tolist()
    return document


def design_from_document(case: Case, document: object) -> Design:
    least = least_count(case)
    design = named_design(dict(zip(case.processes, case.suppliers, strict=True)), document, least)
    design = with_all_lines(case, design)
    if (given := len(design.count)) != case.lines:
        raise InputError(f"supplier has {given} rows; give one for each of {case.lines} lines")
    return design


def named_design(suppliers: Mapping[str, tuple[str, ...]], document: object, least: int) -> Design:
    """With as many lines as the document has. `suppliers` are those of each process."""
    if isinstance(document, dict) and "front" in document:
        raise InputError("this is a whole result; `mfsn choose RESULT --json` picks a design")
    keys = with_keys(document, ["supplier", "count"], _FIGURES)
    names, counts = (_rows(name, keys[name], len(suppliers)) for name in ("supplier", "count"))
    if len(counts) != len(names):
        raise InputError(f"count has {len(counts)} rows, and supplier has {len(names)}")
    supplier, count = np.empty((2, len(names), len(suppliers)), dtype=np.int32)
    for line, (chosen, machines) in enumerate(zip(names, counts, strict=True)):
        try:
            if not all(type(n) is int and least <= n <= limits.COUNT for n in machines):
                raise ValueError
            left_out = not any(machines) and not any(chosen)
            supplier[line] = 0 if left_out else list(map(tuple.index, suppliers.values(), chosen))
        except ValueError:
            supplier[line] = _checked_line(suppliers, line, chosen, machines, least)
        count[line] = machines
    return Design(supplier, count)


def _checked_line(
    suppliers: Mapping[str, tuple[str, ...]],
    line: int,
    names: list[Any],
    counts: list[Any],
    least: int,
) -> list[int]:
    """The slow way to a line's suppliers, which can say what is wrong."""
    indices = []
    for (process, known), name, count in zip(suppliers.items(), names, counts, strict=True):
        with located(f"line {line + 1}, {check.shown(process)}"):
            if not check.whole("count", count, least, limits.COUNT) and name in (None, ""):
                name = known[0]
            indices.append(
                known.index(check.one_of("supplier", check.text("supplier", name), known))
            )
    return indices


def _rows(name: str, value: object, processes: int) -> list[list[Any]]:
    rows = as_list(name, value)
    for line, row in enumerate(rows, 1):
        if len(as_list(f"row {line} of {name}", row)) != processes:
            raise InputError(
                f"row {line} of {name} has {len(row)} entries;"
                f" give one for each of {processes} processes"
            )
    return rows
