"""What a fit's numbers mean, in words."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import chdtrc

from solvers.analysis.fitting.intervals import Curvature
from solvers.analysis.fitting.misfit import Misfit
from solvers.analysis.fitting.search import Optimum
from solvers.support.arrays import Flags, Floats
from solvers.support.number_text import readable
from solvers.support.words import listed

_MOST_NAMED = 4


def _combination(symbols: list[str], values: Floats, moves: Floats, is_as_good: Callable[[Floats], bool]) -> str:
    """What stays the same when the parameters move in this direction. Only a long move tells a sum from a product."""
    along = moves - moves.mean()
    if abs(moves.sum()) < 1e-3 * np.abs(moves).max() and is_as_good(
        values + 0.5 * along / np.abs(along / values).max()
    ):
        return f"their sum, {readable(values.sum(), 5)},"
    if len(values) == 2 and is_as_good(values * [1.5, 1 / 1.5]):
        return f"their product, {readable(values.prod(), 5)},"
    if len(values) == 2 and is_as_good(values * 1.5):
        return f"the ratio {'/'.join(symbols)}, {readable(values[0] / values[1], 5)},"
    return "a combination of them"


@np.errstate(all="ignore")
def of_parameters(
    symbols: list[str], values: Floats, ends: Floats, at_bound: Flags, curvature: Curvature,
    misfit: Misfit, has_intervals: bool,
) -> list[str]:  # fmt: skip
    found, tied, coordinates = [], np.flatnonzero(curvature.is_tied), misfit.coordinates

    def is_as_good(moved: Floats) -> bool:
        both = np.array([values, values])
        both[1, tied] = moved
        here, there = misfit.sums(coordinates.of(both))
        return bool(abs(there - here) <= 1e-6 * here + 1e4 * misfit.floor)

    if tied.size > 1:
        names = [symbols[each] for each in tied]
        moves = (curvature.ties[0] * np.where(coordinates.is_log, values, coordinates.sizes))[tied]
        is_one = len(curvature.ties) == 1
        what = _combination(names, values[tied], moves, is_as_good) if is_one else "a combination of them"
        found.append(f"{listed(names)} are not determined apart: only {what} is.")
    idle = curvature.is_idle & (at_bound.all(axis=1) | (not has_intervals))
    if names := [symbols[each] for each in np.flatnonzero(idle)]:
        verb = "is" if len(names) == 1 else "are"
        found.append(
            f"{listed(names)} {verb} not determined: the misfit does not depend on {'it' if verb == 'is' else 'them'}."
        )
    for index in np.flatnonzero(~idle & ~(curvature.is_tied & (tied.size > 1))):
        name, (low, high) = symbols[index], ends[index]
        if at_bound[index].all():
            found.append(f"{name} is not determined: any value fits as well.")
        elif at_bound[index].any():
            side = int(at_bound[index, 1])
            bound, other = (coordinates.lowest, coordinates.highest)[side][index], ends[index, 1 - side]
            where = (
                f"is at its {('lower', 'upper')[side]} bound, {readable(bound)}"
                if abs(bound) < 1e100
                else "is not determined: it grows without bound"
            )
            found.append(
                f"{name} {where}"
                + (f"; the data allow {('up', 'down')[side]} to {readable(other)}." if np.isfinite(other) else ".")
            )
        elif has_intervals and np.isnan([low, high]).any():
            sides = listed([word for word, end in (("lower", low), ("upper", high)) if np.isnan(end)])
            found.append(f"{name} is poorly determined: the data set no {sides.replace(' and ', ' or ')} limit on it.")
        elif has_intervals and (low == coordinates.lowest[index] or high == coordinates.highest[index]):
            found.append(f"The interval of {name} reaches its bound.")
    return found


def of_whole(best: Optimum, points: int, freedom: int, weights: str, misfit: Misfit) -> list[str]:
    found = [] if best.is_settled else ["The search had not settled when it reached its limit of steps."]
    if freedom < 1:
        return [*found, f"With only {points} point{'s' * (points > 1)}, nothing is left from which to estimate errors."]
    if weights == "column" and not 1e-3 < chdtrc(freedom, best.rss) < 1 - 1e-3:
        ratio = readable(np.sqrt(best.rss / freedom), 2)
        found.append(f"The residuals are {ratio} times the standard deviations given. The errors follow the residuals.")
    mean = np.average(misfit.measured, weights=misfit.spreads**-2.0)
    if best.rss > 0.5 * np.square((misfit.measured - mean) / misfit.spreads).sum() > 0:
        found.append("The model explains less than half of the data's variation, so its estimates mean little.")
    return found


def of_rivals(symbols: list[str], rivals: Sequence[tuple[Floats, float]], ends: Floats, settled: Flags) -> list[str]:
    """Optima that the data cannot reject, and that lie outside the intervals."""
    found = {}
    for values, rss in rivals:
        margin = 1e-4 * np.abs(values)
        if (outside := settled & ((values < ends[:, 0] - margin) | (values > ends[:, 1] + margin))).any():
            own = ", ".join(f"{symbols[each]} = {readable(values[each])}" for each in np.flatnonzero(outside))
            found[own] = f"Another optimum is as good, with {own} and a sum of squares of {readable(rss, 4)}."
    return list(found.values())[:2]


def bias(title: str, symbols: list[str], shifts: Floats, outside: Flags, worse: float, is_settled: bool) -> str:
    """`shifts` are relative, and `worse` is the ratio of the sums of squares."""
    order = [each for each in np.argsort(-np.abs(shifts)) if np.isfinite(shifts[each])]
    if not order:
        return f"With {title} there is no bias to state, since no parameter is determined."

    def amount(shift: float) -> str:
        if shift >= 2:
            return f"{readable(1 + shift, 2)} times too high"
        return f"{readable(100 * abs(shift), 3 if 0.99 < abs(shift) < 1 else 2)}% {'high' if shift > 0 else 'low'}"

    named = [each for each in order if abs(shifts[each]) >= 1e-4][:_MOST_NAMED]
    parts = [f"{symbols[each]}{' comes out' * bool(each == named[0])} {amount(shifts[each])}" for each in named]
    text = f"With {title}, {listed(parts)}." if parts else f"With {title}, every estimate is within 0.01% of these."
    if left := [symbols[each] for each in named if outside[each]]:
        text += f" That puts {listed(left)} outside {'their 95% intervals' if left[1:] else 'its 95% interval'}."
    text += f" Its sum of squares is {readable(worse, 2)} times as large." * bool(worse > 2)
    return text + " That search had not settled." * (not is_settled)
