import numpy as np
from numpy.typing import NDArray

from .plant import Plant

def line_loads(
    plant: Plant, offer: NDArray[np.int32]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
def line_law(
    plant: Plant, offer: NDArray[np.int32], count: NDArray[np.int32]
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]: ...
