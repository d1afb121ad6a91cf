from collections.abc import Callable

import numpy as np

from ..._arrays import Booleans, Floats, Hashes, Integers32, StructArray
from ..plant.kernel import Plant

EPISODE: np.dtype[np.void]
KIND_EPISODE: np.dtype[np.void]

def anneal_kinds(
    plant: Plant,
    episodes: StructArray,
    designs: Integers32,
    prices: Floats,
    scored: Hashes,
    allowance: int,
    front: Floats,
    bounds: tuple[float, float, float, float],
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[Integers32, Hashes, Floats, int]: ...
def advance(
    plant: Plant,
    episodes: StructArray,
    designs: Integers32,
    donors: Integers32,
    pinned: Booleans,
    prices: Floats,
    quota: int,
    grid: int,
    allowance: int,
    front: Floats,
    bounds: tuple[float, float, float, float],
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[Integers32, Floats, int]: ...
