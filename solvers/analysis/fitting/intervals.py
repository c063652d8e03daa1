"""How well the data settle each parameter: standard errors, and intervals from the profile of the likelihood."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from solvers.analysis.fitting.journal import Journal
from solvers.analysis.fitting.misfit import Misfit
from solvers.analysis.fitting.search import Optimum, local_optimum
from solvers.support.arrays import Flags, Floats

LEVEL = 0.95
_RANK = 1e-6  # a singular value below this share of the largest is within the derivatives' own error
_FARTHEST = 30.0  # from the optimum, in its coordinates; for a constant that is 13 decades


class Curvature(NamedTuple):
    """In the coordinates of the search."""

    covariance: Floats  # for a unit variance; a parameter that is not settled has a meaningless row
    is_idle: Flags  # it has no effect here
    is_tied: Flags  # others can make up for it
    ties: Floats  # (direction, parameter), along which the misfit does not change
    rank: int


def _normal_factor(misfit: Misfit, place: Floats) -> Floats:
    slopes = misfit.linearised(place[None], range(len(place)))[1][0]
    return np.linalg.qr(np.vstack([slopes, np.zeros((len(place), len(place)))])).R


def curvature_at(misfit: Misfit, place: Floats, journal: Journal) -> Curvature:
    factor = journal(partial(_normal_factor, misfit, place)).reshape(len(place), -1)
    sizes = np.linalg.norm(factor, axis=0)
    is_idle = sizes <= 1e-7 * np.linalg.norm(misfit.measured / misfit.spreads)
    scales = np.where(is_idle, 0.0, 1 / np.maximum(sizes, 1e-300))
    _, singular, directions = np.linalg.svd(factor * scales)
    kept = singular > _RANK * max(singular[0], 1e-300)
    spread = directions[kept] / singular[kept, None] * scales
    _, own, ties = np.linalg.svd(directions[~kept] * ~is_idle) if not kept.all() else (None, np.empty(0), directions)
    ties = ties[: len(own)][own > 0.5]
    return Curvature(spread.T @ spread, is_idle, (np.abs(ties) > 1e-3).any(axis=0), ties * scales, int(kept.sum()))


def limit_of(rss: float, freedom: int, floor: float, parameters: int = 1) -> float:
    """The sum of squares that bounds the confidence region of so many parameters."""
    return float(rss + max(rss, floor) * parameters * fdtri(parameters, freedom, LEVEL) / freedom)


class Profile(NamedTuple):
    end: float  # in the coordinates; NaN if the data set none
    is_at_bound: bool  # the misfit falls, or stays as it is, all the way there
    lowest: Optimum  # the best that was met


def profile_end(
    misfit: Misfit, best: Optimum, curvature: Curvature, limit: float, index: int, side: int, journal: Journal
) -> Profile:
    """Where the misfit, with the other parameters fitted again, reaches the limit."""
    coordinates, variance = misfit.coordinates, curvature.covariance[index, index]
    others, centre = [each for each in range(len(best.place)) if each != index], best.place[index]
    is_settled = variance > 0 and not curvature.is_tied[index]
    room = (coordinates.high[index] - centre) if side > 0 else (centre - coordinates.low[index])
    farthest = min(room, _FARTHEST if coordinates.is_log[index] else 1e6 * max(abs(centre), 1.0))
    if curvature.is_idle[index] and coordinates.is_log[index] and side * centre < 0:
        farthest = min(room, abs(centre) + _FARTHEST)  # it has run off, and the way back is long
    distance = min(np.sqrt((limit - best.rss) * variance), 1.0) if is_settled else 0.5
    trend = curvature.covariance[index] / variance * ~curvature.is_tied if is_settled else np.zeros(len(best.place))
    # A height is the root of the rise in the misfit, which is nearly straight. It is 1 at the limit.
    inner = earlier = (0.0, 0.0)
    outer, near, lowest = None, best, best
    for attempt in range(60):
        distance = min(distance, farthest)
        longest = max(3.0, 2 * (distance - inner[0]))
        guess = near.place + np.clip(trend * side * (distance - inner[0]), -longest, longest)
        guess[index] = centre + side * distance
        found = local_optimum(misfit, guess, journal, others, 1e-7)
        if found.rss > limit and (attempt or not is_settled or found.rss > 2 * limit - best.rss):
            plain = near.place.copy()
            plain[index] = guess[index]
            found = (
                min(found, local_optimum(misfit, plain, journal, others, 1e-7), key=lambda each: each.rss)
                if trend.any()
                else found
            )
        lowest = min(lowest, found, key=lambda each: each.rss)
        height = float(np.sqrt(max(found.rss - best.rss, 0.0) / (limit - best.rss)))
        if abs(height - 1) < 2e-4:
            return Profile(guess[index], False, lowest)
        if height < 1:
            trend = (found.place - near.place) / (side * (distance - inner[0])) if distance > inner[0] else trend
            earlier, inner, near = inner, (distance, height), found
            outer = None if outer and distance >= outer[0] else outer
            if distance >= farthest:
                bound = (coordinates.lowest, coordinates.highest)[side > 0][index]
                is_reached = np.isclose(
                    coordinates.values(guess)[index], bound, 1e-9, 1e-12 * (bound == 0) * ~coordinates.is_log[index]
                )
                return Profile(guess[index] if is_reached else np.nan, height < 1e-2, lowest)
        else:
            outer = distance, height
        if outer is None:
            pace = (inner[1] - earlier[1]) / (inner[0] - earlier[0])
            distance += min((1 - height) / pace, 2 * distance) if pace > 0 else 2 * distance
        elif outer[0] - inner[0] < 1e-5 * outer[0]:
            break
        elif height < 0.5 and outer[1] > 3:
            distance = outer[0]  # again from nearer, since the last start may have missed the valley
        else:
            share = (1 - inner[1]) / (outer[1] - inner[1]) if outer[1] < 3 and attempt % 4 < 3 else 0.5
            distance = inner[0] + share * (outer[0] - inner[0])
    return Profile(centre + side * outer[0] if outer else np.nan, False, lowest)
