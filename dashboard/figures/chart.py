"""The one description of a figure, from which the screen, the files and the numbers all come.

Labels are plain Unicode in which `_` starts a subscript.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solvers.support.arrays import Floats, Ints

Columns = dict[str, Sequence[Any] | np.ndarray]
Stops = tuple[tuple[float, str], ...]  # of a colour scale: (share of its length, colour)


class Stroke(NamedTuple):
    colour: str
    dash: str | None = "solid"  # None draws the markers alone
    width: float = 1.6
    opacity: float = 1.0
    marker: str | None = None


class Fill(NamedTuple):
    colour: str
    hatch: str  # "", "/", "x" or "."
    hatch_colour: str


class Key(NamedTuple):
    """An entry of the legend."""

    label: str
    look: Stroke | Fill
    tag: str = ""  # a click hides the lines with this tag or name
    printed: str = ""  # in a file, where the label makes sense only on a page


class Axis(NamedTuple):
    label: str
    limits: tuple[float, float]
    log: bool = False
    integer: bool = False


class Line(NamedTuple):
    name: str  # its column in a table; empty for a guide that holds no data
    x: Floats
    y: Floats
    stroke: Stroke
    hover: str = ""
    every_point: bool = False  # a marker on each point, rather than a few along the line
    label: str = ""  # written beside it, where there is room
    tags: tuple[str, ...] = ()

    @property
    def key(self) -> Key:
        return Key(self.hover, self.stroke, self.name)


class Region(NamedTuple):
    boxes: Floats  # rows of (left, right, bottom, top)
    fill: Fill


class Heat(NamedTuple):
    """Coloured cells. `shades` is NaN where a cell has no ordinary number."""

    x_edges: Floats
    y_edges: Floats
    shades: Floats
    limits: tuple[float, float]
    ticks: Mapping[float, str]
    label: str
    colours: Stops
    # For the pointer: the cells' coordinates as text, their values, and what to say for each kind of cell.
    x_texts: Sequence[str]
    y_texts: Sequence[str]
    values: Floats
    kinds: Ints
    notes: Mapping[int, str]  # "{}" stands for the value


@dataclass
class Panel:
    y: Axis
    lines: list[Line] = field(default_factory=list)
    regions: list[Region] = field(default_factory=list)
    heat: Heat | None = None
    name: str = ""  # tells its vertical axis from the others', in a link


@dataclass
class Chart:
    title: str  # without the page's name
    x: Axis
    panels: list[Panel]
    keys: list[Key]
    parameters: str
    about: str  # what is shown, for the caption
    columns: Columns
    message: str = ""  # written across a plot that has nothing to show
    finding: str = ""  # a sentence for under the figure
    basis: str = ""  # the reference, where it is not the headline's
    click: tuple[str, str] | None = None  # the parameters that a click sets
    ranges: tuple[str, str] | None = None  # the keys that a dragged box sets, if it is solved afresh and not magnified
    source: str = ""  # the page's name
    hidden: tuple[str, ...] = ()  # tags

    @property
    def full_title(self) -> str:
        return f"{self.source}: {self.title}" if self.source else self.title

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns) of panels."""
        columns = 1 if len(self.panels) <= 3 else 2
        return -(-len(self.panels) // columns), columns


def empty_chart(title: str, message: str) -> Chart:
    return Chart(title, Axis(" ", (0.0, 1.0)), [Panel(Axis(" ", (0.0, 1.0)))], [], "", message, {"value": []}, message)


def tabulated(x_name: str, lines: Sequence[Line], y_name: str = "value") -> Columns:
    """One column a line where they share their points; otherwise one row a point."""
    named = [line for line in lines if line.name]
    if not named:
        return {x_name: []}
    if all(np.array_equal(line.x, named[0].x) for line in named):
        return {x_name: named[0].x, **{line.name: line.y for line in named}}
    return {
        "curve": [line.name for line in named for _ in line.x],
        x_name: np.concatenate([line.x for line in named]),
        y_name: np.concatenate([line.y for line in named]),
    }


def marked_points(line: Line, turn: int) -> Ints:
    """Which points get a marker. Lines take turns, so that markers on lines that coincide do not."""
    if line.every_point or line.stroke.dash is None:
        return np.arange(len(line.x))
    return (len(line.x) * (np.arange(4) + 0.2 + 0.15 * (turn % 5)) / 4).astype(int)


def drawable(values: Floats, axis: Axis) -> Floats:
    """Gaps where a plotting library would overflow, or a log axis has no place."""
    with np.errstate(invalid="ignore"):
        usable = (np.abs(values) < 1e30 * np.abs(axis.limits).max()) & ((values > 0) | (not axis.log))
    return np.where(usable, values, np.nan)
