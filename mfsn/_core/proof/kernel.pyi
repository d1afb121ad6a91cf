from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..plant.kernel import Plant

def least_loads(plant: Plant) -> NDArray[np.float64]: ...
def flow_ranges(plant: Plant) -> NDArray[np.float64]: ...

class BoundTable:
    def __init__(
        self,
        plant: Plant,
        prices: NDArray[np.float64],
        order: list[int],
        budgets: tuple[float, int, int],
        flows: tuple[NDArray[np.float64], NDArray[np.float64], int],
        perfect: float,
        threads: int,
        poll: Callable[[], None] | None,
    ) -> None: ...

MOST_VIEWS: int

class OutOfNodes(Exception): ...

def prove(
    tables: list[BoundTable],
    costs: tuple[float, float, float],
    front: NDArray[np.float64],
    bounds: tuple[float, float, float, float],
    most_nodes: int,
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[NDArray[np.int32], int, int]: ...

REGION: np.dtype[np.void]

class Options:
    def __init__(
        self,
        plant: Plant,
        lines: int,
        lowest: NDArray[np.float64] | None,
        dearest: float,
        perfect: float,
        poll: Callable[[], None] | None,
    ) -> None: ...

def examine(
    options: list[Options],
    regions: NDArray[np.void],
    whole_costs: bool,
    front: NDArray[np.float64],
    bounds: tuple[float, float, float, float],
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[NDArray[np.int32], int]: ...
