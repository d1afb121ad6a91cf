"""Parsing the unit beside a number: a currency, a time, a rate, or a count of items."""

import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

Seconds = int | Decimal
HOUR = 3600
_PERIODS: dict[tuple[str, Seconds], str] = {
    ("millisecond", Decimal("0.001")): "ms msec milliseconds",
    ("second", 1): "s sec secs second seconds sek 秒",
    ("minute", 60): "min mins minute minutes minuten 分 分鐘 分钟",
    ("hour", HOUR): "h hr hrs hour hours std stunden 小時 小时 時 时 時間",
    ("day", 86_400): "d day days tag tage 天 日",
    ("week", 604_800): "wk wks week weeks woche wochen 週 周",
    ("month", 2_629_800): "mth mths month months monate 月 個月 个月",
    ("year", 31_557_600): "yr yrs year years 年",
    ("shift", 0): "shift shifts 班",
}
_TIMES = {word: period for period, words in _PERIODS.items() for word in words.split()}
_SHORT_RATES = {"uph pph wph cph jph bph sph hourly": "/h", "upm": "/min", "upd wpd daily": "/day"}
_RATES = {word: rate for words, rate in _SHORT_RATES.items() for word in words.split()}
# Bottles, cans or cycles, parts, strokes and wafers per minute. Some have other meanings too.
MINUTE_RATES = ("bpm", "cpm", "ppm", "spm", "wpm")
_RATES |= dict.fromkeys(MINUTE_RATES, "/min") | {"bpd": "/day", "ppd": "/day"}
_RATES |= {"weekly": "/week", "monthly": "/month", "annual": "/year", "yearly": "/year"}
_CODES = (
    "usd eur gbp jpy cny twd chf cad aud nzd hkd sgd inr krw sek nok dkk pln czk huf ron brl mxn"
    " try rub uah ils aed sar zar thb myr idr php vnd pkr ars clp cop egp"
)
_SPELLINGS = {
    "USD": "us$ u$s 美元 美金",
    "EUR": "€ euro euros 歐元 欧元",
    "GBP": "£",
    "JPY": "円 yen jp¥ 日圓 日元",
    "CNY": "rmb yuan cn¥ 人民币 人民幣",
    "TWD": "nt$ ntd nt 新台幣 台幣",
    "CHF": "fr sfr",
    "CAD": "c$ ca$",
    "AUD": "a$ au$",
    "NZD": "nz$",
    "HKD": "hk$",
    "SGD": "s$",
    "INR": "₹ rs",
    "KRW": "₩ 원",
    "PLN": "zł",
    "CZK": "kč",
    "HUF": "ft",
    "BRL": "r$",
    "TRY": "₺ tl",
    "RUB": "₽ руб",
    "MYR": "rm",
    "IDR": "rp",
}
_CURRENCIES = {code: code.upper() for code in _CODES.split()}
_CURRENCIES |= {word: code for code, words in _SPELLINGS.items() for word in words.split()}
# Signs that several currencies share. By default, a sign means the first currency listed.
SHARED_SIGNS = {
    "$": ("USD", "TWD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "ARS", "CLP", "COP", "BRL"),
    "¥": ("JPY", "CNY"),
    "元": ("CNY", "TWD"),
    "kr": ("SEK", "NOK", "DKK"),
}
_COUNTING_WORDS = (
    "pc pcs piece pieces unit units u machine machines set sets ea each item items part parts tool"
    " tools nos no off x st stk stück 台 臺 個 个 套 件 片 대 개 шт"
)
_COUNTED = set(_COUNTING_WORDS.split())
_PRODUCTS = {"wafer", "board", "cell", "panel", "module", "bottle", "sheet"}
_CYCLES = {"cycle", "shot", "stroke", "can", "pack", "bag", "carton", "boxe", "batche"}
_SCALE = r"k|m|mm|mn|mio|bn|tsd|'?000s?|1[,. ]?000s?|thousands?|millions?|dozens?|[千萬万]|百[萬万]"
_SCALED = re.compile(rf"(?:x ?)?({_SCALE})(?: of)? ?(.*)")
_CYCLE = re.compile(r"(\w+)/([1-9]\d{0,5})? ?([^\W\d]+)")
_CLOCKS = {"h:mm": "h", "hh:mm": "h", "m:ss": "min", "mm:ss": "min"}
_PER_MACHINE = re.compile(r"/(machine|tool|台|set)$")


@dataclass(frozen=True)
class Unit:
    kind: str  # money, time, rate, cycle (a time for one unit), count, percent, or other
    name: str  # a currency's code or shared sign, or a period
    seconds: Seconds = 0  # the length of the period or of one cycle; 0 if unknown
    noun: str = ""  # what is counted, unless it is just "units"
    scale: str = ""  # such as k
    text: str = field(default="", compare=False)  # as it was written


def folded(text: str) -> str:
    """Normalise text for comparison, ignoring letter case and Unicode variants."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


@lru_cache(maxsize=2**16)
def unit_from(text: str) -> Unit | None:
    """Parse a unit, or return None if the text is blank or only punctuation such as a dash."""
    words = re.sub(r"^in |\.$", "", folded(text).strip("()[]{} -\u2013\u2014:,"))
    words = re.sub(r" ?/ ?|(^| )(per|pro|an?) |每", "/", " ".join(words.split()))
    words = _PER_MACHINE.sub("", re.sub(r"^(\w+)\^?[-\u2212]1$", r"/\1", words))
    if not words:
        return None
    return Unit(*_unit_fields(_RATES.get(words, words)), text=text.strip())


def counts_products(unit: Unit) -> bool:
    """Return whether a rate counts what a machine makes, and not litres or metres."""
    return unit.noun in _PRODUCTS | _CYCLES if unit.noun else unit.scale not in ("m", "mm")


def _unit_fields(words: str) -> tuple[str, str, Seconds, str, str]:
    """Return the kind, name, seconds, noun and scale of a normalised unit."""
    if words in ("%", "percent", "pct"):
        return "percent", "%", 0, "", ""
    if (time := re.sub(r"^(operating|working|running) ", "", words)) in _TIMES:
        return "time", *_TIMES[time], "", ""
    if (cycle := _CYCLE.fullmatch(words)) and cycle[1] in _TIMES and cycle[3] not in _TIMES:
        name, seconds = _TIMES[cycle[1]]
        per_item = Decimal(seconds) / int(cycle[2] or 1)
        return "cycle", name, per_item, _noun_and_scale(cycle[3])[0], ""
    if words in _CLOCKS:
        return "time", *_TIMES[_CLOCKS[words]], "", ""
    above, slash, below = words.partition("/")
    if (money := _currency_and_scale(above)) and (not slash or below in _COUNTED):
        return "money", money[0], 0, "", money[1]
    is_period = below in _TIMES or re.fullmatch(r"\d+ ?(h|hr|hours?)", below)
    if is_period and not money and above not in _TIMES and " " not in _noun_and_scale(above)[0]:
        return "rate", *_TIMES.get(below, (below, 0)), *_noun_and_scale(above)
    noun, scale = _noun_and_scale(words)
    if not slash and (not noun or noun in _PRODUCTS):
        return "count", "", 0, noun, scale
    return "other", words.replace(" ", ""), 0, "", ""


def _currency_and_scale(words: str) -> tuple[str, str] | None:
    """Return the currency and the scale that `words` name, or None if they are not money."""
    readings = [(words, "")]
    if before := _SCALED.fullmatch(words):
        readings.append((before[2], before[1]))
    if after := re.fullmatch(rf"(.+?),? ?({_SCALE})", words):
        readings.append((after[1], after[2]))
    for name, scale in readings:
        name = name.replace(" ", "").rstrip(".")
        sign = len(name) == 1 and unicodedata.category(name) == "Sc"
        if sign or name in _CURRENCIES or name in SHARED_SIGNS:
            return _CURRENCIES.get(name, name), scale
    return None


def _noun_and_scale(words: str) -> tuple[str, str]:
    """Split `words` into the item that is counted and its scale."""
    scale = ""
    scaled = _SCALED.fullmatch(words)
    if scaled and (not scaled[2] or scaled[2] in _COUNTED or scaled[2].rstrip("s") in _PRODUCTS):
        scale, words = scaled.groups()
    return ("" if words in ("", "1", *_COUNTED) else words.removesuffix("s")), scale
