"""Array types, named for their axes.

Cases come last, so that compiled loops run over neighbouring numbers.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Flags = Any  # arrays of booleans; NumPy types `any(axis=...)` as a scalar or an array

PerCase = Annotated[Floats, "case"]
Points = Annotated[Floats, "point, case"]  # on the axis, ascending for each case
Profiles = Annotated[Floats, "output, point, case"]
Coefficients = Annotated[Floats, "output, power, case"]
