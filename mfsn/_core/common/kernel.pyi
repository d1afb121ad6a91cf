import numpy as np
from numpy.typing import NDArray

OPENMP: bool
BOUNDS_CHECK: bool
COMPILER: str
CYTHON: str

AVAILABLE: tuple[str, ...]
chosen: str

EQUAL_LOG_ODDS: float

def use(name: str) -> None: ...
def undominated(
    points: NDArray[np.float64], settled: int, least_log_odds: float
) -> tuple[NDArray[np.intp], int]: ...
