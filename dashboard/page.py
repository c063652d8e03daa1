"""What a page is made of. Each module in `pages` fills one of these in."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from dashboard.fields import Field
    from dashboard.figures.chart import Chart
    from dashboard.study import Study
    from dashboard.view import View
    from solvers.reactor import Reactor


class Preset(NamedTuple):
    label: str
    query: str
    figure: str = ""  # scrolled into view
    about: str = ""


class Figure(NamedTuple):
    name: str
    build: Callable[[Study], Chart]
    help: str
    stepwise: bool = False  # long work that takes its heavy turns itself, one step at a time


class Text(NamedTuple):
    """A block of Markdown."""

    name: str
    build: Callable[[Study], str]


class Controls(NamedTuple):
    """View options, shown beside what they affect."""

    name: str
    keys: tuple[str, ...]
    play: str = ""  # the key whose slider a play button moves


class Action(NamedTuple):
    """A button whose work gives new values and a sentence about them."""

    name: str
    label: str
    run: Callable[[Study], tuple[Mapping[str, Any], str]]


Item = Figure | Text | Controls | Action


class Tab(NamedTuple):
    key: str
    label: str
    items: tuple[Item, ...]
    # Waits for a pause in a drag.
    heavy: bool = False


class Headline(NamedTuple):
    verdict: str
    tone: str  # "holds", "fails" or "unknown"
    warnings: Sequence[str]
    basis: str  # what the numbers rest on


@dataclass(frozen=True, eq=False)
class Page:
    key: str
    title: str
    summary: str
    reactor_for: Callable[[str | None], Reactor]  # from the text of `equations`, where the page takes one
    options_for: Callable[[Reactor], Sequence[Field]]
    headline: Callable[[Study], Headline]
    live: tuple[Figure, Figure]  # redrawn at every step of a drag
    map: Figure
    tabs: tuple[Tab, ...]
    presets: tuple[Preset, ...]
    # Files by name, beyond the figures: each gives text, or data for JSON.
    files: Mapping[str, Callable[[Study], Any]]
    table: Callable[[Study], str]
    # Raises InputError where options that are each valid do not fit together.
    check: Callable[[View], None]
    picture: str  # the query of the view on its card
    paper_figures: tuple[Preset, ...] = ()
    # Positions on the axis to draw a line at, with their labels.
    landmarks: Callable[[View], Mapping[str, float]] = field(default=lambda view: {})
    heavy: bool = False  # whether the live figures are heavy work

    @cached_property
    def items(self) -> dict[str, Item]:
        found: list[Item] = [*self.live, self.map, *(item for tab in self.tabs for item in tab.items)]
        return {item.name: item for item in found}

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return {name: item for name, item in self.items.items() if isinstance(item, Figure)}

    def tab(self, key: str) -> Tab:
        return next(tab for tab in self.tabs if tab.key == key)
