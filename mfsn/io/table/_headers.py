"""What a column's title means."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from ._units import folded, unit_from

TIMES = ("mtbf", "mttr")
_SYNONYMS = {
    "process": "process name, process step, step, stage, operation, station, workstation,"
    " 製程, 制程, 工序, 工程",
    "supplier": "supplier name, vendor, vendor name, manufacturer, maker, brand,"
    " 供應商, 供应商, 廠商, 厂商",
    "cost": "price, unit cost, unit price, purchase cost, purchase price, machine cost,"
    " machine price, cost per machine, price per machine, cost per unit, price per unit,"
    " 成本, 價格, 价格, 單價, 单价",
    "reliability": "availability, uptime, machine reliability, machine availability, 可靠度",
    "capacity": "throughput, machine capacity, production capacity, capacity per machine,"
    " 產能, 产能",
    "yield": "yield rate, first pass yield, fpy, pass rate, good rate, quality rate, 良率",
    "stock": "available, in stock, inventory, supply, available quantity, quantity available,"
    " qty available, available machines, machines available, units available, available units,"
    " number available, available stock, max quantity, max qty, 庫存, 库存",
    "mtbf": "mean time between failures, mttf, mean time to failure",
    "mttr": "mean time to repair",
    "cycle time": "cycle, ct, takt, takt time, processing time, time per unit,"
    " 節拍, 节拍, 節拍時間, 节拍时间, 週期時間, 周期时间",
    "quantity": "qty, 數量, 数量",  # the stock, or that of a price break
    "price break": "min quantity, min qty, minimum quantity, minimum qty, moq, from quantity,"
    " from qty, quantity from, qty from, break quantity, break qty, quantity break, qty break,"
    " order quantity, order qty, minimum order, minimum order quantity, min order, min order qty,"
    " discount quantity",
    "sequence": "seq, seq no, sequence no, sequence number, flow order, process order, step order,"
    " step no, step number, process no, process number, process sequence, op, op no, op seq,"
    " operation no, operation number, operation sequence, stage no, station no,"
    " 順序, 顺序, 工序號, 工序号",
    "number": "no, nr, order, position, pos, 序號, 序号",  # perhaps a sequence, perhaps of the row
}
_MEANINGS = {
    word.replace(" ", ""): name
    for name, words in _SYNONYMS.items()
    for word in [name, *words.split(",")]
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_OTHER_SCRIPT = re.compile(r"[^\W\d_a-z\u00c0-\u024f]+")
_LONGEST = 100  # letters in a title
_NEEDED = (
    {"process"},
    {"supplier"},
    {"cost"},
    {"reliability", "mtbf"},
    {"reliability", "mttr"},
    {"capacity", "cycle time"},
)


@dataclass(frozen=True)
class Heading:
    name: str | None = None
    units: tuple[str, ...] = ()  # whatever else it says
    doubt: int = 0  # 1 if only a part of it names the column; 2 if the rest might contradict that


@lru_cache(maxsize=4096)
def heading(title: str) -> Heading:
    text = folded(title)
    if not text or len(text) > _LONGEST:
        return Heading()
    inside, outside = _BRACKETS.findall(text), _BRACKETS.sub(" ", text).strip()
    for part, doubt in _parts(outside, inside):
        if named := _named(part):
            for inner in filter(None, map(_named, inside)):
                if (named.name, inner.name) == ("capacity", "cycle time"):
                    named = inner
            units = (words for words in inside if not _named(words))
            return Heading(named.name, (*named.units, *units), doubt)
    if (unit := unit_from(outside)) and unit.kind == "rate":
        return Heading("capacity", (outside,), 1)
    return Heading(None, tuple(inside))


def _parts(outside: str, inside: list[str]) -> Iterator[tuple[str, int]]:
    """The whole title, and then each part that could be its name in another language."""
    yield outside, 0
    latin = _OTHER_SCRIPT.sub(" ", outside).strip(" /|-\n")
    yield latin, 1
    yield from ((part, 1) for part in _OTHER_SCRIPT.findall(outside))
    yield from ((part, 2 if latin else 1) for part in inside)
    yield from ((part, 2) for part in re.split(r"/|\n|\|| - ", outside))


def _named(text: str) -> Heading | None:
    """A known name, perhaps with a unit after it, or a word such as "daily" before it."""
    if name := _MEANINGS.get(_letters(text.replace("#", "no"))) or _MEANINGS.get(_letters(text)):
        signs = re.sub(r"[\w\s.,:;*#/_-]", "", text)
        return Heading(name, (signs,) if signs else ())
    for cut in reversed([gap.start() for gap in re.finditer(r"[\W_]", text)]):
        before, after = text[:cut], text[cut:].lstrip(" ,_-:")
        for words, rest in ((before, after.replace("_", " ")), (after, before)):
            unit = unit_from(rest) if (name := _MEANINGS.get(_letters(words))) else None
            if unit and unit.kind != "other" and (words is before or unit.kind == "rate"):
                return (
                    None
                    if rest in ("unit", "units") and name != "stock"
                    else Heading(name, (rest,))
                )
    return None


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def is_literal(title: str, name: str) -> bool:
    return _BRACKETS.sub("", folded(title)).strip() == folded(name)


def lacking(names: Iterable[str | None]) -> list[str]:
    """The columns that no table can do without."""
    given = set(names)
    missing = (needed for needed in _NEEDED if not needed & given)
    return list(dict.fromkeys(min(needed - {*TIMES, "cycle time"}) for needed in missing))
