"""Transport with reaction, y_t + y_x = F(y), and what its power series in t share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy

from solvers.arrays import Floats
from solvers.case import Batch
from solvers.kernel.series import differentiated, polynomial_values, taylor_coefficients
from solvers.methods.base import Curves
from solvers.methods.taylor import PowerSeries, Taylor
from solvers.radius import radius_of
from solvers.system import TIME, Formulas, System, symbols

POSITION = symbols("x")
_RADIUS_TERMS = 40


@dataclass(frozen=True, eq=False)
class Transport(System):
    """`initial` holds the profiles at t = 0 as functions of x, and `inlet` the states at x = 0."""

    inlet: tuple[sympy.Expr, ...] = ()

    @cached_property
    def is_uniform(self) -> bool:
        return not any(profile.has(POSITION) for profile in self.initial)

    @cached_property
    def from_inlet(self) -> System:
        """The reaction along a characteristic that starts at the inlet."""
        return System(self.states, self.rates, self.inlet)

    @cached_property
    def _profiles(self) -> System:
        # A profile's Taylor series in x is that of the solution of y' = profile'(x + t).
        slopes = tuple(profile.diff(POSITION).xreplace({POSITION: POSITION + TIME}) for profile in self.initial)
        return System(self.states, slopes, self.initial)

    def initial_jets(self, batch: Batch, length: int) -> Floats:
        """(state, power of x, case). One power is all that a uniform profile has."""
        if self.is_uniform:
            return batch.start[:, None]
        constants = self._profiles.constants(batch.values, (batch.size,))
        return taylor_coefficients(self._profiles.tape, constants, batch.start, length - 1, np.ones(batch.size))

    @cached_property
    def split(self) -> tuple[Formulas, Formulas, tuple[sympy.Expr, ...]]:
        """Each rate as source + linear part + weighted nonlinear terms: (sources, weights, terms).

        The weights are row by row, for the states and then for the nonlinear terms.
        """
        rows = [sympy.expand_mul(rate, deep=True).as_coefficients_dict(*self.states) for rate in self.rates]
        found = {term for row in rows for term in row} - {sympy.S.One, *self.states}
        nonlinear = tuple(sorted(found, key=sympy.default_sort_key))
        weights = [row.get(term, 0) for row in rows for term in (*self.states, *nonlinear)]
        return Formulas([row.get(sympy.S.One, 0) for row in rows]), Formulas(weights), nonlinear


def transport_of(batch: Batch) -> Transport:
    assert isinstance(batch.system, Transport)
    return batch.system


class TransportSeries(PowerSeries):
    """The sum of U_k(x) t^k. It never uses the inlet condition."""

    def terms(self, batch: Batch) -> Floats:
        """(state, power of t, power of x, case); at least the first two powers of x are right."""
        raise NotImplementedError

    def coefficients(self, batch: Batch) -> Floats:
        with np.errstate(all="ignore"):
            return self.terms(batch)[:, :, 0]

    def evaluate(self, batch: Batch, at: Floats, applied: bool = False) -> Curves:
        with np.errstate(all="ignore"):
            terms = self.terms(batch)
            along = polynomial_values(differentiated(terms[:, :, 0]), at) if applied else None
            if along is not None and terms.shape[2] > 1:
                along += polynomial_values(terms[:, :, 1], at)
        return Curves(polynomial_values(terms[:, :, 0], at), along)

    def radius(self, batch: Batch) -> float:
        if transport_of(batch).is_uniform:
            return Taylor().radius(batch)
        # Imported here because that module builds on this one.
        from solvers.methods.rdtm import RDTM

        series = RDTM().coefficients(batch.changed(order=_RADIUS_TERMS))[:, :, 0]
        return radius_of(np.abs(series).max(axis=0))
