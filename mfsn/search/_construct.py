"""Working designs built by rule, for a search to start from."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._core.plant.kernel import line_loads
from ..model._arrays import Stations
from ..model._case import Case
from ..model._numbered import numbered

# Lines are sized for the peak demand times a margin in this range, so that the designs run from
# barely working to very reliable.
_MARGINS = (1.0, 2.2)


def construct(
    case: Case, rng: np.random.Generator, poll: Callable[[], None], size: int
) -> tuple[Stations, Stations]:
    """Designs within stock, from lean to lavish, with equal or lopsided lines."""
    numbers, lines = numbered(case), case.lines
    margin = np.geomspace(*_MARGINS, size)
    # Some designs share the demand among all lines; the others leave some lines minimal.
    large = np.where(np.arange(size) % 4 < 3, (lines + 1) ** rng.random(size), lines).astype(int)
    large[-1] = lines
    in_use = np.arange(lines) < large[:, None]
    spares = in_use * ((margin - 1) * rng.uniform(0, 3, size) / np.sqrt(large))[:, None]
    # The last design is after capacity at any price, for plants that can barely meet the demand.
    thrifty = np.arange(size) < size - 1

    # The good units that leave a station, for each unit that the next one handles. Rework moves
    # it away from 1; one typical line stands in for all.
    typical = line_loads(numbers.plant, numbers.first_offer.astype(np.int32)[None])[0][0]
    onward = typical * numbers.yield_rate[numbers.first_offer] / np.append(typical[1:], 1)

    handled = in_use * (numbered(case).peak * margin / large)[:, None]
    supplier, count = np.empty((2, size, lines, len(case.processes)), dtype=np.int64)
    for process in reversed(range(len(case.processes))):
        offers = numbers.first_offer[process] + np.arange(numbers.choices[process])
        passed = numbers.yield_rate[offers]
        rate = numbers.capacity[offers] * passed * np.sqrt(numbers.reliability[offers] + 1e-18)
        good = handled * onward[process]
        wanted = np.maximum(1, np.ceil(good[..., None] / rate + spares[..., None]))
        # A poor yield calls for more machines at every process before this one.
        price = np.where(thrifty[:, None], numbers.cost[offers] + 1e-9, 1) / passed ** min(
            process, 20
        )
        price *= rng.uniform(0.95, 1.05, price.shape)
        supplier[..., process], count[..., process] = _buy(
            wanted, price, numbers.stock[offers], numbers.most_machines[offers], poll
        )
        handled = good / passed[supplier[..., process]]
    return supplier, count


def _buy(
    wanted: NDArray[np.float64],
    price: NDArray[np.float64],
    stock: NDArray[np.int64],
    most_machines: NDArray[np.int64],
    poll: Callable[[], None],
) -> tuple[Stations, Stations]:
    """Line by line, the cheapest offer that suffices, or else the one that falls least short.

    `wanted` has shape (designs, lines, offers).
    """
    size, lines, _ = wanted.shape
    left, designs = np.tile(stock, (size, 1)), np.arange(size)
    supplier, count = np.empty((2, size, lines), dtype=np.int64)
    for line in range(lines):
        poll()
        # Each later line needs one machine, from any supplier.
        room = np.minimum(left, left.sum(axis=1, keepdims=True) - (lines - 1 - line))
        bought = np.minimum(wanted[:, line], np.minimum(room, most_machines))
        share = bought / wanted[:, line]
        enough = share == share.max(axis=1, keepdims=True)
        supplier[:, line] = chosen = np.where(enough, bought * price, np.inf).argmin(axis=1)
        count[:, line] = bought[designs, chosen]
        left[designs, chosen] -= count[:, line]
    return supplier, count
