import numpy as np
from numpy.typing import NDArray

from .plant import Plant

def list_patterns(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64]
) -> NDArray[np.int64]: ...
