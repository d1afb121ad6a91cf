"""What a column may hold, judged by its units, its numbers and single words of its title.

Clues never make mfsn read a column. They rule out a guess, and decide what the user is told.
"""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ._cells import Cell
from ._headers import COMPLEMENTS, names_within, parse_title, title_units
from ._numbers import parse_clock, parse_number
from ._units import Unit, counts_products, folded, unit_from

_SAMPLE = 10  # This many different cells show what kind of column it is.
_MINUTE = 60
# The first stem that a title contains decides, so "scrap cost" is about money and not about yield.
_STEMS = {
    "discount": r"discount|rebate|rabatt|折扣",
    "cost": r"cost|price|capex|capital|invest|purchase|preis|prix|[價价]|投[資资]|金[額额]",
    "oee": r"\b(oee|teep|trs|gae)\b|(overall|equipment) eff|[綜综總总]合效率",
    "mtbf": r"mtb[fa]|between|to fail|故障[間间]隔|[無无]故障",
    "mttr": r"mttr|\bmdt\b|repair|restor|修[復复理]|[維维]修[時时]",
    "downtime": r"down ?time|unavailab|outage|breakdown|stoppage|ausfall|停[機机]|故障率",
    "scrap": r"scrap|reject|defect|waste|\bng\b|fallout|ausschuss|不良|不合格|[廢废]|次品",
    "cavities": r"cavit|impression|\b(nests?|lanes?|heads?|tracks?|spindles)\b|\b(\w+-|no of )up\b"
    r"|(per|/) ?(cycle|shot|stroke|batch|load|run|tray|panel)|(batch|lot|load) (size|qty)"
    r"|kavit|fachzahl|[穴腔]|每模|批量|取[數数]",
    "loss": r"\bloss|verlust|[損损][失耗]",
    "performance": r"perform|efficien|utili[sz]|derat|speed factor|效率|性能|利用率",
    "reliability": r"reliab|availability|up ?time|verfügbarkeit|可靠|可用[率度性]|稼[動动]率",
    "yield": r"yield|quality|ausbeute|良品?率|合格率|直通率",
    "cycle time": r"cycle|takt|\btact\b|zyklus|[週周]期|工[時时]",
    "capacity": r"capacity|throughput|output|[產产][量出]",
    "stock": r"stock|on hand",
}
_PATTERNS = {name: re.compile(stems) for name, stems in _STEMS.items()}
# What quotes often list besides, and what has no bearing on any figure.
_UNRELATED = re.compile(
    r"lead|deliver|warrant|guarantee period|set.?up|change.?over|warm|start.?up|life|payment"
    r"|deposit|\b(vat|tax|id|age|year|rank|score|rating|ref|rev|item|code|page|axes)\b|operators?"
    r"|staff|crew|labou?r|humid|noise|power|energy|volt|weight|area|footprint|length|width|height"
    r"|clean|mainten|servic|respon|exchange|interest|feed|accura|toleran|spindle speed"
    r"|交期|交[貨货]|保[固修]|[質质]保|[稅税]率|功率|重量|面[積积]"
    r"|人[數数員员]|[換换][線线模型]"
)
_LABEL = re.compile(r"[^\W\d]{4}|[^\W\d]+-")  # as in "Model 5" or "F-100"
_EACH_MACHINE = re.compile(r"(unit|ea|each|u|set|machine|tool|item|[台臺套])s?\W*")


