from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .plant import Plant

class Prospects:
    def __init__(
        self,
        plant: Plant,
        prices: NDArray[np.float64],
        order: list[int],
        budgets: tuple[float, int, int],
        flows: tuple[NDArray[np.float64], NDArray[np.float64], int],
        perfect: float,
        threads: int,
        poll: Callable[[], None] | None,
    ) -> None: ...
