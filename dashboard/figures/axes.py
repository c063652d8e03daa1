"""Axis limits that keep the picture readable, and guides drawn across a panel."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from dashboard.figures.chart import Axis, Fill, Line, Region, Stroke
from dashboard.figures.style import UPRIGHT
from solvers.support.arrays import Floats
from solvers.support.number_text import readable, round_above, superscript


def _finite(arrays: Iterable[Floats]) -> Floats:
    values = np.concatenate([np.empty(0), *(np.ravel(array) for array in arrays)])
    return values[np.abs(values) < 1e300]


def framing(label: str, trusted: Sequence[Floats], others: Sequence[Floats] = ()) -> Axis:
    """Limits that show all the trusted curves. Others may widen them a little, and then run off the plot."""
    values = _finite(trusted)
    if not values.size:
        values = _finite(array[: len(array) // 8 + 1] for array in others)
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    span = high - low
    if span <= 1e-6 * max(abs(low), abs(high)):
        span = 0.1 * abs(high) or 1.0
        low, high = low - span / 2, high + span / 2
    rest = _finite(others)
    below, above = low - rest.min(initial=low), rest.max(initial=high) - high
    below, above = (float(more) if more < 0.5 * span else 0.1 * span for more in (below, above))
    low, high = low - below, high + above
    return Axis(label, (low - 0.05 * span, high + 0.05 * span))


def decades(label: str, curves: Iterable[Floats], floor: float, ceiling: float, include: Sequence[float] = ()) -> Axis:
    """A log axis of whole decades over the curves, as far as they lie between floor and ceiling."""
    values = np.append(np.clip(_finite(curves), max(floor, 1e-300), max(ceiling, floor, 1e-299)), include)
    values = values if values.size else np.array([1.0])
    low, high = math.floor(math.log10(values.min()) - 0.3), math.ceil(math.log10(values.max()) + 0.05)
    return Axis(label, (10.0**low, 10.0 ** max(high, low + 2)), log=True)


def log_ticks(limits: tuple[float, float], most: int = 7) -> dict[float, str]:
    """Ticks and their labels: decades, or round values where the axis is too short for those."""
    low, high = (math.log10(limit) for limit in limits)
    if high - low >= 1.9:
        step = next((step for step in (1, 2, 3, 5, 10, 20) if high - low <= most * step), 50)
        powers = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
        return {10.0**power: f"10{superscript(power)}" for power in powers if power % step == 0}
    ticks = [float(f"{m}e{power}") for power in range(math.floor(low), math.ceil(high) + 1) for m in (1, 2, 5)]
    ticks = [tick for tick in ticks if limits[0] <= tick <= limits[1]]
    if len(ticks) < 3:
        ticks = round_steps(*limits).tolist()
    return {tick: readable(tick, 10) for tick in ticks}


def round_steps(low: float, high: float) -> Floats:
    """Up to seven multiples of a round number, between low and high."""
    step = round_above((high - low) / 6)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)


def level(y: float, x: Axis, stroke: Stroke) -> Line:
    return Line("", np.array(x.limits), np.array([y, y]), stroke)


def upright(x: float, y: Axis) -> Line:
    return Line("", np.array([x, x]), np.array(y.limits), UPRIGHT)


def band(x: tuple[float, float], y: tuple[float, float], fill: Fill) -> Region:
    return Region(np.array([[*x, *y]]), fill)
