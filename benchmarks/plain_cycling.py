"""The peer for the cyclic steady state: the method of lines with SciPy's BDF, cycled until it settles."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from solvers.support.arrays import Floats


def plain_cycling(v: Mapping[str, Any], cells: int, tolerance: float) -> Iterator[Floats]:
    """(chi, theta) at the centres of the cells, at the end of each half cycle, as if it ran from left to right."""

    def transport(peclet: float) -> Any:
        ahead, behind = cells / peclet + 0.5, cells / peclet - 0.5
        middle = np.full(cells, -ahead - behind)
        middle[0], middle[-1] = -ahead, -behind - 1
        return cells * sparse.diags_array([ahead, middle, behind], offsets=[-1, 0, 1], shape=(cells, cells))

    linear = sparse.block_diag([transport(v["Le"]), transport(v["Pe"]) - v["k4"] * sparse.eye_array(cells)], "csr")
    feed, pace = np.zeros(2 * cells), 1 / np.repeat([v["k1"], v["k3"]], cells)
    feed[0] = cells

    def factor(theta: Floats) -> Floats:
        return 1 / (1 + v["eps_hat"] * np.exp(-theta / (v["mu"] * theta + 1)))

    def rates(_: float, y: Floats) -> Floats:
        rate = factor(y[cells:]) * y[:cells]
        return pace * (linear @ y + feed + np.concatenate([-v["k2"] * rate, v["k5"] * rate]))

    def jacobian(_: float, y: Floats) -> Any:
        g = factor(y[cells:])
        slope = g * (1 - g) / (v["mu"] * y[cells:] + 1) ** 2 * y[:cells]
        bands = [v["k5"] * g, np.concatenate([-v["k2"] * g, v["k5"] * slope]), -v["k2"] * slope]
        return (sparse.diags_array(pace) @ (linear + sparse.diags_array(bands, offsets=[-cells, 0, cells]))).tocsc()

    state = np.outer([0.0, 30.0 if v["start"] == "hot" else 0.0], np.ones(cells))
    while True:
        with np.errstate(invalid="ignore"):  # BDF subtracts from memory that it has not yet set
            run = solve_ivp(
                rates, (0, 1), state.ravel(), "BDF", [1], jac=jacobian, rtol=tolerance, atol=tolerance / 100
            )
        yield (end := run.y[:, 0].reshape(2, cells))
        state = end[:, ::-1]
