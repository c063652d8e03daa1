"""The highest point of a curve."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.support.arrays import Floats


class Peak(NamedTuple):
    position: float
    height: float


def find_peak(curve: Callable[[Floats], Floats], points: Floats, floor: float = 0.0) -> Peak | None:
    """The first maximum inside the range that stands more than `floor` above what follows, if there is one."""
    values = curve(points)
    falling = np.flatnonzero(values < np.maximum.accumulate(values) - floor)
    if not falling.size or np.isnan(values[: falling[0]]).any():
        return None
    top = int(np.argmax(values[: falling[0]]))
    for _ in range(8):
        points = np.linspace(points[max(top - 1, 0)], points[min(top + 1, len(points) - 1)], 33)
        values = curve(points)
        top = int(np.argmax(values))
        if 0 < top < 32 and points[1] - points[0] < 3e-4 * points[top]:
            before, middle, after = values[top - 1 : top + 2]
            bend = before - 2 * middle + after
            shift = (before - after) / (2 * bend) if bend < 0 else 0.0
            return Peak(points[top] + shift * (points[1] - points[0]), middle - (before - after) * shift / 4)
    return None
