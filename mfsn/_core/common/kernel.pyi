import numpy as np
from numpy.typing import NDArray

OPENMP: bool
BOUNDS_CHECK: bool
COMPILER: str
CYTHON: str

AVAILABLE: tuple[str, ...]
chosen: str

EQUAL_LOG_ODDS: float
FAILED: float
NOT_FEASIBLE: float
LEAST_CHANCE: float

def judged(
    figures: NDArray[np.float64], base: float, most_odds: float, budget: float
) -> NDArray[np.float64]: ...
def with_offers(
    front: NDArray[np.float64],
    cost: NDArray[np.float64],
    log_odds: NDArray[np.float64],
    violation: NDArray[np.float64],
) -> NDArray[np.float64]: ...
def use(name: str) -> None: ...
def undominated(
    points: NDArray[np.float64], settled: int, least_log_odds: float
) -> tuple[NDArray[np.intp], int]: ...
