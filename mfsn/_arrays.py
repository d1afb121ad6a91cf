"""The array types that every layer and the kernels' stubs share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

AnyArray = NDArray[Any]
Booleans = NDArray[np.bool_]
Floats = NDArray[np.float64]
Hashes = NDArray[np.uint64]
Indices = NDArray[np.intp]
Integers = NDArray[np.int64]
Integers32 = NDArray[np.int32]
Stations = Integers  # a supplier or a count for each slot of one design, or of many designs
StructArray = NDArray[np.void]  # its fields are those of a struct in a kernel