@dataclass(frozen=True)
class ColumnClues:
    """A column's title, and one cell for each different value in it."""

    title: str
    cells: Iterable[Cell]

    @cached_property
    def _sample(self) -> list[Cell]:
        return [cell for cell in islice(self.cells, _SAMPLE) if cell.filled]

    @cached_property
    def numbers(self) -> list[float]:
        return [n for cell in self._sample if (n := rough_number(cell)) is not None]

    @cached_property
    def units(self) -> list[Unit]:
        """The units in the title, in the cells and their formats, and in a row of units."""
        texts = list(title_units(self.title))
        for place, cell in enumerate(self._sample):
            if number := parse_number(cell.value):
                texts += number.unit, "%" if cell.percent else cell.unit
            elif isinstance(cell.value, datetime.timedelta) or parse_clock(cell.value):
                texts.append("s")
            elif not place and (unit := unit_from(cell.text)) and unit.kind != "other":
                texts.append(cell.text)
        return list(filter(None, map(unit_from, filter(None, dict.fromkeys(texts)))))

    @cached_property
    def kinds(self) -> set[str]:
        return {unit.kind for unit in self.units} | ({"percent"} if "%" in self.title else set())

    @cached_property
    def subject(self) -> str | None:
        """The figure that the title speaks of, whatever else it says."""
        words = folded(self.title).replace("_", " ")
        stems = (name for name, pattern in _PATTERNS.items() if pattern.search(words))
        meant = parse_title(self.title)
        sure = meant.name if meant.doubt < 2 else None
        return sure or next(stems, None) or meant.name or names_within(words)

    @property
    def is_unrelated(self) -> bool:
        return bool(_UNRELATED.search(folded(self.title).replace("_", " ")))

    @property
    def is_share(self) -> bool:
        """Whether the numbers can be fractions or percentages, and not times or counts."""
        if "percent" in self.kinds or any(folded(unit.text) == "ppm" for unit in self.units):
            return bool(self.numbers)
        if not self.numbers or any(self._is_timed(cell) for cell in self._sample):
            return False
        # An "uptime (annual)" of 98 is a share, but a "downtime (annual)" of 12 is not.
        harmless = {"other"} if self.subject in COMPLEMENTS else {"other", "rate"}
        fractions = max(self.numbers) <= 1 and any(number % 1 for number in self.numbers)
        return fractions or not (self.kinds - harmless or self._mentions_time)

    @property
    def is_small_share(self) -> bool:
        """Whether the numbers are shares of what is lost, rather than of what remains."""
        return self.is_share and all(n < 0.5 or 1 < n < 50 for n in self.numbers)

    @property
    def running_unit(self) -> Unit | None:
        """A unit of money for each piece or period, which the price of a machine does not have."""
        for unit in self.units:
            above, per, below = re.sub(r"\bper |每", "/", folded(unit.text)).partition("/")
            money = not above.strip() or ((top := unit_from(above)) and top.kind == "money")
            if unit.kind == "rate" and not unit.noun:
                return unit
            if per and money and not _EACH_MACHINE.fullmatch(below.strip()):
                return unit
        return None

    @cached_property
    def figure(self) -> str | None:
        """The figure that a column of numbers may hold, or None if nothing points to one."""
        if not self.numbers:  # Cavities are also written as 2+2 or 1x4.
            counted = self.subject == "cavities" and any(
                re.match(r"\d", c.text) for c in self._sample
            )
            return "cavities" if counted else None
        subject, kinds = self.subject, self.kinds
        if subject in ("discount", "cost") or "money" in kinds:
            if subject == "discount" or "percent" in kinds:
                return "discount" if subject in ("discount", "cost") else None
            return None if self.running_unit else "cost"
        if self.is_unrelated and not parse_title(self.title).name:
            return None
        if subject == "cavities" and not kinds & {"time", "rate", "cycle", "percent"}:
            return subject
        if subject in ("mtbf", "mttr"):
            return None if kinds & {"percent", "rate"} else subject
        if subject in ("oee", "performance", "reliability", "yield", "downtime", "scrap"):
            if self.is_share and (max(self.numbers) <= 100 or subject == "scrap"):  # in ppm
                return subject
            if subject != "performance":
                return None
        if "percent" in kinds:
            return "loss" if subject == "loss" or self.is_small_share else "performance"
        return self._figure_by_time() or self._figure_by_size()

    def _figure_by_time(self) -> str | None:
        for unit in self.units:
            if unit.kind == "rate":
                return "capacity" if counts_products(unit) or self.subject == "capacity" else None
            # Many other things take minutes, so then the title must speak of a time too.
            longest = _MINUTE if re.search(r"time|zeit|[時时][間间]", folded(self.title)) else 1
            if unit.kind == "cycle" or (unit.kind == "time" and 0 < unit.seconds <= longest):
                return "cycle time"
        return None

    def _figure_by_size(self) -> str | None:
        if self.subject == "cycle time" or not self.kinds - {"count"}:
            if self.subject in ("capacity", "cycle time", "stock"):
                return self.subject
            if not self.subject and re.search(r"speed|\brate\b|速度", folded(self.title)):
                return "capacity"
            if not self.subject and 0.5 <= min(self.numbers) < 1 and max(self.numbers) <= 1:
                return "performance"
        return None

    @property
    def _mentions_time(self) -> bool:
        """Whether an unknown unit is about time, as "h/day" is. In "1000 h", the time is a span."""
        texts = (u.text for u in self.units if u.kind == "other" and not re.search(r"\d", u.text))
        units = (unit_from(word) for text in texts for word in re.findall(r"\w+", text))
        return any(unit and unit.kind == "time" for unit in units)

    @staticmethod
    def _is_timed(cell: Cell) -> bool:
        number = parse_number(cell.value)
        unit = number and unit_from(number.unit or cell.unit)
        return bool(unit and unit.kind == "time")


def rough_number(cell: Cell, mark: str = ".") -> float | None:
    """Return a cell's number for a comparison: a percentage as a fraction, a duration in seconds.

    A number such as 1,200 is read with the decimal `mark`.
    """
    if isinstance(cell.value, datetime.timedelta):
        return cell.value.total_seconds()
    if fields := parse_clock(cell.value):
        return float(sum(part * 60**power for power, part in enumerate(reversed(fields))))
    number = parse_number(cell.value)
    if not number or (number.unit and _LABEL.match(cell.text)):
        return None
    amount = number.readings.get(mark, max(number.readings.values()))
    return float(amount) / (100 if "%" in number.unit else 1)
