"""Cells as a picture: edges, colour scales, hatched regions and contours."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator

from dashboard.figures import style
from dashboard.figures.axes import round_steps
from dashboard.figures.chart import Axis, Fill, Heat, Key, Line, Panel, Region, Stops, Stroke
from solvers.maps.sweep import Status
from solvers.support.arrays import Flags, Floats, Ints
from solvers.support.number_text import exact, readable, superscript

CONTOUR = Stroke(style.BLACK, "solid", 1.5)


class Side(NamedTuple):
    """One side of a grid of cells."""

    label: str
    centres: Floats
    log: bool = False
    integer: bool = False

    @property
    def edges(self) -> Floats:
        even = np.log(self.centres) if self.log else self.centres
        steps = np.diff(even) if len(even) > 1 else np.ones(1)
        edges = np.concatenate(
            [even[:1] - steps[0] / 2, even[:-1] + steps[: len(even) - 1] / 2, even[-1:] + steps[-1] / 2]
        )
        return np.exp(edges) if self.log else edges

    @property
    def axis(self) -> Axis:
        return Axis(self.label, (float(self.edges[0]), float(self.edges[-1])), self.log, self.integer)

    @property
    def texts(self) -> list[str]:
        """Each centre, to within a hundredth of its cell. The ends stay exact, and so stay valid."""
        widths, found = np.diff(self.edges), []
        for centre, width in zip(self.centres, widths, strict=True):
            found.append(exact(round(float(centre), 2 - math.floor(math.log10(width)))))
        return [exact(self.centres[0]), *found[1:-1], exact(self.centres[-1])][-len(found) :]


class Scale(NamedTuple):
    shades: Floats
    limits: tuple[float, float]
    ticks: dict[float, str]
    colours: Stops = style.stops(style.AMOUNT_COLOURS)

    def coloured(self, colours: Sequence[str]) -> "Scale":
        return self._replace(colours=style.stops(colours))


def log_scale(values: Floats, ordinary: Flags) -> Scale:
    shades = np.where(ordinary, np.log10(np.maximum(np.where(ordinary, values, 1.0), 1e-300)), np.nan)
    shown = shades[ordinary & (values > 0)]
    low, high = (math.floor(shown.min()), math.ceil(shown.max())) if shown.size else (0, 1)
    high = min(max(high, low + 1), low + 20)
    step = -(-(high - low) // 8)
    return Scale(
        shades, (low, high), {power: f"10{superscript(power)}" for power in range(low, high + 1) if power % step == 0}
    )


def error_scale(values: Floats, ordinary: Flags, tolerance: float) -> Scale:
    """Logarithmic, with both sides of the tolerance on it, and its colours changing there."""
    shades, (low, high), _, _ = log_scale(values, ordinary)
    edge = math.log10(tolerance)
    low, high = float(np.clip(low, edge - 8, edge - 1)), float(np.clip(high, edge + 1, edge + 8))
    step = math.ceil((high - low) / 7)
    powers = (power for power in range(math.ceil(low), math.floor(high) + 1) if (power - round(edge)) % step == 0)
    ticks: dict[float, str] = {power: f"10{superscript(power)}" for power in powers}
    return Scale(shades, (low, high), ticks, style.split_stops((edge - low) / (high - low)))


def order_scale(values: Floats, ordinary: Flags) -> Scale:
    """Logarithmic, since the step from order 2 to 4 matters more than that from 90 to 92."""
    top = max(float(values[ordinary].max(initial=0.0)), 5.0)
    ticks = {math.log10(order): str(order) for order in (1, 2, 5, 10, 20, 50, 100) if order <= top}
    return Scale(log_scale(values, ordinary).shades, (0.0, math.log10(top)), ticks)


def linear_scale(values: Floats, ordinary: Flags) -> Scale:
    low, high = (float(values[ordinary].min()), float(values[ordinary].max())) if ordinary.any() else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        high = low + (abs(low) / 10 or 1.0)
    ticks = round_steps(low, high)
    return Scale(np.where(ordinary, values, np.nan), (low, high), {float(tick): readable(tick, 10) for tick in ticks})


def boxes_of(mask: Flags, x: Floats, y: Floats) -> Floats:
    """The cells of the mask as rectangles: runs along each row, merged with equal runs in the rows above."""
    changes = np.diff(np.pad(mask, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, starts), ends = np.nonzero(changes > 0), np.nonzero(changes < 0)[1]
    boxes: list[list[int]] = []
    open_boxes: dict[tuple[int, int], list[int]] = {}
    for row, start, end in zip(rows.tolist(), starts.tolist(), ends.tolist(), strict=True):
        if (box := open_boxes.get((start, end))) and box[3] == row:
            box[3] = row + 1
        else:
            boxes.append([start, end, row, row + 1])
            open_boxes[start, end] = boxes[-1]
    index = np.array(boxes)
    return np.column_stack([x[index[:, :2]], y[index[:, 2:]]])


def contour(x: Side, y: Side, heights: Floats, height: float) -> tuple[Floats, Floats]:
    """A contour as one line with gaps. NaN heights are left out."""
    if min(heights.shape) < 2:
        return np.empty(0), np.empty(0)
    across, up = (np.log(side.centres) if side.log else side.centres for side in (x, y))
    points = contour_generator(across, up, np.ma.masked_invalid(heights), line_type="ChunkCombinedNan").lines(height)[
        0
    ][0]
    points = np.empty((0, 2)) if points is None else np.asarray(points)
    return np.exp(points[:, 0]) if x.log else points[:, 0], np.exp(points[:, 1]) if y.log else points[:, 1]


def outlined(x: Floats, y: Floats, stroke: Stroke = CONTOUR) -> list[Line]:
    """A line with a pale edge, which shows on every colour of a map."""
    return [Line("", x, y, Stroke(style.WHITE, "solid", stroke.width + 2)), Line("", x, y, stroke)]


def heat_panel(
    x: Side,
    y: Side,
    values: Floats,
    statuses: Ints,
    scale: Scale,
    label: str,
    special: Mapping[Status, tuple[str, str, Fill]],
) -> tuple[Panel, list[Key]]:
    """`special` gives a legend label, a note for the pointer and a fill for each kind of cell without a colour."""
    notes = {int(status): "not computed yet" for status in Status if status < Status.OK}
    notes |= {int(Status.OK): f"{label}: {{}}"} | {int(status): note for status, (_, note, _) in special.items()}
    heat = Heat(x.edges, y.edges, *scale[:3], label, scale.colours, x.texts, y.texts, values, statuses, notes)
    panel, keys = Panel(y.axis, heat=heat), []
    for status, (name, _, fill) in special.items():
        if (statuses == status).any():
            panel.regions.append(Region(boxes_of(statuses == status, heat.x_edges, heat.y_edges), fill))
            keys.append(Key(name, fill))
    return panel, keys
