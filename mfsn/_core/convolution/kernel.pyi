import numpy as np
from numpy.typing import NDArray

from ..plant.kernel import Engine, Plant

class Convolution(Engine):
    def __init__(self, design: object, guess: float = ..., tolerance: float = ...) -> None: ...

def profile(
    plant: Plant,
    supplier: NDArray[np.int64],
    count: NDArray[np.int64],
    smaller: NDArray[np.float64],
    tolerance: float,
    demands: NDArray[np.int64],
    weights: NDArray[np.float64],
    threads: int,
) -> tuple[NDArray[np.float64], NDArray[np.int64]]: ...
def changed_chances(
    plant: Plant,
    supplier: NDArray[np.int64],
    count: NDArray[np.int64],
    kinds: NDArray[np.int64],
    changes: NDArray[np.int64],
    smaller: float,
) -> NDArray[np.float64]: ...
