import numpy as np
from numpy.typing import NDArray

from .plant import Plant

def first_bad_station(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64], most: int
) -> tuple[int, int, int] | None: ...
