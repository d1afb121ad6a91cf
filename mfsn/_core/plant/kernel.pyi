from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

BOUND_SLACK: float

class Engine: ...

class Plant:
    lines: int
    processes: int
    ticks_per_unit: float
    def __init__(
        self,
        lines: int,
        offers: Sequence[tuple[float, float, float, float, float, int, int]],
        first_offer: Sequence[int],
        back_to: Sequence[int],
        levels: Sequence[tuple[int, float]],
        ticks_per_unit: float,
    ) -> None: ...

def line_loads(
    plant: Plant, offer: NDArray[np.int32]
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]: ...
def tally(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]: ...
def line_law(
    plant: Plant, offer: NDArray[np.int32], count: NDArray[np.int32]
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]: ...
def first_bad_station(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64], most: int
) -> tuple[int, int, int] | None: ...
def score_population(
    plant: Plant,
    supplier: NDArray[np.int64],
    count: NDArray[np.int64],
    engine: type[Engine],
    threads: int,
    poll: Callable[[], None] | None,
) -> NDArray[np.float64]: ...
