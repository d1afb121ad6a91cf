from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .plant import Plant

def score_population(
    plant: Plant,
    supplier: NDArray[np.int64],
    count: NDArray[np.int64],
    by_patterns: bool,
    threads: int,
    poll: Callable[[], None] | None,
) -> NDArray[np.float64]: ...
