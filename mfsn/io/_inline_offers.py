"""The machines that a case file holds inline, under `[[machines]]`."""

from collections.abc import Collection
from typing import Any

from ..model import _checks as check
from ..model._case_parts import COLUMNS, Offer, amount
from ._documents import plain, with_keys

# The figures that format 3 added, each with the value that is not written. In older formats these
# keys name resources like any other, so format 3 writes a resource of such a name under `uses`.
ADDED: dict[str, float | None] = {"running_cost": 0.0, "unit_cost": 0.0, "mttr": None}


def added_figures(offer: Offer) -> dict[str, float]:
    """Return those figures of an offer that no format before 3 can hold."""
    return {name: value for name in ADDED if (value := getattr(offer, name)) != ADDED[name]}


def offer_document(offer: Offer, *, newest: bool) -> dict[str, Any]:
    figures = {name: getattr(offer, field) for name, field in COLUMNS.items()}
    apart = {name: plain(use) for name, use in offer.uses.items() if newest and name in ADDED}
    if apart and "uses" in offer.uses:
        apart["uses"] = plain(offer.uses["uses"])
    figures |= added_figures(offer) | {n: use for n, use in offer.uses.items() if n not in apart}
    document = {name: plain(value) for name, value in figures.items()}
    return document | ({"uses": apart} if apart else {})


def offer_from(
    entry: object, resources: Collection[str], limited: Collection[str], *, newest: bool
) -> Offer:
    """Read one machine, which may say how much it uses of the `resources`."""
    further = [name for name in resources if name not in COLUMNS]
    values = with_keys(entry, COLUMNS, list(dict.fromkeys([*further, *ADDED])))
    uses = {name: values[name] for name in further if name in values}
    added = {name: values[name] for name in ADDED if name in values}
    if not newest:
        added = {name: value for name, value in added.items() if name not in uses}
    else:
        uses = {name: use for name, use in uses.items() if name not in added or name in limited}
        if isinstance(uses.get("uses"), dict):
            uses |= check.table("uses", uses.pop("uses"), amount)
    return Offer(**{field: values[name] for name, field in COLUMNS.items()}, uses=uses, **added)
