"""Terms of ownership that are valid, but probably not what their author meant."""

import math
from collections.abc import Iterator

from ._case import Case
from ._numbered import numbered
from ._words import money, plural


def ownership_doubts(case: Case) -> Iterator[str]:
    """Yield a warning for each doubt.

    A Case does not issue them itself, because a search derives cases of which they are true.
    """
    if not (terms := case.ownership):
        return
    counted = [
        name
        for name in ("running_cost", "unit_cost")
        if any(getattr(offer, name) for offer in case.offers)
    ]
    only_used = [
        name
        for name in ("running_cost", "unit_cost")
        if name not in counted and any(offer.uses.get(name) for offer in case.offers)
    ]
    if only_used:
        yield (
            f"ownership: the machines give {' and '.join(only_used)} only as a resource, which the"
            " cost does not count; in a case file, set format = 3"
        )
    elif not (counted or terms.material_cost):
        yield (
            "ownership: no machine has a running_cost or a unit_cost, and material_cost is 0, so"
            " the cost is only the purchase; add one of those columns, or a material_cost"
        )
    if terms.max_purchase is not None and terms.max_purchase < _least_purchase(case) * (1 - 1e-12):
        yield (
            f"ownership: max_purchase is {money(terms.max_purchase)}, but one machine at each"
            f" station of {plural(numbered(case).min_lines, 'line')} already costs at least"
            f" {money(_least_purchase(case))}, so no design is feasible; raise it"
        )


def _least_purchase(case: Case) -> float:
    """Return a lower bound on any purchase: every discount applies, and all installed is kept."""
    numbers = numbered(case)
    lines, equipped, standing = numbers.min_lines, [0] * len(case.processes), 0
    if case.installed:
        equipped = (case.installed._machines > 0).sum(axis=0).tolist()
        standing = int(case.installed._machines.any(axis=1).sum())
    price = {(offer.process, offer.supplier): offer.cost for offer in case.offers}
    for item in case.discounts:
        price[item.process, item.supplier] = min(price[item.process, item.supplier], item.cost)
    paid = [case.line_cost * max(0, lines - standing)]
    for offers, kept in zip(numbers.by_process, equipped, strict=True):
        wanted = max(0, lines - kept)
        for cost, stock in sorted((price[o.process, o.supplier], o.stock) for o in offers):
            paid.append(cost * min(stock, wanted))
            wanted -= min(stock, wanted)
    return math.fsum(paid)
