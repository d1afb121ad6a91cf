"""Synthetic plants."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from . import _checks as check
from . import _size_limits as sizes
from ._case import Case
from ._case_parts import DemandLevel, Offer, Repair
from ._generate_site import with_site_data
from ._site import checked_room

_DEMAND_PER_LINE = 2500
_LONGEST_LOOP = 4  # the most processes that a rework loop spans
# A station full of average machines has at least this multiple of the capacity that it needs.
_ROOM_TO_SPARE = 1.8


def generate_case(
    lines: int,
    processes: int,
    *,
    suppliers: int = 4,
    repairs: int | None = None,
    demand: int | None = None,
    demand_levels: int = 1,
    stock: float = 3.0,
    cost_decimals: int = 0,
    seed: int = 0,
    room: int | Mapping[str, int] | None = None,
    min_lines: int | None = None,
    line_cost: float = 0.0,
    line_reliability: float = 1.0,
    kinds: int | None = None,
    installed: int = 0,
    limits: Mapping[str, float] | None = None,
    discounts: int = 0,
    passes: int | float = 1,
    mixing: int = 1,
    transfer_after: Sequence[str] = (),
) -> Case:
    """Return a random plant in which better machines cost more, and the demand can be met.

    `stock` is the supply for each process, over all suppliers, as a multiple of the bare need:
    near 1.5 it binds hard, and at 10 hardly at all. `demand` is the peak, by default 2,500 a line;
    further `demand_levels` go down to 60% of it. By default a quarter of the processes repair.

    Site rules are as in a Case, except that `installed` is a number of lines and `discounts` is a
    number of offers. Machines are sized to fit the `room`, and so that each of the `limits` binds.
    The processes are named P01, P02 and so on.

    >>> len(generate_case(3, 8, seed=1).offers)
    32
    """
    lines = check.whole("lines", lines, 1, sizes.LINES)
    processes = check.whole("processes", processes, 1, sizes.PROCESSES)
    suppliers = check.whole("suppliers", suppliers, 1, sizes.OFFERS // processes)
    repairs = check.whole("repairs", processes // 4 if repairs is None else repairs, 0, processes)
    peak = _DEMAND_PER_LINE * lines if demand is None else demand
    peak = check.whole("demand", peak, 1, sizes.DEMAND)
    demand_levels = check.whole("demand_levels", demand_levels, 1, sizes.DEMAND_LEVELS)
    stock = check.number("stock", stock, 1, 1000)
    cost_decimals = check.whole("cost_decimals", cost_decimals, 0, 6)
    rng = np.random.default_rng(check.whole("seed", seed))

    names = process_names(processes)
    room = checked_room(names, room)
    # The worst yield loss shrinks as lines get longer, or a long line would make almost nothing.
    loss = min(0.05, 1 / processes)
    offers = []
    for index, name in enumerate(names):
        units = peak / lines / (1 - loss / 2) ** (processes - index)  # about what a line handles
        capacity = units * rng.uniform(0.3, 0.9) * rng.uniform(0.7, 1.4, suppliers)
        if most := room.get(name) if isinstance(room, Mapping) else room:
            capacity *= max(1, _ROOM_TO_SPARE * units / (most * capacity.mean()))
        quality = rng.random(suppliers)
        cost = rng.uniform(60, 180) * (capacity / capacity.mean()) ** 0.8 * (0.8 + 0.4 * quality)
        cost *= rng.uniform(0.92, 1.08, suppliers)
        passed = 1 - loss * (1 - quality) * rng.uniform(0.6, 1, suppliers)
        need = lines * np.ceil(units / capacity)
        supply = stock * need / suppliers * rng.uniform(1, 1.3, suppliers)
        offers += [
            Offer(
                name,
                f"S{supplier + 1}",
                round(float(cost[supplier]), cost_decimals),
                round(0.92 + 0.075 * float(quality[supplier]), 3),
                float(f"{capacity[supplier]:.3g}"),
                round(float(passed[supplier]), 4),
                math.ceil(supply[supplier]),
            )
            for supplier in range(suppliers)
        ]
    loops = [
        Repair(names[at], names[max(0, at - int(rng.integers(_LONGEST_LOOP)))], passes)
        for at in sorted(rng.choice(processes, repairs, replace=False))
    ]
    curve = [
        DemandLevel(math.ceil(peak * share), round(rng.uniform(0.2, 1), 2))
        for share in np.linspace(1, 0.6, demand_levels)
    ]
    case = Case(
        offers=offers,
        lines=lines,
        demand=peak if demand_levels == 1 else curve,
        repairs=loops,
        name=f"plant-{lines}x{processes}-seed{seed}",
        room=room,
        min_lines=min_lines,
        line_cost=line_cost,
        line_reliability=line_reliability,
        kinds=kinds,
        mixing=mixing,
        transfer_after=transfer_after,
    )
    return with_site_data(case, installed, limits, discounts, rng)


def process_names(processes: int) -> list[str]:
    return [f"P{index + 1:02}" for index in range(min(processes, sizes.PROCESSES))]
