"""First-order reaction with axial dispersion: eps y'' - y' = k y, eps y'(0) = y(0) - 1, y'(1) = 0.

The reverse-flow pair follows from this one problem: chi = y(k2), and theta = -k5 times the divided
difference of y between k2 and k4.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.kernel.norms import largest
from solvers.model.batch import Batch
from solvers.reference.solution import References
from solvers.support.arrays import Floats, Points

Profile = Callable[[Any, Floats, Floats], Any]  # (k, eps, z) -> y; analytic in k
_ROUNDING = 1e-12  # of the closed form, relative to its size
_NEAR = 1e-2
_COMPLEX_STEP = 1e-30


def exact_profile(k: Any, eps: Floats, z: Floats) -> Any:
    """Written so that no exponent is positive and neither root is a difference of near-equal numbers."""
    mean = (1 + np.sqrt(1 + 4 * eps * k)) / 2
    slow, fast = -k / mean, mean / eps
    ratio = -slow / fast
    # 1 - ratio^2 exp(slow - fast), with 1 - ratio = 1 / mean.
    denominator = (1 + ratio) / mean - ratio**2 * np.expm1(slow - fast)
    return (np.exp(slow * z) + ratio * np.exp(slow + fast * (z - 1))) / (mean * denominator)


def pair(profile: Profile, batch: Batch, z: Floats) -> Floats:
    """(chi, theta) from the profile of one species."""
    eps, k2, k4, k5 = (batch.column(key) for key in ("eps", "k2", "k4", "k5"))
    chi, gap = profile(k2, eps, z), k4 - k2
    near = np.abs(gap) < _NEAR
    slope = (profile(k4, eps, z) - chi) / np.where(near, 1.0, gap)
    if near.any():
        # There the difference cancels. It is the mean of dy/dk, and a complex step gives that exactly.
        nodes, weights = np.polynomial.legendre.leggauss(3)
        rates = k2[near] + gap[near] * (1 + nodes[:, None, None]) / 2 + 1j * _COMPLEX_STEP
        slopes = profile(rates, eps[near], z[:, near]).imag / _COMPLEX_STEP
        slope[:, near] = np.einsum("g,gpc->pc", weights / 2, slopes)
    return np.array([chi, -k5 * slope + 0.0])


def closed_form(batch: Batch, at: Points) -> References:
    values = pair(exact_profile, batch, at)
    size, feeds = largest(values), np.array([np.ones(batch.size), batch.column("k5")])
    return References(
        values, _ROUNDING * np.maximum(size, np.minimum(feeds, 1.0)), size, np.zeros(batch.size, dtype=bool)
    )
