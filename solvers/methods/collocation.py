"""The numerical boundary-value solution of eps y'' - y' = F(y) with Danckwerts' conditions.

Nuryaman and Gunawan (2017) use MATLAB's boundary-value toolbox; this is SciPy's fourth-order collocation.
"""

from typing import Any

import numpy as np
from scipy.integrate import solve_bvp

from solvers.methods.base import Curves, Method
from solvers.model.batch import Batch
from solvers.support.arrays import Floats, Points

_TOLERANCE = 1e-6
_MAX_NODES = 4000


def graded_mesh(eps: float, steepest: float) -> Floats:
    """Distances back from the outlet, close together in its layer and where reaction is fast at the inlet."""
    layer = eps * np.concatenate([np.arange(0, 4, 0.125), 4 * 1.1 ** np.arange(22)])
    widening = layer[-1] * 2.0 ** np.arange(1, 32)
    inlet = 1 - np.arange(0.125, 16, 0.125) / max(steepest, 1e-9)
    bulk = np.linspace(0, 1, 49)
    near_outlet = np.concatenate([layer, widening])
    near_outlet = near_outlet[np.append(np.diff(near_outlet) < bulk[1], False) & (near_outlet < 0.9)]
    near_inlet = inlet[inlet > 0.1] if steepest > 6 else np.empty(0)
    mesh = np.unique(np.concatenate([near_outlet, bulk, near_inlet]))
    crowded = np.append(np.diff(mesh) < 1e-3 * np.minimum(mesh[1:], 1e-3), False)
    return mesh[~crowded]


def _solve(case: Batch) -> Any:
    """SciPy's solution for (y, eps y') against the distance back from the outlet.

    In that distance the layer sits at zero, where doubles are dense enough for eps = 1e-9.
    """
    values, count = case.first(), len(case.system.states)
    eps, one, zero = values["eps"], np.eye(count), np.zeros((count, count))
    rates = case.system.rate_values(values, np.zeros(count), one)  # the problem is linear
    matrix = np.block([[zero, -one / eps], [-rates, -one / eps]])
    mesh = graded_mesh(eps, np.diag(rates).max())
    with np.errstate(all="ignore"):
        return solve_bvp(
            lambda _, y: matrix @ y,
            lambda outlet, inlet: np.append(outlet[count:], inlet[:count] - inlet[count:] - case.start[:, 0]),
            mesh,
            np.zeros((2 * count, len(mesh))),
            fun_jac=lambda x, _: np.repeat(matrix[:, :, None], len(x), axis=2),
            # The residual that SciPy tests holds rounding errors divided by eps.
            tol=max(_TOLERANCE, 1e-13 / eps),
            max_nodes=_MAX_NODES,
        )


class Collocation(Method):
    key = "bvp"
    label = "numerical BVP"
    controls = ()

    def title(self, order: int) -> str:
        return "the numerical boundary-value solution"

    def evaluate(self, batch: Batch, at: Points, applied: bool = False) -> Curves:
        count = len(batch.system.states)
        values, operator = np.full((2, count, *at.shape), np.nan)
        for index, eps in enumerate(batch.column("eps")):
            solution = _solve(batch.take([index]))
            if solution.success:
                curve, slope, bend = (solution.sol(1 - at[:, index], n)[:count] for n in range(3))
                values[..., index], operator[..., index] = curve, eps * bend + slope
        return Curves(values, operator if applied else None)
