"""Matching a column of units to numeric columns, by its title or by its content and position."""

import re
from collections.abc import Collection, Mapping, Sequence

from ._headers import TIMES, parse_title
from ._units import Unit, folded, unit_from

_UNIT = r"units?|uom|unit of measure(?:ment)?|per|period|basis|time base|單位|单位"
_CURRENCY = r"currency|currency code|ccy|curr|cur"
_TITLE = re.compile(rf"(.*?)[\W_]*\b(?:({_UNIT})|({_CURRENCY}))\W*")
_FOR_KIND = {"money": ("cost",), "rate": ("capacity",), "cycle": ("cycle time", "capacity")}
_FOR_KIND["time"] = (*TIMES, "cycle time", "capacity")


def columns_for_unit(
    title: str,
    index: int,
    values: Sequence[str],
    places: Mapping[str, int],
    owners: Mapping[str, str],
    numeric: Collection[int],
) -> list[str]:
    """Return the names of the numeric columns whose unit the column at `index` gives.

    `places` maps each candidate's name to its index, and `owners` its title to its name.
    `numeric` holds the indices of the unused columns that contain numbers.
    """
    titled = _TITLE.fullmatch(folded(title))
    if titled and titled[1] not in ("", "time", "rate"):
        owner = owners.get(titled[1]) or parse_title(titled[1]).name or titled[1]
        return [name for name in places if folded(name) == owner]
    if index - 1 in numeric:  # The units belong to the unused numeric column before them.
        return []
    if not titled and any(unit and unit.kind == "other" for unit in map(unit_from, values)):
        return []
    units = list(filter(None, map(unit_from, values)))
    title_kinds = {"money"} if titled and titled[3] else set()
    kinds = {unit.kind for unit in units} - {"count"} | title_kinds
    fitting = [name for kind in sorted(kinds) for name in _FOR_KIND.get(kind, ()) if name in places]
    beside = [name for name, place in places.items() if place == index - 1]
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
    """Return whether a unit counts items, as "pcs/day" does and "once a week" does not."""
    return unit.kind in ("rate", "cycle") and bool(
        re.match(r"\w+ ?/|[a-z]ph$|bpm$", folded(unit.text))
    )
