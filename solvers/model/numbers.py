"""Named numbers, such as a final yield: formulas in the values that the solution takes at given points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy

from solvers.model.batch import Batch
from solvers.model.quantity import Quantity
from solvers.model.system import Formulas
from solvers.support.arrays import Floats, Points, Profiles


class Probe(NamedTuple):
    symbol: sympy.Symbol
    expression: sympy.Expr  # in time, states and their slopes
    position: sympy.Expr  # counted from the start


def slope_of(state: sympy.Symbol) -> sympy.Symbol:
    return sympy.Symbol(f"slope.{state.name}", real=True)


@dataclass(frozen=True, eq=False)
class NamedNumbers:
    quantities: Sequence[Quantity] = ()  # each with a formula in the probes
    probes: Sequence[Probe] = ()
    is_typed: bool = True  # by the user, who may then have given formulas for them

    @cached_property
    def _formulas(self) -> tuple[Formulas, list[Formulas], Formulas]:
        positions = Formulas([probe.position for probe in self.probes])
        numbers = Formulas([each.formula for each in self.quantities])
        return positions, [Formulas([probe.expression]) for probe in self.probes], numbers

    def points(self, batch: Batch) -> Points:
        """The start and each probe's point, in rising order. Those that are no points are put at the start."""
        positions = self._positions(batch)
        return np.sort(np.vstack([np.zeros(batch.size), np.nan_to_num(positions)]), axis=0)

    def _positions(self, batch: Batch) -> Points:
        positions = self._formulas[0](batch.values, (batch.size,))
        return np.where((positions >= 0) & (positions <= 1e15), positions, np.nan)

    def values(self, batch: Batch, states: Profiles, slopes: Profiles) -> Mapping[str, Floats]:
        """Each probe and each number by its key, given a solution at `points`."""
        system = batch.system
        points, cases, found = self.points(batch), np.arange(batch.size), {}
        for probe, formula, position in zip(self.probes, self._formulas[1], self._positions(batch), strict=True):
            rows = (points == position).argmax(axis=0)
            there = system.with_states(batch.values, position, states[:, rows, cases])
            there |= {
                slope_of(state).name: row for state, row in zip(system.states, slopes[:, rows, cases], strict=True)
            }
            found[probe.symbol.name] = formula(there, (batch.size,))[0] + 0 * position
        numbers = self._formulas[2]({**batch.values, **found}, (batch.size,))
        return found | {each.key: row for each, row in zip(self.quantities, numbers, strict=True)}
