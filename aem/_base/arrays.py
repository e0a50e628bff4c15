"""Names for the types of arrays. A docstring gives the shape."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Integers = NDArray[np.integer[Any]]
"""Of any width, signed or not."""
Flags = NDArray[np.bool_]
Records = NDArray[np.void]
Record = Any
"""One row of `Records`, whose fields compiled code reads and writes as attributes."""
