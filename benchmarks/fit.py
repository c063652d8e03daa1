"""The α-pinene fit against lmfit over `solve_ivp`, from the same start.

The peer has hand-written equations and logarithmic parameters, and gets the quickest of SciPy's integrators and
tolerances with which its estimates are within 10⁻⁴ of the optimum's.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import lmfit
import numpy as np
from scipy.integrate import solve_ivp

import solvers
from benchmarks.report import Figure, best_time, ratio
from solvers.reactors.typed.gallery import PINENE

_KEYS = [f"k{n}" for n in range(1, 6)]
_START = 1e-4
_TABLE = solvers.read_table(PINENE.settings["data.table"])
_TIMES, _MEASURED = _TABLE["t"], np.array([_TABLE[name] for name in "ABCDE"])


def _peer(method: str, tolerance: float, with_intervals: bool = False) -> Any:
    def residuals(parameters: Any) -> Any:
        k1, k2, k3, k4, k5 = np.exp([parameters[key].value for key in _KEYS])

        def rates(_: float, y: Any) -> list[float]:
            a, _, c, _, e = y
            return [-(k1 + k2) * a, k1 * a, k2 * a - (k3 + k4) * c + k5 * e, k3 * c, k4 * c - k5 * e]

        found = solve_ivp(rates, (0, _TIMES[-1]), [100, 0, 0, 0, 0], method, _TIMES, rtol=tolerance, atol=tolerance)
        return (found.y - _MEASURED).ravel()

    minimizer = lmfit.Minimizer(residuals, lmfit.create_params(**dict.fromkeys(_KEYS, np.log(_START))))
    result = minimizer.minimize()
    if with_intervals:
        lmfit.conf_interval(minimizer, result, sigmas=[0.95])
    return np.exp([result.params[key].value for key in _KEYS])


def figures() -> Iterator[Figure]:
    start = {"equations": PINENE.equations, **dict.fromkeys(_KEYS, _START)}
    ours = partial(solvers.fit, "model", start, data=_TABLE, free=_KEYS, methods=[])
    optimum = np.array([*ours().estimates.values()])
    settings = [(method, 10.0**-power) for method in ("LSODA", "RK45", "DOP853") for power in (4, 5, 6, 7, 8)]
    good = [each for each in settings if np.allclose(_peer(*each), optimum, 1e-4, 0)]
    seconds, best = min((best_time(partial(_peer, *each), 3), each) for each in good)
    peer = f"lmfit over {best[0]} at {best[1]:g}"
    yield ratio("α-pinene, estimates and errors", best_time(partial(ours, intervals=False), 7), seconds, peer, 10)
    yield ratio("  with profile intervals", best_time(ours, 3), best_time(partial(_peer, *best, True), 2), peer, 10)
