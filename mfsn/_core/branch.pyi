from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .prospects import Prospects

MOST_VIEWS: int

class OutOfNodes(Exception): ...

def prove(
    table: Prospects,
    costs: tuple[float, float, float],
    front: NDArray[np.float64],
    bounds: tuple[float, float, float, float],
    most_nodes: int,
    threads: int,
    poll: Callable[[], None] | None,
) -> tuple[NDArray[np.int32], int, int]: ...
