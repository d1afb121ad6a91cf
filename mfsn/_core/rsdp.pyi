import numpy as np
from numpy.typing import NDArray

from .ordering import Ordering

VECTOR_LIMIT: int

def union_of(
    states: NDArray[np.int32], first_bit: list[int], chance: list[float], ordering: Ordering
) -> float: ...
