"""One case's solution as a piecewise polynomial, so that it is solved once and then read anywhere."""

from typing import NamedTuple

import numpy as np

from solvers.support.arrays import Floats


class Trajectory(NamedTuple):
    start: Floats
    # (piece, state, ...): its end, its origin, 1 / its unit, and the coefficients of the powers of (t - origin) / unit.
    pieces: Floats

    @property
    def ends(self) -> Floats:
        return self.pieces[:, 0, 0]

    @property
    def reached(self) -> float:
        return float(self.ends.max(initial=0.0))

    def at(self, times: Floats) -> Floats:
        """(state, point); NaN past the last piece."""
        values = np.full((len(times), len(self.start)), np.nan)
        places = np.searchsorted(self.ends, times)
        inside = places < len(self.pieces)
        _, origin, unit, *terms = np.ascontiguousarray(self.pieces[places[inside]].transpose(2, 0, 1))
        with np.errstate(all="ignore"):
            x, total = (times[inside, None] - origin) * unit, terms[-1]
            for term in terms[-2::-1]:
                total = total * x + term
        values[inside], values[times <= 0] = total, self.start
        return values.T
