"""Steady flow with axial dispersion and first-order sources: eps y'' - y' = F(y), with Danckwerts' conditions.

The system's `initial` is the feed in the inlet condition eps y' = y - feed.
"""

from collections.abc import Sequence

import numpy as np

from solvers.methods.base import Method
from solvers.methods.collocation import Collocation
from solvers.methods.matched import Matched
from solvers.methods.perturbation import Perturbation
from solvers.model.batch import Batch
from solvers.model.quantity import Quantity
from solvers.model.system import System
from solvers.problems.problem import ERROR_POINTS, Problem
from solvers.reference.dispersion import closed_form
from solvers.reference.solution import Reference, References
from solvers.support.arrays import PerCase, Points

BED_AXIS = Quantity("z", "z", "position along the bed")
_LAYER_DEPTHS = np.array([0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8])  # in units of eps, back from the outlet


class DispersionProblem(Problem):
    axis, axis_limit, map_basis = BED_AXIS, 1.0, "the closed form"
    other_inputs = ("eps",)

    def __init__(self, equations: System, series: Sequence[Method] = (Perturbation(),)) -> None:
        super().__init__(equations, (*series, Matched(), Collocation()))

    def end(self, batch: Batch) -> PerCase:
        return np.ones(batch.size)

    def solve(self, batch: Batch, at: Points) -> Reference:
        found = closed_form(batch, at)
        return Reference(found.values, found.accuracy, self.map_basis)

    def solve_many(self, batch: Batch, at: Points, stiff: bool = False) -> References:
        return closed_form(batch, at)

    def solve_independently(self, batch: Batch, at: Points) -> Reference:
        return Reference(Collocation().evaluate(batch, at).values, 0.0, "SciPy solve_bvp")

    def points(self, batch: Batch, count: int = ERROR_POINTS) -> Points:
        layer = np.maximum(1 - _LAYER_DEPTHS[:, None] * batch.column("eps"), 0.0)
        return np.sort(np.vstack([super().points(batch, count), layer]), axis=0)
