from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..plant.kernel import Plant

EPISODE: np.dtype[np.void]

def advance(
    plant: Plant,
    episodes: NDArray[np.void],
    designs: NDArray[np.int32],
    donors: NDArray[np.int32],
    pinned: NDArray[np.bool_],
    prices: NDArray[np.float64],
    quota: int,
    grid: int,
    front: NDArray[np.float64],
    bounds: tuple[float, float, float, float],
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[NDArray[np.int32], NDArray[np.float64], int]: ...
