from collections.abc import Callable

import numpy as np

from ..._arrays import Floats, Integers, Integers32, StructArray
from ..plant.kernel import CostBound, Plant

def least_loads(plant: Plant) -> Floats: ...
def flow_ranges(plant: Plant) -> Floats: ...

class BoundTable:
    def __init__(
        self,
        costs: CostBound,
        stations: tuple[int, Floats, Integers],
        order: list[int],
        budgets: tuple[float, int, int],
        flows: tuple[Floats, Floats, int],
        perfect: float,
        threads: int,
        poll: Callable[[], None] | None,
    ) -> None: ...

MOST_RESIDUALS: int

class OutOfNodes(Exception): ...

def prove(
    tables: list[BoundTable],
    costs: tuple[float, float, float],
    front: Floats,
    bounds: tuple[float, float, float, float],
    most_nodes: int,
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[Integers32, int, int]: ...

REGION: np.dtype[np.void]

class Options:
    def __init__(
        self,
        costs: CostBound,
        lines: int,
        exact: bool,
        budget: float,
        perfect: float,
        poll: Callable[[], None] | None,
    ) -> None: ...

def examine(
    options: list[Options],
    regions: StructArray,
    whole_costs: bool,
    front: Floats,
    bounds: tuple[float, float, float, float],
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[Integers32, int]: ...
