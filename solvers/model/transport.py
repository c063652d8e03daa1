"""Transport with reaction, y_t + y_x = F(y). Along its characteristics, x - t = constant, it is y' = F(y).

Ahead of the front (t < x) the fluid at x started at x - t and has reacted for a time t. Behind it (t >= x)
the fluid came in through the inlet and has reacted for a time x.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy

from solvers.kernel.series import taylor_coefficients
from solvers.model.batch import Batch
from solvers.model.system import TIME, Formulas, System, symbols
from solvers.support.arrays import Floats, Points

POSITION = symbols("x")


@dataclass(frozen=True, eq=False)
class Transport(System):
    """`initial` holds the profiles at t = 0 as functions of x, and `inlet` the states at x = 0."""

    inlet: tuple[sympy.Expr, ...] = ()

    @property
    def conditions(self) -> tuple[sympy.Expr, ...]:
        return (*self.initial, *self.inlet, POSITION)

    @cached_property
    def is_uniform(self) -> bool:
        return not any(profile.has(POSITION) for profile in self.initial)

    @cached_property
    def from_inlet(self) -> System:
        """The reaction along a characteristic that starts at the inlet."""
        return System(self.states, self.rates, self.inlet, may_spike=self.may_spike)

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


class Paths:
    """The initial-value problems behind the (point, case) times `at`: first ahead of the front, then behind."""

    def __init__(self, batch: Batch, at: Points) -> None:
        system, x = transport_of(batch), batch.column("x")
        self.ahead = at < x
        self.one_each = not system.is_uniform and bool(self.ahead.any())
        if self.one_each:
            cases, ages = np.nonzero(self.ahead)[1], at[self.ahead]
            from_start = batch.take(cases).changed(x=x[cases] - ages), ages[None]
        else:
            from_start = batch, np.minimum(at, x)
        from_inlet = (
            Batch(system.from_inlet, batch.values, batch.size),
            np.where(self.ahead[-1], 0.0, x)[None],
        )
        self.problems: list[tuple[Batch, Floats]] = [from_start, from_inlet]

    def joined(self, parts: Sequence[Floats]) -> Floats:
        """(output, point, case), from an array of that form for each problem."""
        if not self.one_each:
            return np.where(self.ahead, *parts)
        whole = np.repeat(parts[1], len(self.ahead), axis=1)
        whole[:, self.ahead] = parts[0][:, 0]
        return whole

    def worst(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        """For each case, the largest of its paths' (row, path) numbers or flags."""
        return self.joined([part[:, None] for part in parts]).max(axis=1)
