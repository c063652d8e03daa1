"""Array types, and the shapes that the whole package agrees on.

Cases come last, so that compiled loops run over neighbouring numbers:
points on the axis are ``(point, case)`` and curves are ``(output, point, case)``.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Flags = Any  # arrays of booleans; NumPy types `any(axis=...)` as a scalar or an array
