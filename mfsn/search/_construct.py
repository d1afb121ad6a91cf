"""Working designs built by rule, for a search to start from."""

from collections.abc import Callable

import numpy as np

from .._arrays import Booleans, Floats, Integers, Stations
from .._core.plant.kernel import line_loads
from ..model._case import Case
from ..model._numbered import NumberedCase, numbered
from ..reliability._output_limit import output_limit
from ._feasible import repair_site

# Lines are sized for the peak demand times a factor in this range, so that the designs run from
# barely working to very reliable.
_OVERSIZE = (1.0, 2.2)


def construct(
    case: Case, rng: np.random.Generator, poll: Callable[[], None], size: int
) -> tuple[Stations, Stations]:
    """Build designs with few to many spare machines, on equal or unequal lines."""
    numbers, lines = numbered(case), case.lines
    oversize = np.geomspace(*_OVERSIZE, size)
    # Some designs share the demand among all lines; the others leave some lines minimal.
    large = np.where(np.arange(size) % 4 < 3, (lines + 1) ** rng.random(size), lines).astype(int)
    if numbers.has_rules:
        large = _lines_to_build(case, rng, oversize)
    large[-1] = lines
    built = np.arange(lines) < np.maximum(large, numbers.min_lines)[:, None]
    in_use = np.arange(lines) < large[:, None]
    spares = in_use * ((oversize - 1) * rng.uniform(0, 3, size) / np.sqrt(large))[:, None]
    # The last design maximises capacity at any price, for plants that can barely meet the demand.
    minds_price = np.arange(size) < size - 1

    # `onward` is the good units that leave a station for each unit that the next one handles. It
    # differs from 1 only through rework, and is estimated from one typical line.
    typical = line_loads(numbers.plant, numbers.first_offer.astype(np.int32)[None])[0][0]
    onward = typical * numbers.yield_rate[numbers.first_offer] / np.append(typical[1:], 1)

    handled = in_use * (numbers.peak * oversize / large)[:, None]
    prices = _effective_prices(numbers, size)
    supplier, count = np.empty((2, size, lines, len(case.processes)), dtype=np.int64)
    for process in reversed(range(len(case.processes))):
        offers = numbers.first_offer[process] + np.arange(numbers.choices[process])
        passed = numbers.yield_rate[offers]
        rate = numbers.capacity[offers] * passed * np.sqrt(numbers.reliability[offers] + 1e-18)
        good = handled * onward[process]
        wanted = np.maximum(1, np.ceil(good[..., None] / rate + spares[..., None]))
        # A poor yield calls for more machines at every process before this one.
        price = np.where(minds_price[:, None], prices[:, offers] + 1e-9, 1) / passed ** min(
            process, 20
        )
        price *= rng.uniform(0.95, 1.05, price.shape)
        supplier[..., process], count[..., process] = _buy(
            numbers, offers, wanted, price, built, poll
        )
        handled = good / passed[supplier[..., process]]
    if numbers.has_rules:
        unused = ((0, 0), (0, 0), (0, numbers.slots - numbers.processes))
        supplier, count = np.pad(supplier, unused), np.pad(count, unused)
        if case.installed:  # The first design is the installed plant, unchanged.
            count[0], standing = 0, slice(len(case.installed.count))
            supplier[0, standing], count[0, standing] = (
                np.hstack(list(layers[: case.mixing])) for layers in case.installed._layers
            )
        repair_site(numbers, supplier, count, int(rng.integers(2**63)))
    return supplier, count


def _lines_to_build(case: Case, rng: np.random.Generator, oversize: Floats) -> Integers:
    """Draw each design's number of lines, from the fewest that suffice to all, favouring few."""
    needed = numbered(case).peak * oversize / max(1.0, output_limit(case).line_units)
    fewest = np.clip(needed, 1, case.lines)
    large = fewest * ((case.lines + 1) / fewest) ** (rng.random(len(oversize)) ** 2)
    return np.minimum(np.ceil(large - 0.5), case.lines).astype(np.int64)


def _effective_prices(numbers: NumberedCase, size: int) -> Floats:
    """Return each offer's effective price for each design.

    Some designs add a charge for the offer's use of the limits.
    """
    share = (numbers.uses / np.maximum(numbers.limits, 1e-300)).sum(axis=1)
    if not share.any():
        return np.tile(numbers.price, (size, 1))
    weight = np.resize([0, 1, 10], (size, 1)) * (numbers.price.mean() or 1) / share.mean()
    return np.asarray(numbers.price + weight * share)


def _buy(
    numbers: NumberedCase,
    offers: Integers,
    wanted: Floats,
    price: Floats,
    built: Booleans,
    poll: Callable[[], None],
) -> tuple[Stations, Stations]:
    """Give each line in turn the cheapest offer that suffices, or else the one that is closest.

    `wanted` has shape (designs, lines, offers).
    """
    size, lines, _ = wanted.shape
    left, designs = np.tile(numbers.stock[offers], (size, 1)), np.arange(size)
    later = (built.sum(axis=1, keepdims=True) - built.cumsum(axis=1))[..., None]
    useful = np.minimum(wanted, numbers.most_machines[offers]).astype(np.int64) * built[..., None]
    supplier, count = np.empty((2, size, lines), dtype=np.int64)
    for line in range(lines):
        poll()
        # Each later line needs one machine, from any supplier.
        spare = np.maximum(np.minimum(left, left.sum(axis=1, keepdims=True) - later[:, line]), 0)
        taken = bought = np.minimum(useful[:, line], spare)
        if line < len(numbers.installed):
            free = numbers.installed[line, offers]
            taken = np.minimum(useful[:, line], spare + free)
            bought = np.maximum(taken - free, 0)
        share = taken / wanted[:, line]
        enough = share == share.max(axis=1, keepdims=True)
        supplier[:, line] = chosen = np.where(enough, bought * price, np.inf).argmin(axis=1)
        count[:, line] = taken[designs, chosen]
        left[designs, chosen] -= bought[designs, chosen]
    return supplier, np.maximum(1, count) * built
