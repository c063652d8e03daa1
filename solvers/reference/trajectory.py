"""One case's solution as a piecewise polynomial, so that it is solved once and then read anywhere."""

from typing import NamedTuple

import numpy as np

from solvers.support.arrays import Floats


class Trajectory(NamedTuple):
    """Piece i is a polynomial in (t - origins[i]) / units[i], and holds up to ends[i]."""

    start: Floats
    ends: Floats
    origins: Floats
    units: Floats
    coefficients: Floats  # (piece, state, power)
    failure: str = ""  # why it stops early

    def at(self, times: Floats) -> Floats:
        """(state, point); NaN past the last piece."""
        values = np.full((len(times), len(self.start)), np.nan)
        pieces = np.searchsorted(self.ends, times)
        inside = pieces < len(self.ends)
        pieces = pieces[inside]
        x, terms = ((times[inside] - self.origins[pieces]) / self.units[pieces])[:, None], self.coefficients[pieces]
        with np.errstate(all="ignore"):
            values[inside] = np.polynomial.polynomial.polyval(x, terms.transpose(2, 0, 1), tensor=False)
        values[times <= 0] = self.start
        return values.T
