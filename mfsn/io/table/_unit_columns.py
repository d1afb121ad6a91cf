"""Which figures a column of units is for: by its title, or else by its content and its place."""

import re
from collections.abc import Collection, Mapping, Sequence

from ._headers import TIMES, heading
from ._units import Unit, folded, unit_from

_UNIT = r"units?|uom|unit of measure(?:ment)?|per|period|basis|time base|單位|单位"
_CURRENCY = r"currency|currency code|ccy|curr|cur"
_TITLE = re.compile(rf"(.*?)[\W_]*\b(?:({_UNIT})|({_CURRENCY}))\W*")
_FOR_KIND = {"money": ("cost",), "rate": ("capacity",), "cycle": ("cycle time", "capacity")}
_FOR_KIND["time"] = (*TIMES, "cycle time", "capacity")


def served_by(
    title: str,
    index: int,
    values: Sequence[str],
    places: Mapping[str, int],
    numeric: Collection[int],
) -> list[str]:
    """Of the figures in `places`. `numeric` are the unused columns that hold numbers."""
    titled = _TITLE.fullmatch(folded(title))
    if titled and titled[1] not in ("", "time", "rate"):
        owner = heading(titled[1]).name or titled[1]
        return [name for name in places if folded(name) == owner]
    units = list(filter(None, map(unit_from, values)))
    kinds = {unit.kind for unit in units} - {"count"} | (
        {"money"} if titled and titled[3] else set()
    )
    fitting = [name for kind in sorted(kinds) for name in _FOR_KIND.get(kind, ()) if name in places]
    beside = [name for name, place in places.items() if place == index - 1]
    if index - 1 in numeric:  # it follows other figures, and is theirs
        return []
    if not titled:
        if kinds - _FOR_KIND.keys() or (len(kinds) > 1 and kinds != {"rate", "cycle"}):
            return []
        if kinds != {"money"} and not all(map(_counts_things, units)):
            return [name for name in beside if name in fitting]
    if "time" in kinds and all(places.get(name, index) < index for name in TIMES) and titled:
        return list(TIMES)
    if "time" in kinds and "capacity" in fitting and len(fitting) > 1:
        fitting.remove("capacity")
    if not fitting:
        return [name for name in beside if name not in ("stock", "quantity") or not kinds]
    return [name for name in beside if name in fitting] or fitting


def _counts_things(unit: Unit) -> bool:
    """As "pcs/day" does, and "per day" or "once a week" do not."""
    return unit.kind in ("rate", "cycle") and bool(re.match(r"\w+ ?/|[a-z]ph$", folded(unit.text)))
