"""The Adomian decomposition method (ADM) for y_t + y_x = g + R y + N(y).

The components are y_0 = y(x, 0) and y_{n+1} = integral_0^t (-dy_n/dx + R y_n + A_n) dt, with the source g
entering y_1. The Adomian polynomials A_n = (1/n!) d^n/dλ^n N(Σ λ^i y_i) at λ = 0 are built from N's partial
derivatives at y_0, which SymPy finds; none of RDTM's transform rules is used. Component n is a function of
x times t^n.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy

from solvers.methods import jets
from solvers.methods.rdtm import RDTM
from solvers.methods.transport import TransportSeries
from solvers.model.batch import Batch
from solvers.model.system import Formulas
from solvers.model.transport import transport_of
from solvers.support.arrays import Floats, Ints

_DEPTHS = (4, 12, 30)  # few sizes of table, so that all can be built ahead


def adomian_polynomial(
    term: sympy.Expr, states: Sequence[sympy.Symbol], components: Sequence[Sequence[sympy.Expr]], n: int
) -> sympy.Expr:
    """A_n in symbols, straight from its definition."""
    grouping = sympy.Dummy()
    sums = [sum(part * grouping**i for i, part in enumerate(parts[: n + 1])) for parts in components]
    expanded = term.xreplace(dict(zip(states, sums, strict=True)))
    return sympy.diff(expanded, grouping, n).xreplace({grouping: sympy.S.Zero}) / sympy.factorial(n)


class _Partials(NamedTuple):
    """A term's partial derivatives that are not zero, by rising total order."""

    formulas: Formulas  # with a last row of zero, which stands for all the others
    orders: Ints
    raised: Ints  # (state, row): the row of that row's derivative by that state


@lru_cache(maxsize=512)
def _growth(factor: sympy.Expr, symbol: sympy.Symbol) -> tuple[sympy.Expr, ...]:
    """The terms of its logarithmic derivative."""
    return tuple(part / factor for part in sympy.Add.make_args(factor.diff(symbol)) if part != 0)


def _slope(total: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """By the product rule, as a flat sum. The same few factors recur, and SymPy would differentiate each afresh."""
    products = sympy.Add.make_args(total)
    return sympy.Add(
        *(each * part for each in products for factor in sympy.Mul.make_args(each) for part in _growth(factor, symbol))
    )


@lru_cache(maxsize=16)
def _partials(term: sympy.Expr, states: tuple[sympy.Symbol, ...], depth: int) -> _Partials:
    def step(index: tuple[int, ...], state: int) -> tuple[int, ...]:
        return tuple(count + (position == state) for position, count in enumerate(index))

    indices = [(0,) * len(states)]
    found = {indices[0]: term}
    for index in indices:
        for state, symbol in enumerate(states if sum(index) < depth else ()):
            if step(index, state) in found:
                continue
            if (slope := _slope(found[index], symbol)) != 0:
                found[step(index, state)] = slope
                indices.append(step(index, state))
    rows = {index: row for row, index in enumerate(indices)}
    raised = [[rows.get(step(index, state), len(rows)) for index in indices] for state in range(len(states))]
    orders = np.array([sum(index) for index in indices])
    return _Partials(Formulas([*found.values(), sympy.S.Zero]), orders, np.array(raised))


class _Polynomials:
    """A_0, A_1, ... of one nonlinear term N, as jets.

    Writing A_n[N] for the polynomial of N, the definition and the chain rule give
    n A_n[N] = Σ_states Σ_k k y_k A_{n-k}[∂N/∂y], so one table holds them for N and its derivatives.
    """

    def __init__(self, batch: Batch, term: sympy.Expr, start: Floats) -> None:
        system, self.order = batch.system, batch.order
        depth = next((depth for depth in _DEPTHS if depth >= self.order), self.order)
        self.partials = _partials(term, system.states, depth)
        length = start.shape[1]
        at_start = system.with_states(batch.values, np.zeros(1), start[:, 0])
        self.table = np.zeros((len(self.partials.orders) + 1, self.order, length, batch.size))
        self.table[:, 0, 0] = self.partials.formulas(at_start, (batch.size,))
        # The same rule, with x in the place of λ, gives A_0 = N(y_0(x)) as a jet.
        for power in range(1, min(length, self.order + 1)):
            needed = self._needed(power)
            slopes = start[:, 1 : power + 1] * np.arange(1, power + 1)[:, None]
            earlier = self.table[self.partials.raised[:, :needed], 0, power - 1 :: -1]
            self.table[:needed, 0, power] = np.einsum("skc,srkc->rc", slopes, earlier) / power

    def _needed(self, spent: int) -> int:
        return int(np.searchsorted(self.partials.orders, self.order - spent, side="right"))

    def next(self, components: Floats, n: int) -> Floats:
        """A_n, from (state, component, power of x, case) known up to component n."""
        if n:
            needed = self._needed(n)
            slopes = components[:, None, 1 : n + 1] * np.arange(1, n + 1)[:, None, None]
            earlier = self.table[self.partials.raised[:, :needed], n - 1 :: -1]
            self.table[:needed, n] = jets.summed_products(slopes, earlier, self.order + 1 - n).sum(axis=0) / n
        return self.table[0, n]


class ADM(TransportSeries):
    key = "adm"
    label = "ADM"

    def terms(self, batch: Batch) -> Floats:
        system, order = transport_of(batch), batch.order
        start = system.initial_jets(batch, order + 2)
        sources, formulas, nonlinear = system.split
        weights = formulas(batch.values, (batch.size,)).reshape(len(start), -1, batch.size)
        polynomials = [_Polynomials(batch, term, start) for term in nonlinear]
        components = np.zeros((len(start), order + 1, *start.shape[1:]))
        components[:, 0] = start
        for n in range(order):
            parts = np.array([*components[:, n], *(each.next(components, n) for each in polynomials)])
            integrand = np.einsum("spc,pjc->sjc", weights, parts) - jets.derivative(components[:, n])
            if n == 0:
                integrand[:, 0] += sources(batch.values, (batch.size,))
            components[:, n + 1] = integrand / (n + 1)  # the integral of t^n
        return components

    def radius(self, batch: Batch) -> float:
        # The series is RDTM's, whose high orders are far cheaper.
        return RDTM().radius(batch)
