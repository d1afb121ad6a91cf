"""Finding a machine table's header, and the meaning of its columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...model._checks import shown, suggestion
from ...model._errors import InputError, warn
from ...model._parts import COLUMNS

TIMES = ("mtbf", "mttr")
_SYNONYMS = {
    "process": "process name, process step, step, stage, operation, station, workstation",
    "supplier": "supplier name, vendor, vendor name, manufacturer, maker, brand",
    "cost": "price, unit cost, unit price, purchase cost, purchase price, machine cost,"
    " machine price, cost per machine, price per machine, cost per unit, price per unit",
    "reliability": "availability, uptime, machine reliability, machine availability",
    "capacity": "throughput, machine capacity, production capacity, capacity per machine",
    "yield": "yield rate, first pass yield, fpy, pass rate, good rate, quality rate",
    "stock": "available, in stock, inventory, supply, quantity, qty, available quantity,"
    " quantity available, qty available, available machines, machines available,"
    " units available, available units, number available, available stock, max quantity",
    "mtbf": "mean time between failures, mttf, mean time to failure",
    "mttr": "mean time to repair",
}
_MEANINGS = {
    word.replace(" ", ""): name
    for name, words in _SYNONYMS.items()
    for word in [name, *words.split(",")]
}
_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
# A unit that follows a name with no brackets.
_TRAILING = re.compile(
    r"(?: in)?(?: (?:units?|pcs|pieces))?"
    r"(?: (?:percent|pct|usd|eur|gbp|ntd|twd|cny|jpy|chf|(?:per )?(?:h|hrs?|hours?|min|minutes?"
    r"|days?|shift|weeks?|years?)))?$"
)
_LONGEST = 100  # letters in a header


@dataclass(frozen=True)
class Column:
    index: int
    title: str


@lru_cache(maxsize=1024)
def meaning(title: str) -> str | None:
    if len(title) > _LONGEST:
        return None
    words = " ".join(re.findall(r"[^\W_]+", _BRACKETS.sub(" ", folded(title))))
    spellings = (words, _TRAILING.sub("", words, count=1))
    return next(filter(None, (_MEANINGS.get(text.replace(" ", "")) for text in spellings)), None)


def unit_of(title: str) -> str:
    """What stands in a header's brackets, or else after its name."""
    if inside := [text for part in _BRACKETS.findall(title) if (text := part[1:-1].strip(" -"))]:
        return folded(inside[-1]).removeprefix("in ").rstrip(".")
    trailing = _TRAILING.search(" ".join(re.findall(r"[^\W_]+", folded(title))))
    return trailing[0].split()[-1] if trailing and trailing[0] else ""


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def meanings_in(row: Sequence[object]) -> set[str]:
    return {name for cell in row if isinstance(cell, str) and cell and (name := meaning(cell))}


def missing_from(found: set[str]) -> list[str]:
    given = found | ({"reliability"} if found.issuperset(TIMES) else set())
    return [name for name in COLUMNS if name not in given]


def columns_of(row: Sequence[object]) -> dict[str, Column]:
    candidates: dict[str, list[Column]] = {}
    for index, cell in enumerate(row):
        if isinstance(cell, str) and (name := meaning(cell)):
            candidates.setdefault(name, []).append(Column(index, cell.strip()))
    for name in missing_from(set(candidates))[:1]:
        others = ", ".join(shown(cell) for cell in row[:20] if cell and not meanings_in([cell]))
        raise InputError(
            f"the header has no column '{name}'{' (or MTBF and MTTR)' * (name == 'reliability')};"
            + (f" add one, or rename one of {others}" if others else " add one")
        )
    return {name: _the_one(name, columns) for name, columns in candidates.items()}


def column_named(name: str, row: Sequence[object]) -> Column:
    """One that a limit names. Letter case, and a unit in brackets, do not matter."""
    titles = [Column(i, cell.strip()) for i, cell in enumerate(row) if isinstance(cell, str)]
    fitting = [c for c in titles if folded(c.title) == folded(name)] or [
        c for c in titles if _BRACKETS.sub("", folded(c.title)).strip() == folded(name)
    ]
    if len(fitting) > 1:
        raise InputError(f"several columns are named {shown(name)}; rename all but one")
    if not fitting:
        hint = suggestion(name, [column.title for column in titles if column.title])
        raise InputError(f"the header has no column {shown(name)} for that limit; {hint}")
    return fitting[0]


def _the_one(name: str, columns: list[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    titles = " and ".join(shown(column.title) for column in columns[:4])
    literal = [c for c in columns if _BRACKETS.sub("", folded(c.title)).strip() == name]
    if len(literal) != 1:
        raise InputError(f"the columns {titles} could each be the {name}; rename all but one")
    warn(f"of the columns {titles}, {shown(literal[0].title)} was taken as the {name}")
    return literal[0]
