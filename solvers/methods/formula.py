"""The user's own closed formulas, judged like any other method."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import sympy

from solvers.methods.base import Curves, Method, Residual
from solvers.model.batch import Batch
from solvers.model.system import TIME, Formulas, System
from solvers.support.arrays import Floats, Points, Profiles
from solvers.support.number_text import readable
from solvers.support.words import listed


class Formula(Method):
    key = "formula"
    label = "formula"
    controls = ()

    def __init__(
        self, system: System, typed: Mapping[int, sympy.Expr], numbers: Mapping[str, sympy.Expr], names: Sequence[str]
    ) -> None:
        """`typed` is by state, in time and parameters alone. `names` are the states', with a prime for a derivative."""
        self.covers, self.expressions, self.numbers, self._names = tuple(sorted(typed)), dict(typed), numbers, names
        self._system, self.identity = system, sympy.srepr(sorted(typed.items()), order="none")
        for row in range(1, len(names)):
            if row not in self.expressions and row - 1 in self.expressions and names[row].endswith("'"):
                self.expressions[row] = self.expressions[row - 1].diff(TIME)

    def title(self, order: int) -> str:
        is_partial = 0 < len(self.covers or ()) < len(self._names)
        return "the formula" + (f" for {listed([self._names[row] for row in self.covers or ()])}" if is_partial else "")

    @cached_property
    def _values(self) -> Formulas:
        return Formulas(list(self.expressions.values()))

    @cached_property
    def _slopes(self) -> Formulas:
        return Formulas([each.diff(TIME) for each in self.expressions.values()])

    def _on(self, formulas: Formulas, batch: Batch, at: Points) -> Profiles:
        found = formulas({**batch.values, TIME.name: at}, at.shape)
        if (holes := np.isnan(found) & (at == 0)).any():
            # As in sinh(x)/x: the limit at the start, if there is one.
            near = np.array([[1e-7], [2e-7]]) * np.where(at[-1] > 0, at[-1], 1.0)
            first, second = formulas({**batch.values, TIME.name: near}, near.shape).swapaxes(0, 1)
            settled = np.abs(first - second) <= 1e-5 * np.maximum(np.abs(first), 1.0)
            found = np.where(holes, np.where(settled, 2 * first - second, np.nan)[:, None], found)
        every = np.full((len(self._names), *at.shape), np.nan)
        every[list(self.expressions)] = found
        return every

    def evaluate(self, batch: Batch, at: Points, applied: bool = False) -> Curves:
        return Curves(self._on(self._values, batch, at), self._on(self._slopes, batch, at) if applied else None)

    def residual(self, batch: Batch, at: Points) -> Residual:
        """A formula for y in y'' = f meets y' = y' by construction, so its residual is that of the last equation."""
        misfits, rates, curves = super().residual(batch, at)
        for row in reversed(range(1, len(self._names))):
            if row in self.expressions and row not in (self.covers or ()):
                misfits[row - 1], rates[row - 1] = misfits[row], rates[row]
        return Residual(misfits, np.nan_to_num(rates), curves)

    def residual_lacks(self) -> Sequence[str]:
        used = set().union(*(self._system.rates[row].free_symbols for row in self.expressions))
        states = enumerate(self._system.states)
        return [self._names[row] for row, state in states if state in used and row not in self.expressions]

    @cached_property
    def _numbers(self) -> Formulas:
        return Formulas(list(self.numbers.values()))

    def own_numbers(self, batch: Batch, found: Mapping[str, Floats]) -> Mapping[str, Floats]:
        return dict(zip(self.numbers, self._numbers({**batch.values, **found}, (batch.size,)), strict=True))

    def remarks(self, batch: Batch, at: Points) -> list[str]:
        values = self.evaluate(batch, np.vstack([0 * at[:1], at])).values[:, :, 0]
        found, where = [], batch.system.clock.where(0.0)
        for row in self.expressions:
            own, wanted = values[row, 0], batch.start[row, 0]
            size = np.abs(values[row]).max(initial=abs(wanted), where=np.isfinite(values[row]))
            if abs(own - wanted) > 1e-7 * size:
                found.append(
                    f"The formula misses the initial condition: at {where} it gives {self._names[row]} = "
                    f"{readable(own, 6)}, and not {readable(wanted, 6)}."
                )
        return found
