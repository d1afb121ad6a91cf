from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..plant.kernel import Plant

EPISODE: np.dtype[np.void]
KIND_EPISODE: np.dtype[np.void]

def anneal_kinds(
    plant: Plant,
    episodes: NDArray[np.void],
    designs: NDArray[np.int32],
    prices: NDArray[np.float64],
    scored: NDArray[np.uint64],
    allowance: int,
    front: NDArray[np.float64],
    bounds: tuple[float, float, float, float],
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[NDArray[np.int32], NDArray[np.uint64], NDArray[np.float64], int]: ...
def advance(
    plant: Plant,
    episodes: NDArray[np.void],
    designs: NDArray[np.int32],
    donors: NDArray[np.int32],
    pinned: NDArray[np.bool_],
    prices: NDArray[np.float64],
    quota: int,
    grid: int,
    allowance: int,
    front: NDArray[np.float64],
    bounds: tuple[float, float, float, float],
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[NDArray[np.int32], NDArray[np.float64], int]: ...
