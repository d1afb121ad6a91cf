import numpy as np
from numpy.typing import NDArray

from .plant import Plant

def least_loads(plant: Plant) -> NDArray[np.float64]: ...
def flow_ranges(plant: Plant) -> NDArray[np.float64]: ...
