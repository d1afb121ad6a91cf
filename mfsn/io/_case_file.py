"""Case files."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from ..model import _checks as check
from ..model._case import Case, DemandLevel, Offer, Repair, require_case
from ..model._errors import InputError, located
from ._atomic import write_text
from ._documents import as_list, read_toml, require_format, with_keys
from .table._headers import COLUMNS
from .table._sheets import SUFFIXES
from .table._table import read_offers

T = TypeVar("T")
PathLike = str | os.PathLike[str]
FORMAT = 1
_OPTIONAL = ("format", "name", "lines", "demand", "repair", "sheet", "encoding")
BUNDLED = Path(__file__).parent.parent / "cases"


def bundled_cases() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def load_case(
    source: PathLike,
    *,
    lines: int | None = None,
    demand: int | Sequence[DemandLevel] | None = None,
    repairs: Sequence[Repair] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Case:
    """Read a bundled case, a case file or a machine table. The arguments override what it says.

    A table needs `sheet` if a workbook holds several, and `encoding` if its code page is misread.

    >>> load_case("solar", demand=6000).demand
    6000
    """
    path = BUNDLED / f"{source}.toml" if source in bundled_cases() else Path(source)
    given = {"lines": lines, "demand": demand, "repairs": repairs}
    with located(source):
        if not path.suffix and not os.path.lexists(path):
            raise InputError(
                f"there is no such file or bundled case; give a path, or one of: "
                f"{', '.join(bundled_cases())}"
            )
        if path.suffix.lower() in SUFFIXES:
            found: dict[str, Any] = {"offers": read_offers(path, sheet, encoding)}
        else:
            found = _case_fields(read_toml(path), path.parent, sheet, encoding)
        found = {"name": path.stem} | found | {k: v for k, v in given.items() if v is not None}
        return _complete(found)


def save_case(case: Case, path: PathLike) -> None:
    """Write a case as one TOML file, with its machines inline."""
    require_case(case)
    write_text(Path(path), case_toml(case))


def case_toml(case: Case) -> str:
    return tomli_w.dumps(case_document(case))


def case_document(case: Case) -> dict[str, Any]:
    """A case in the shape of its file."""
    demand: Any = case.demand
    if not isinstance(case.demand, int):
        demand = [{"units": level.units, "weight": level.weight} for level in case.demand]
    return {
        "format": FORMAT,
        "name": case.name,
        "lines": case.lines,
        "demand": demand,
        "repair": [{"at": repair.at, "back_to": repair.back_to} for repair in case.repairs],
        "machines": [
            {name: plain(getattr(offer, field)) for name, field in COLUMNS.items()}
            for offer in case.offers
        ],
    }


def case_from_document(document: object) -> Case:
    return _complete(_case_fields(document, None))


def demand_from_document(value: Any) -> Any:
    if isinstance(value, list):
        return _entries("demand", value, ["units", "weight"], DemandLevel)
    return value


def plain(value: Any) -> Any:
    """120 for 120.0, as it was typed."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _complete(found: dict[str, Any]) -> Case:
    missing = [key for key in ("lines", "demand") if key not in found]
    if missing:
        raise InputError(
            f"it does not give the {' or the '.join(missing)}; add"
            f" {' and '.join(f'--{key} N' for key in missing)}, or state that in a case"
            " or study file"
        )
    return Case(**found)


def _case_fields(
    document: object, folder: Path | None, sheet: str | None = None, encoding: str | None = None
) -> dict[str, Any]:
    """The arguments of Case that a document gives. With no `folder`, it may name no other file."""
    if isinstance(document, dict):
        require_format(document, FORMAT)
    keys = with_keys(document, ["machines"], _OPTIONAL)
    found: dict[str, Any] = {key: keys[key] for key in ("name", "lines", "demand") if key in keys}
    if "demand" in found:
        found["demand"] = demand_from_document(found["demand"])
    found["repairs"] = _entries("repair", keys.get("repair", []), ["at", "back_to"], Repair)
    if isinstance(keys["machines"], str) and folder is not None:
        told = {key: check.text(key, keys[key]) for key in ("sheet", "encoding") if key in keys}
        with located(keys["machines"]):
            found["offers"] = read_offers(
                folder / keys["machines"],
                sheet or told.get("sheet"),
                encoding or told.get("encoding"),
            )
    else:
        found["offers"] = _entries("machines", keys["machines"], list(COLUMNS), Offer)
    return found


def _entries(name: str, entries: object, keys: list[str], kind: Callable[..., T]) -> list[T]:
    result = []
    for number, entry in enumerate(as_list(name, entries), 1):
        with located(f"{name}, entry {number}"):
            values = with_keys(entry, keys)
            result.append(kind(*(values[key] for key in keys)))
    return result
