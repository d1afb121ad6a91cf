from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..plant.kernel import Engine, Plant

class Patterns(Engine): ...

class Ordering(IntEnum):
    NONE = 0
    LENGTH = 1
    PROBABILITY = 2
    LIKENESS = 3
    LEXICOGRAPHIC = 4

VECTOR_LIMIT: int

def union_of(
    states: NDArray[np.int32], first_bit: list[int], chance: list[float], ordering: Ordering
) -> float: ...
def list_patterns(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64]
) -> NDArray[np.int64]: ...
