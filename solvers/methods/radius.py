"""Estimate a power series' radius of convergence from its coefficients."""

import numpy as np

from solvers.support.arrays import Floats

_WINDOWS = 8
_FEWEST_TERMS = 25
# Between the earlier and the later coefficients. For exp(exp(t)) it is about 0.13, and for a pole under 0.03.
_STILL_GROWING = 0.07


def _fit(powers: Floats, logs: Floats, *more: Floats) -> tuple[float, float]:
    """(log of the radius, largest misfit) for log |c_k| = a - k log R + ..."""
    if not more:
        # A straight line needs no matrix, and most of the fits are of this kind.
        across, up = powers - powers.sum() / len(powers), logs - logs.sum() / len(logs)
        slope = -(across @ up) / (across @ across)
        return float(slope), float(np.abs(up + slope * across).max())
    basis = np.column_stack([-powers, np.ones_like(powers), *more])
    solution = np.linalg.lstsq(basis, logs, rcond=None)[0]
    return float(solution[0]), float(np.abs(basis @ solution - logs).max())


def sound_terms(series: Floats, again: Floats) -> int:
    """How many leading coefficients two computations with different rounding agree on."""
    with np.errstate(all="ignore"):
        # Against the next one too, since every other coefficient of an even or odd function is zero.
        sizes = np.maximum(np.abs(series), np.abs(np.roll(series, -1)) / 10)
        spoilt = ~(np.abs(series - again) <= 1e-2 * sizes)
    return int(spoilt.argmax()) if spoilt.any() else len(series)


def radius_of(series: Floats) -> float:
    """Of one series. Infinite where no limit shows, and NaN if its coefficients are not finite.

    A pair of complex singularities makes the coefficients oscillate, so the fit follows their peaks.
    """
    if not np.isfinite(series).all():
        return np.nan
    # Trailing zeros are an underflow if the terms before them were already tiny, and otherwise a polynomial's.
    length = int(np.flatnonzero(np.abs(series) > 1e-280).max(initial=-1)) + 1
    if length < _FEWEST_TERMS or (length < 0.9 * len(series) and abs(series[length - 1]) > 1e-200):
        return np.inf
    series = series[:length]
    logs, slope = np.log(np.maximum(np.abs(series), 1e-300)), 0.0
    windows = np.array_split(np.arange(len(logs) // 5 + 1, len(logs)), _WINDOWS)
    for _ in range(2):
        peaks = np.array([window[np.argmax(logs[window] + slope * window)] for window in windows])
        slope = _fit(peaks * 1.0, logs[peaks])[0]
    powers, heights, half = peaks * 1.0, logs[peaks], _WINDOWS // 2
    growth = _fit(powers[half:], heights[half:])[0] - _fit(powers[:half], heights[:half])[0]
    # Few terms cannot tell slow growth from a sharp singularity.
    if growth > _STILL_GROWING * (2 if len(series) < 50 else 1):
        return np.inf
    # |c_k| ~ k^p / R^k near an algebraic singularity. Ragged peaks cannot fix p, and then the line serves.
    refined, misfit = _fit(powers, heights, np.log(powers))
    return float(np.exp(refined if misfit < max(0.02, _fit(powers, heights)[1] / 2) else slope))
