from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

BOUND_SLACK: float

class Engine: ...

class Site(Protocol):
    has_rules: bool
    min_lines: int
    kinds: int
    mixing: int
    line_cost: float
    line_up: float
    line_down: float
    room: NDArray[np.int64]
    discounts: list[list[tuple[int, float]]]
    limits: NDArray[np.float64]
    uses: NDArray[np.float64]
    installed: NDArray[np.int64]

class Plant:
    def __init__(
        self,
        lines: int,
        # cost, up, down, capacity, yield, stock, most machines
        offers: Sequence[tuple[float, float, float, float, float, int, int]],
        first_offer: Sequence[int],
        repairs: Sequence[tuple[int, float]],  # for each process: back_to or -1, and passes
        levels: Sequence[tuple[int, float]],
        ticks_per_unit: float,
        site: Site,
    ) -> None: ...

def line_loads(
    plant: Plant, offer: NDArray[np.int32]
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]: ...
def tally_designs(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64]
) -> tuple[NDArray[Any], ...]: ...

class StockRepair:
    def __init__(self, plant: Plant) -> None: ...
    def apply(self, supplier: NDArray[np.int64], count: NDArray[np.int64], seed: int) -> None: ...

def tidy_stations(design: NDArray[np.int32], mixing: int) -> None: ...
def in_line_order(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
def make_feasible(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64], seed: int
) -> None: ...
def line_rates(plant: Plant, offer: NDArray[np.int32]) -> NDArray[np.float64]: ...
def mean_output(
    plant: Plant, offer: NDArray[np.int32], count: NDArray[np.int32], rate: NDArray[np.float64]
) -> float: ...
def tally_changes(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64], changes: NDArray[np.int64]
) -> NDArray[np.float64]: ...
def first_bad_station(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64], least: int, most: int
) -> tuple[int, int, int] | None: ...
def score_population(
    plant: Plant,
    supplier: NDArray[np.int64],
    count: NDArray[np.int64],
    engine: Callable[..., Engine],
    threads: int,
    poll: Callable[[], None] | None,
) -> NDArray[np.float64]: ...
