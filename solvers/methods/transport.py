"""What the power series in t of a transport problem share."""

import numpy as np

from solvers.kernel.series import differentiated, polynomial_values
from solvers.methods.base import Curves
from solvers.methods.taylor import PowerSeries
from solvers.model.batch import Batch
from solvers.support.arrays import Coefficients, Floats, Points


class TransportSeries(PowerSeries):
    """The sum of U_k(x) t^k. It never uses the inlet condition."""

    def terms(self, batch: Batch) -> Floats:
        """(state, power of t, power of x, case); at least the first two powers of x are right."""
        raise NotImplementedError

    def coefficients(self, batch: Batch) -> Coefficients:
        with np.errstate(all="ignore"):
            return self.terms(batch)[:, :, 0]

    def evaluate(self, batch: Batch, at: Points, applied: bool = False) -> Curves:
        with np.errstate(all="ignore"):
            terms = self.terms(batch)
            along = polynomial_values(differentiated(terms[:, :, 0]), at) if applied else None
            if along is not None and terms.shape[2] > 1:
                along += polynomial_values(terms[:, :, 1], at)
        return Curves(polynomial_values(terms[:, :, 0], at), along)
