"""Parsing what a title or a unit says of a cost: what it pays for, in what money, and per what."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ._units import folded, unit_from

PIECE, UNIT = "piece", "unit"  # A "unit" may be a piece or a machine.
TOTAL = "total"  # the subject of a column that may include the others
_LONGEST = 100
_LEAST_SCALE = 1000  # A smaller number in a title is a date or a quantity.
_SUBJECTS = {
    TOTAL: r"opex|o ?& ?m|(?:running|operating|operational|operation) (?:costs?|expenses?)"
    r"|betriebskosten|(?:[運运][行轉转營营]|[營营][運运])(?:成本|[費费]用?)",
    "maintenance": r"maintenance|maint|upkeep|wartung(?:skosten)?|instandhaltung(?:skosten)?"
    r"|[維维][護护保]|保[養养]|[維维]修(?=[費费成])",
    "contract": r"(?:service|support) (?:contract|agreement|plan)|(?:service|wartungs)vertrag"
    r"|服[務务]合[約约同]",
    "spares": r"spares|spare parts|ersatzteile|[備备][件品]",
    "consumables": r"consumables?|verbrauchsmaterial|耗材",
    "processing": r"(?:processing|variable) costs?|stückkosten|加工(?:成本|[費费]用?)",
    "service": r"servic(?:e|ing)|support",
    "energy": r"energy|electricity|power|(?:energie|strom)(?:kosten)?|能源|[電电](?=[費费])",
    "utilities": r"utilities|utility",
    "labour": r"labou?r|人工",
    "insurance": r"insurance|保[險险]",
}
# These are also measured in hours, kilowatts or marks, so only a sign of money makes them costs.
_NOT_ALWAYS_MONEY = ("service", "energy", "utilities", "labour", "spares")
_MONEY = r"costs?|fees?|expenses?|charges?|kosten|成本|[費费]用?"
_PER = r"(?:/|\b(?:per|pro|je|an?|each|every)\b|每) ?"
_PERIODS = {
    "year": ("years?|yrs?|y|a|annum|jahr|年", r"annual(?:ly)?|yearly|p\.? ?a|jährlich\w*|年度?"),
    "quarter": ("quarter|qtr|quartal|季度?", "quarterly|季度?"),
    "month": ("months?|mth|mo|monat|[個个]?月", r"monthly|monatlich\w*|月度?"),
    "week": ("weeks?|wk|woche|[週周]", r"weekly|wöchentlich\w*"),
    "day": ("days?|d|tag|[天日]", r"daily|täglich\w*"),
    "shift": ("shift|schicht|班", "(?!)"),
    "hour": ("(?:operating |running )?(?:hours?|hrs?|h)|std|stunde|小?[時时]", "hourly"),
}
_PIECES = (
    r"pcs?|pieces?|parts?|items?|wafers?|boards?|cells?|panels?|modules?|bottles?|sheets?"
    r"|stück|stk|[件片個个]"
)
_FACTORS = {
    r"k|t(?=€|eur)|tsd|thousands?|'?000s?|千": 1000,
    r"[萬万]": 10_000,
    r"m|mm|mn|mio|millions?|百[萬万]": 10**6,
    r"bn": 10**9,
}
_POWER_OF_TEN = r"10*(?:[,.' ]000)*"
_FACTOR = "|".join([_POWER_OF_TEN, *_FACTORS])
_FILLERS = r"in|of|the|and|for|x|est|estimated|avg|average|contract|preventive|planned|net|用"


@dataclass(frozen=True)
class CostTerms:
    """What a text says of a cost. Whatever it does not say is empty."""

    subject: str = ""
    money: bool = False  # whether it has a word such as "cost", or a currency
    currency: str = ""  # a code, or a sign that several currencies share
    scale: int = 0  # 1000 for k€
    per: str = ""  # a period, PIECE or UNIT
    count: int = 1  # the periods or pieces that one amount pays for
    percent: bool = False
    rest: str = ""  # the words that were not understood

    @property
    def is_cost(self) -> bool:
        """Whether the text speaks of a cost of running a machine, whatever else it says."""
        if self.subject:
            return self.money or self.percent or self.subject not in _NOT_ALWAYS_MONEY
        return self.money and self.per not in ("", UNIT)


class _Text:
    """A text from which the words that are understood are taken out, one after another."""

    def __init__(self, text: str) -> None:
        self.left = " ".join(folded(text).replace("_", " ").split())

    def take(self, words: str, before: str = r"(?<![a-z])") -> re.Match[str] | None:
        if found := re.search(rf"{before}(?:{words})(?![a-z])", self.left):
            self.left = f"{self.left[: found.start()]} {self.left[found.end() :]}"
        return found

    def take_all(self, words: str) -> bool:
        taken = False
        while self.take(words):
            taken = True
        return taken


@lru_cache(maxsize=2**12)
def cost_terms(title: str) -> CostTerms:
    """Parse a text such as "Service contract (k€ per month)"."""
    if len(title) > _LONGEST:
        return CostTerms(rest=title)
    text = _Text(title)
    text.take(r"machine|tool|set|[台臺]", _PER)
    money = bool(re.search(_MONEY, text.left))
    subjects = [name for name, words in _SUBJECTS.items() if text.take_all(words)]
    if text.take(TOTAL) and subjects in ([], [TOTAL]):  # A "total cost a year" has the price in it.
        text.left += f" {TOTAL}" * (not subjects)
    per, count = _take_basis(text)
    if percent := bool(text.take(r"%|percent|pct", "")):
        text.take_all(r"purchase|list|machine|price|capex")
    text.take_all(_MONEY)
    text.take_all(_FILLERS)
    currency, scale = _take_money(text)
    rest = " ".join(re.findall(r"\w+", text.left))
    subject = subjects[0] if subjects else ""
    return CostTerms(subject, money or bool(currency), currency, scale, per, count, percent, rest)


def _take_basis(text: _Text) -> tuple[str, int]:
    """Take out what a cost is paid for, such as a month or 1000 pieces."""
    counted = rf"{_PER}(?P<count>{_FACTOR}|[1-9]\d?)? ?"
    for period, (nouns, adjectives) in _PERIODS.items():
        if found := text.take(nouns, counted) or text.take(adjectives):
            text.take_all(adjectives)  # as in "annual fee (€/year)"
            text.take("unit", _PER)  # Beside a period, a unit is a machine.
            return period, _factor(found.groupdict().get("count") or "1")
    if found := text.take(_PIECES, counted) or text.take("[單单]件"):
        return PIECE, _factor(found.groupdict().get("count") or "1")
    if found := text.take("units?", counted):
        return (PIECE, _factor(found["count"])) if found["count"] else (UNIT, 1)
    if found := text.take(rf"(?P<count>{_POWER_OF_TEN}|thousand)(?![\d,.])", _PER):
        return PIECE, _factor(found["count"])
    return "", 1


def _take_money(text: _Text) -> tuple[str, int]:
    """Take out a currency and a scale."""
    currency, scale, left = "", 0, []
    for word in re.findall(rf"{_POWER_OF_TEN}(?!\d)|[^\s()\[\]{{}},;:/|*.-]+", text.left):
        parts = re.fullmatch(rf"({_FACTOR})?(.*?)({_FACTOR})?", word)
        readings = [(word, None)] + ([(parts[2], parts[1] or parts[3])] if parts else [])
        for name, factor in [("", word)] if re.fullmatch(_FACTOR, word) else readings:
            unit = unit_from(name)
            named = unit and unit.kind == "money" and not unit.scale and currency in ("", unit.name)
            is_scale = not factor or (not scale and _factor(factor) >= _LEAST_SCALE)
            if (named or not name) and is_scale:
                currency = unit.name if unit else currency
                scale = _factor(factor) if factor else scale
                break
        else:
            left.append(word if re.search(r"\w", word) else "sign" * (word not in "&+'"))
    text.left = " ".join(left)
    return currency, scale


def _factor(word: str) -> int:
    if word[0] in "123456789":
        return int(re.sub(r"\D", "", word))
    return next((n for words, n in _FACTORS.items() if re.fullmatch(words, word)), 1000)
