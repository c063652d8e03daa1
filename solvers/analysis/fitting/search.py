"""The least misfit: SciPy's bounded least squares, from the user's start and from the best of many seeded ones."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from solvers.analysis.fitting.journal import Journal
from solvers.analysis.fitting.misfit import Misfit
from solvers.support.arrays import Floats

_SEED = 1947
_SCATTERED, _DESCENDED, _DESCENT_STEPS = 96, 10, 14
_MOST_EVALUATIONS = 400
_DECADE = np.log(10)


class Optimum(NamedTuple):
    place: Floats
    rss: float
    is_settled: bool = True


def _least_squares(misfit: Misfit, start: Floats, moving: list[int], tolerance: float, journal: Journal) -> Floats:
    """The place, its sum of squares, and the evaluations that were made: negated if it was stopped."""
    coordinates, last = misfit.coordinates, dict[bytes, tuple[Floats, Floats]]()

    def linearised(step: Floats) -> tuple[Floats, Floats]:
        if step.tobytes() not in last:
            place = start.copy()
            place[moving] += step - 1
            residuals, slopes = misfit.linearised(place[None], moving)
            last.clear()
            last[step.tobytes()] = residuals[0] / scale, slopes[0] / scale
        return last[step.tobytes()]

    def stop_if_late(intermediate_result: object) -> None:
        if journal.is_late:
            raise StopIteration

    # SciPy's first trust region is as large as its start, so that is all ones.
    scale, ones = float(np.linalg.norm(misfit.measured / misfit.spreads)) or 1.0, np.ones(len(moving))
    if not moving or not np.isfinite(linearised(ones)[0]).all():
        return np.array([*start, misfit.sums(start[None])[0], 1])
    found = least_squares(
        lambda step: linearised(step)[0],
        ones,
        lambda step: linearised(step)[1],
        [1 + (side - start)[moving] for side in (coordinates.low, coordinates.high)],
        ftol=tolerance,
        xtol=tolerance,
        gtol=1e-15,
        max_nfev=_MOST_EVALUATIONS,
        callback=stop_if_late,
    )
    place = start.copy()
    place[moving] += found.x - 1
    is_whole = found.status > 0 or not found.jac.any()
    return np.array([*place, 2 * found.cost * scale**2, found.nfev if is_whole else -found.nfev])


@np.errstate(all="ignore")
def local_optimum(
    misfit: Misfit, start: Floats, journal: Journal, moving: Sequence[int] | None = None, tolerance: float = 1e-12
) -> Optimum:
    own, spent, before = list(range(len(start)) if moving is None else moving), 0.0, np.inf
    while True:
        start = np.clip(start, misfit.coordinates.low, misfit.coordinates.high)
        found = journal(partial(_least_squares, misfit, start, own, tolerance, journal))
        start, spent = found[:-2], spent + abs(found[-1])
        # A run that is stopped does not say whether it had just settled.
        is_settled, before = found[-1] > 0 or before - found[-2] <= tolerance * found[-2], found[-2]
        if is_settled or spent >= _MOST_EVALUATIONS:
            return Optimum(start, float(found[-2]), bool(is_settled))


@np.errstate(all="ignore")
def descent_step(misfit: Misfit, state: Floats, moving: list[int], stiff: bool) -> Floats:
    """One step of Levenberg and Marquardt for many places at once, which costs little more than for one.

    A row of `state` is the best place so far, its sum of squares, the damping, and the place to try next.
    """
    count, coordinates = (state.shape[1] - 2) // 2, misfit.coordinates
    best, sums, damping, trial = state[:, :count], state[:, count], state[:, count + 1], state[:, count + 2 :]
    residuals, slopes = misfit.linearised(trial, moving, central=False, stiff=stiff)
    own = np.nan_to_num(np.square(residuals).sum(axis=1), nan=np.inf)
    better = own < sums
    normal = slopes.swapaxes(1, 2) @ slopes
    damping = np.where(better, damping / 8, damping * 30)
    normal += (damping * np.trace(normal, axis1=1, axis2=2) + 1e-300)[:, None, None] * np.eye(len(moving))
    usable = better & np.isfinite(normal).all(axis=(1, 2))
    step = np.zeros_like(trial)
    gradient = np.einsum("tpm,tp->tm", slopes[usable], residuals[usable])
    step[np.ix_(usable, moving)] = -np.linalg.solve(normal[usable], gradient[..., None])[..., 0]
    step /= np.maximum(np.abs(step * coordinates.is_log).max(axis=1, keepdims=True) / 2, 1.0)
    following = np.where(better[:, None], trial + np.nan_to_num(step), best + (trial - best) / 3)
    following = np.clip(following, coordinates.low, coordinates.high)
    return np.column_stack(
        [np.where(better[:, None], trial, best), np.minimum(own, sums), damping.clip(1e-12, 1), following]
    )


def descent_from(places: Floats, damping: float = 1e-3) -> Floats:
    return np.column_stack([places, np.full(len(places), np.inf), np.full(len(places), damping), places])


def _descended(misfit: Misfit, places: Floats, journal: Journal, stiff: bool) -> list[Optimum]:
    state, count = descent_from(places), places.shape[1]
    for _ in range(_DESCENT_STEPS):
        state = journal(partial(descent_step, misfit, state, list(range(count)), stiff)).reshape(state.shape)
        if np.abs(state[:, count + 2 :] - state[:, :count]).max() < 1e-2:
            break
    return sorted(
        (Optimum(row[:count], row[count]) for row in state if np.isfinite(row[count])), key=lambda each: each.rss
    )


def _candidates(misfit: Misfit, centre: Floats, decades: float, random: np.random.Generator) -> Floats:
    """Scattered about the centre at several ranges, and with all constants scaled alike, as by another unit of time."""
    coordinates, count = misfit.coordinates, len(centre)
    reach = np.where(coordinates.is_log, decades * _DECADE, np.maximum(np.abs(centre), 1.0) * decades)
    ranges = np.geomspace(0.15, 1, _SCATTERED)[:, None]
    together = np.linspace(-1.5, 1.5, 31)[:, None] * reach * coordinates.is_log
    moves = np.vstack(
        [together[: 31 * coordinates.is_log.any()], random.uniform(-1, 1, (_SCATTERED, count)) * ranges * reach]
    )
    return np.clip(centre + moves, coordinates.low, coordinates.high)


def _most_promising(misfit: Misfit, places: Floats, journal: Journal, stiff: bool) -> Floats:
    sums = np.concatenate(
        [journal(partial(misfit.sums, part, stiff)) for part in np.array_split(places, 1 + 3 * stiff)]
    )
    order = np.argsort(sums)[: np.isfinite(sums).sum()]
    # Places on one plateau all have its misfit, and one of them is enough.
    distinct = order[np.diff(sums[order], prepend=-np.inf) > 1e-4 * sums[order]]
    return places[distinct[:_DESCENDED]]


class Multistart:
    """`sample` is the same misfit on fewer points. `found` holds each optimum that SciPy has settled on."""

    def __init__(self, misfit: Misfit, sample: Misfit, journal: Journal) -> None:
        self.misfit, self.sample, self.journal = misfit, sample, journal
        self.found: list[Optimum] = []
        self.rough: list[Optimum] = []
        self._random = np.random.default_rng(_SEED)

    @property
    def best(self) -> Optimum:
        """Of equally good ones, the first."""
        least = min(each.rss for each in self.found)
        return next(each for each in self.found if each.rss <= least * (1 + 1e-8) + self.misfit.floor)

    def polish(self, place: Floats) -> None:
        if not any(
            np.abs(place - each.place).max() < 1e-2 and each.is_settled for each in self.found if each.rss < np.inf
        ):
            self.found.append(local_optimum(self.misfit, place, self.journal))

    def _explore(self, places: Floats, stiff: bool) -> None:
        if len(places := _most_promising(self.sample, places, self.journal, stiff)):
            self.rough += (own := _descended(self.sample, places, self.journal, stiff))
            for each in own[:1]:
                self.polish(each.place)

    def _is_convincing(self) -> bool:
        """Whether the best fit explains most of the data, and is not out on a plateau."""
        misfit, best = self.misfit, self.best
        if not best.rss < 0.1 * np.var(misfit.measured / misfit.spreads) * len(misfit.measured):
            return False
        slopes = self.journal(
            lambda: np.linalg.norm(self.sample.linearised(best.place[None], range(len(best.place)))[1][0], axis=0)
        )
        return bool(slopes.min() > 1e-4 * slopes.max())

    def search(self) -> Optimum:
        start = self.misfit.coordinates.start
        self.polish(start)
        self._explore(_candidates(self.sample, start, 4, self._random), stiff=False)
        for decades, from_best in ((2, True), (8, False), (3, True)):
            if self._is_convincing():
                break
            self.journal.fraction += 0.07
            centre = self.best.place if from_best and self.best.rss < np.inf else start
            self._explore(
                _candidates(self.sample, np.clip(centre, start - 25, start + 25), decades, self._random), stiff=True
            )
        return self.best

    def look_for_rivals(self, limit: float) -> None:
        """Two constants may trade places, as those of consecutive reactions do."""
        coordinates, best = self.misfit.coordinates, self.best
        values, swapped = coordinates.values(best.place), []
        for pair in list(combinations(np.flatnonzero(coordinates.is_log), 2))[: 2 * _DESCENDED]:
            swapped.append(values.copy())
            swapped[-1][list(pair)] = values[list(pair[::-1])]
        if swapped:
            places = np.clip(coordinates.of(np.array(swapped)), coordinates.low, coordinates.high)
            self.rough += _descended(self.sample, places, self.journal, stiff=False)
        own = float(self.journal(partial(self.sample.sums, best.place[None]))[0]) + self.sample.floor
        close = [
            each
            for each in self.rough
            if each.rss < 2 * own * limit / (best.rss + self.misfit.floor) + 1e4 * self.sample.floor
        ]
        for each in sorted(close, key=lambda each: -np.abs(each.place - best.place).max())[:3]:
            self.polish(each.place)
