"""Reading and writing design files, which identify suppliers by name."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..model import _checks as check
from ..model import _size_limits as limits
from ..model._case import Case, require_case
from ..model._design import Design, ScoredDesign, with_mixing
from ..model._errors import InputError, located
from ..model._population import checked_design, fitted, least_count
from ._atomic import write_text
from ._documents import PathLike, as_list, plain, read_json, with_keys

# `mfsn choose --json` adds these keys to a design, and its output must load as a design file.
_OUTPUT_KEYS: tuple[str, ...] = ("cost", "reliability", "unreliability")
_OUTPUT_KEYS += ("index", "weights", "closeness", "proven")
_OUTPUT_KEYS += ("lines", "kept", "retired", "bought", "uses", "bill", "as_installed")
_OUTPUT_KEYS += ("headroom", "holding", "at_margin")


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
    return document | design_tables(case, design, [None] * len(case.processes))


def design_tables(case: Case, design: Design, blank: Sequence[str | None]) -> dict[str, Any]:
    """Return a design's `supplier` and `count` tables, with lists for a mixed station.

    `blank` gives, for each process, the supplier name to write for an empty station.
    """
    supplier, count = design._layers
    counts = count[0].tolist()
    names: list[list[Any]] = [
        [
            known[index] if n else none
            for known, none, index, n in zip(case.suppliers, blank, *row, strict=True)
        ]
        for row in zip(supplier[0].tolist(), counts, strict=True)
    ]
    for line, process in np.argwhere(count[1:].any(axis=0)).tolist():
        used = count[:, line, process] > 0
        counts[line][process] = count[used, line, process].tolist()
        names[line][process] = [case.suppliers[process][n] for n in supplier[used, line, process]]
    return {"supplier": names, "count": counts}


def design_from_document(case: Case, document: object) -> Design:
    least = least_count(case)
    design = named_design(dict(zip(case.processes, case.suppliers, strict=True)), document, least)
    design = fitted(case, design)
    if (given := len(design.count)) != case.lines:
        raise InputError(f"supplier has {given} rows; give one for each of {case.lines} lines")
    return design


def named_design(suppliers: Mapping[str, tuple[str, ...]], document: object, least: int) -> Design:
    """Parse a design document into a design with as many lines as the document has.

    `suppliers` maps each process to its suppliers' names, and `least` is the smallest valid count.
    """
    if isinstance(document, dict) and "front" in document:
        raise InputError("this is a whole result; `mfsn choose RESULT --json` picks a design")
    keys = with_keys(document, ["supplier", "count"], _OUTPUT_KEYS)
    names, counts = (_matrix(name, keys[name], len(suppliers)) for name in ("supplier", "count"))
    if len(counts) != len(names):
        raise InputError(f"count has {len(counts)} rows, and supplier has {len(names)}")
    arrays = np.zeros((2, len(names), len(suppliers), 1), dtype=np.int32)
    for line, (chosen, machines) in enumerate(zip(names, counts, strict=True)):
        try:
            if not all(type(n) is int and least <= n <= limits.COUNT for n in machines):
                raise ValueError
            if any(machines) or any(chosen):
                arrays[:, line, :, 0] = list(map(tuple.index, suppliers.values(), chosen)), machines
        except ValueError:  # The slow path reads mixed stations and explains any error.
            for index, (process, known) in enumerate(suppliers.items()):
                with located(f"line {line + 1}, {check.shown(process)}"):
                    station = _checked_station(known, chosen[index], machines[index], least)
                if (more := len(station) - arrays.shape[-1]) > 0:
                    arrays = np.pad(arrays, [(0, 0)] * 3 + [(0, more)])
                arrays[:, line, index, : len(station)] = np.transpose(station)
    return with_mixing(Design(*arrays), 1)


def _checked_station(
    known: tuple[str, ...], names: object, counts: object, least: int
) -> list[tuple[int, int]]:
    """Validate one station, and return its pairs of supplier index and machine count."""
    if not isinstance(names, list) and not isinstance(counts, list):
        names, counts = [names], [counts]
    if not (isinstance(names, list) and isinstance(counts, list) and len(names) == len(counts)):
        raise InputError(
            f"supplier is {check.shown(names)} and count is {check.shown(counts)};"
            " a mixed station has two lists of the same length"
        )
    check.whole("the number of suppliers", len(names), 0, limits.MIXING)
    station = []
    for name, count in zip(names or [None], counts or [0], strict=True):
        machines = check.whole("count", count, least, limits.COUNT)
        text = known[0] if not machines and name in (None, "") else check.text("supplier", name)
        station.append((known.index(check.one_of("supplier", text, known)), machines))
    return station


def _matrix(name: str, value: object, processes: int) -> list[list[Any]]:
    rows = as_list(name, value)
    for line, row in enumerate(rows, 1):
        if len(as_list(f"row {line} of {name}", row)) != processes:
            raise InputError(
                f"row {line} of {name} has {len(row)} entries;"
                f" give one for each of {processes} processes"
            )
    return rows
