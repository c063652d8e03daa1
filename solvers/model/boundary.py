"""Equations with conditions at both ends of an interval.

Each is L y = N, where L is the highest derivative together with any s/x y' term. The states of one equation, y, y',
..., make a *chain*.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from solvers.kernel.functions import INERT
from solvers.model.parameters import Choice
from solvers.model.system import TIME, Formulas, System, split_radial
from solvers.support.arrays import Flags, Floats, Ints

_NOT_SMOOTH = ("step", "sign", "Abs", "min", "max", "floor", "mod")
MOST_SOLUTIONS = 9
SOLUTION = Choice(
    "solution.index",
    "Solution to judge",
    {"auto": "Continued from no reaction", **{str(n): f"Number {n}" for n in range(1, MOST_SOLUTIONS + 1)}},
)


def at_end(state: sympy.Symbol) -> sympy.Symbol:
    """In a condition this is its value at the right end, and its own symbol that at the left."""
    return sympy.Symbol(f"end.{state.name}", real=True)


class Jacobian:
    """Expressions and their derivatives by some variables, on arrays."""

    def __init__(self, expressions: Sequence[sympy.Expr], variables: Sequence[sympy.Symbol]) -> None:
        slopes = {
            (row, column): each.diff(variable)
            for row, each in enumerate(expressions)
            for column, variable in enumerate(variables)
            if variable in each.free_symbols
        }
        self._shape, self._places = (len(expressions), len(variables)), tuple(np.array([*slopes], int).reshape(-1, 2).T)
        self._formulas = Formulas([*expressions, *slopes.values()])

    def __call__(self, values: Mapping[str, Any], shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """(expression, ...) and (expression, variable, ...)"""
        found, slopes = self._formulas(values, shape), np.zeros((*self._shape, *shape))
        slopes[self._places] = found[self._shape[0] :]
        return found[: self._shape[0]], slopes


@dataclass(frozen=True, eq=False)
class BoundarySystem(System):
    boundary: tuple[sympy.Expr, ...] = ()  # each is zero, and there is one for each state
    length: sympy.Expr = sympy.S.One
    orders: tuple[int, ...] = ()  # of each equation
    wording: tuple[str, ...] = ()  # where each condition was typed

    @property
    def conditions(self) -> tuple[sympy.Expr, ...]:
        return (*self.boundary, self.length)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(name for name in super().inputs if not name.startswith("end."))

    @cached_property
    def ends(self) -> tuple[sympy.Symbol, ...]:
        return (*self.states, *map(at_end, self.states))

    @cached_property
    def chains(self) -> Ints:
        """Where each begins among the states, and their number."""
        return np.cumsum([0, *self.orders])

    @cached_property
    def depths(self) -> Ints:
        """Which derivative each state is."""
        return np.concatenate([np.arange(order) for order in self.orders])

    @cached_property
    def is_free(self) -> Flags:
        """The states whose values at the left end no condition gives on its own."""
        alone = [own for each in self.boundary if len(own := each.free_symbols & set(self.ends)) == 1]
        return np.array([{state} not in alone for state in self.states])

    @cached_property
    def tops(self) -> list[int]:
        """The last state of each chain."""
        return (self.chains[1:] - 1).tolist()

    @cached_property
    def parts(self) -> tuple[tuple[sympy.Expr, ...], tuple[sympy.Expr, ...]]:
        """s and N, for each equation."""
        rates = [(self.regular.rates[row], self.states[row], row) for row in self.tops]
        if self.damping:
            return tuple(self.damping[row] for *_, row in rates), tuple(rate for rate, *_ in rates)
        split = [split_radial(rate, state, self.states, self.clock.origin) for rate, state, _ in rates]
        keep = [bool(self.clock.origin) and self.states[row].name.endswith("'") for *_, row in rates]
        pairs = [
            own if kept else (sympy.S.Zero, rate) for own, kept, (rate, *_) in zip(split, keep, rates, strict=True)
        ]
        return tuple(s for s, _ in pairs), tuple(source for _, source in pairs)

    @cached_property
    def lengths(self) -> Formulas:
        return Formulas([self.length])

    @cached_property
    def _boundary(self) -> Jacobian:
        return Jacobian(self.boundary, self.ends)

    @cached_property
    def _plain_boundary(self) -> Formulas:
        return Formulas(self.boundary)

    def _with_ends(self, values: Mapping[str, Any], left: Floats, right: Floats) -> dict[str, Any]:
        return {**values} | {symbol.name: row for symbol, row in zip(self.ends, (*left, *right), strict=True)}

    def plain_misfits(self, values: Mapping[str, Any], left: Floats, right: Floats) -> Floats:
        """What is left of each condition."""
        return self._plain_boundary(self._with_ends(values, left, right), left.shape[1:])

    def set_sizes(self, values: Mapping[str, Any], size: int) -> Floats:
        """(state, case): the largest value that a condition sets for the state's chain, as y(1) = 5 sets 5."""
        nothing = np.zeros((len(self.states), size))
        misfits, slopes = self.misfits(values, nothing, nothing)
        own = np.abs(slopes).reshape(len(nothing), 2, -1, size).max(axis=1)[:, self.chains[:-1]]
        sizes = np.nan_to_num(np.abs(misfits)[:, None] / own, nan=0.0, posinf=0.0).max(axis=0)
        return np.repeat(sizes, self.orders, axis=0)

    def misfits(self, values: Mapping[str, Any], left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """What is left of each condition, and its derivatives by the states at the left end and then the right."""
        return self._boundary(self._with_ends(values, left, right), left.shape[1:])

    def _degree(self, node: sympy.Expr) -> float:
        if set(self.ends).isdisjoint(node.free_symbols):
            return 0
        if node.is_Add or node.is_Mul:
            return (max if node.is_Add else sum)(map(self._degree, node.args))
        is_first_power = type(node).__name__ == "power" and node.args[1] == 1
        return 1 if node.is_Symbol else self._degree(node.args[0]) if is_first_power else np.inf

    @cached_property
    def has_linear_conditions(self) -> bool:
        return all(self._degree(each) <= 1 for each in self.boundary)

    @cached_property
    def is_linear(self) -> bool:
        return self.has_linear_conditions and all(self._degree(each) <= 1 for each in self.rates)

    @cached_property
    def shapes(self) -> Formulas:
        """Each equation's s."""
        return Formulas(self.parts[0])

    @cached_property
    def sources(self) -> Formulas:
        """Each equation's N."""
        return Formulas(self.parts[1])

    @cached_property
    def has_inputs(self) -> bool:
        """Whether the right sides depend on the position itself."""
        return any(source.has(TIME) for source in self.parts[1])

    @cached_property
    def has_switching_inputs(self) -> bool:
        calls = sympy.Tuple(*self.parts[1]).atoms(*(INERT[name] for name in _NOT_SMOOTH))
        return any(call.has(TIME) for call in calls)
