"""Names for the kinds of array that every layer passes on."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Stations = NDArray[np.int64]  # a supplier or a count for each slot of one design, or of many
