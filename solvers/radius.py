"""Estimate a power series' radius of convergence from its coefficients."""

import numpy as np

from solvers.arrays import Floats

_WINDOWS = 8
_STILL_GROWING = 1.1


def _fit(powers: Floats, logs: Floats, *more: Floats) -> tuple[float, float]:
    """(log of the radius, largest misfit) for log |c_k| = a - k log R + ..."""
    basis = np.column_stack([-powers, np.ones_like(powers), *more])
    solution = np.linalg.lstsq(basis, logs, rcond=None)[0]
    return float(solution[0]), float(np.abs(basis @ solution - logs).max())


def radius_of(coefficients: Floats) -> float:
    """From (output, power) coefficients, at least 25 of them. Infinite where no limit shows; NaN if unknown.

    A pair of complex singularities makes the coefficients oscillate, so the fit follows their peaks.
    """
    sizes = np.abs(coefficients).max(axis=0)
    if not np.isfinite(sizes).all():
        return np.nan
    windows = np.array_split(np.arange(len(sizes) // 5 + 1, len(sizes)), _WINDOWS)
    if min(sizes[window].max() for window in windows) < 1e-290:
        return np.inf
    logs = np.log(np.maximum(sizes, 1e-300))
    slope = 0.0
    for _ in range(2):
        peaks = np.array([window[np.argmax(logs[window] + slope * window)] for window in windows])
        slope = _fit(peaks * 1.0, logs[peaks])[0]
    powers, heights, half = peaks * 1.0, logs[peaks], _WINDOWS // 2
    growth = _fit(powers[half:], heights[half:])[0] - _fit(powers[:half], heights[:half])[0]
    # |c_k| ~ k^p / R^k near an algebraic singularity. Ragged peaks cannot fix p, and then the line serves.
    refined, misfit = _fit(powers, heights, np.log(powers))
    if growth > np.log(_STILL_GROWING) * (1 if misfit < 0.1 else 2):
        return np.inf
    return float(np.exp(refined if misfit < 0.02 else slope))
