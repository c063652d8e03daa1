"""Find room beside each curve for its label. Both renderers use the same places."""

import math
from typing import NamedTuple

import numpy as np

from dashboard.figures.chart import Axis, Chart, Line, Panel
from solvers.support.arrays import Floats

# In pixels, for type of 12. The panel is about the smallest that is drawn, so a larger one only has more room.
_LETTER, _HEIGHT, _GAP = 7.0, 14.0, 3.0
_SIZES = {1: (290.0, 110.0), 2: (195.0, 110.0)}  # by the number of panels
_SMALLEST = (160.0, 85.0)
# The places that are tried: each corner at each of these shares of a curve's visible length.
_SHARES = np.repeat(np.linspace(0.97, 0.1, 9), 4)
_CORNERS = np.tile([[-1, 1], [1, 1], [1, -1], [-1, -1]], (9, 1))


class Label(NamedTuple):
    text: str
    x: float
    y: float
    colour: str
    right: bool  # of that point
    above: bool


def _pixels(values: Floats, axis: Axis, length: float) -> Floats:
    """Cut off at a panel's length outside it, so that a curve which runs away does not count as long."""
    low, high = map(math.log, axis.limits) if axis.log else axis.limits
    shares = ((np.log(values) if axis.log else values) - low) / (high - low)
    return np.minimum(np.maximum(shares, -1.0), 2.0) * length


def _value(share: float, axis: Axis) -> float:
    low, high = axis.limits
    return float(low * (high / low) ** share if axis.log else low + share * (high - low))


def _visible(line: Line, x: Axis, y: Axis, size: Floats) -> Floats:
    """(point, 2) pixels along the line, a few apart, as far as it lies in the panel."""
    across, up = _pixels(line.x, x, size[0]), _pixels(line.y, y, size[1])
    if len(across) > 1 and line.stroke.dash:
        travelled = np.zeros(len(across))
        np.fmax(np.hypot(across[1:] - across[:-1], up[1:] - up[:-1]), 0.0).cumsum(out=travelled[1:])
        even = np.arange(0.0, travelled[-1] + 1, max(7.0, travelled[-1] / 200))
        across, up = np.interp(even, travelled, across), np.interp(even, travelled, up)
    return np.array([across, up]).T[(across >= 0) & (across <= size[0]) & (up >= 0) & (up <= size[1])]


def _clearance(centres: Floats, half: Floats, points: Floats) -> Floats:
    """From each box to the nearest point; negative if that is inside."""
    across, up = (np.abs(centres[:, None, side] - points[:, side]) - half[side] for side in (0, 1))
    return np.maximum(across, up).min(axis=1, initial=np.inf)


@np.errstate(all="ignore")
def placed_labels(chart: Chart, panel: Panel) -> list[Label]:
    if not any(line.label for line in panel.lines):
        return []
    size = np.array(_SIZES.get(len(chart.panels), _SMALLEST))
    paths = [_visible(line, chart.x, panel.y, size) for line in panel.lines]
    is_family = len({line.label for line in panel.lines} - {""}) > 4
    labels: list[Label] = []
    taken: list[tuple[Floats, Floats]] = []
    for line, path in zip(panel.lines, paths, strict=True):
        if not line.label or len(path) < 3 or any(label.text == line.label for label in labels):
            continue
        others = np.vstack(
            [np.empty((0, 2)), *(p for other, p in zip(panel.lines, paths, strict=True) if other.label != line.label)]
        )
        half = np.array([_LETTER * len(line.label.replace("_", "")), _HEIGHT]) / 2 + (2, 0)
        anchors = path[(_SHARES * (len(path) - 1)).astype(int)]
        centres = anchors + _CORNERS * (half + _GAP)
        room = np.minimum(_clearance(centres, half, others), 12)
        fits = (room > 0) & (_clearance(centres, half, path) > 0)
        fits &= ((centres - half > -2) & (centres + half < size + 2)).all(axis=1)
        for centre, other_half in taken:
            fits &= _clearance(centres, half + other_half, centre[None]) > 1
        alone = np.minimum(_clearance(anchors[::4], np.zeros(2), others), 16).repeat(4)
        if is_family:
            # Beside a bundle of curves, a label could be taken for any of them.
            fits &= (alone > 7) & (room > 3)
        if fits.any():
            # Where its curve is alone, and failing that towards the end.
            best = np.where(fits, room + alone + 4 * _SHARES, -np.inf).argmax()
            across, up = anchors[best] / size
            right, above = (_CORNERS[best] > 0).tolist()
            place = _value(across, chart.x), _value(up, panel.y)
            labels.append(Label(line.label, *place, line.stroke.colour, right, above))
            taken.append((centres[best], half))
    return labels
