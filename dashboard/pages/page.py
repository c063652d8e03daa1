"""What a page is made of. Each module in `pages` fills one of these in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from dashboard.exports.files import Downloads
from dashboard.figures.figure import Figure
from dashboard.links.fields import Field
from dashboard.links.query import Pairs, query_of
from dashboard.links.view import Schema, View
from dashboard.results.study import Study
from solvers.model.parameters import Choice
from solvers.reactors.reactor import Reactor
from solvers.support.number_text import exact

LinkValues = Mapping[str, str | float | Sequence[str] | Sequence[float]]  # by their keys in a link


def as_pairs(settings: LinkValues) -> Pairs:
    def text(value: Any) -> str:
        return (
            value
            if isinstance(value, str)
            else ",".join(map(text, value))
            if isinstance(value, Sequence)
            else exact(value)
        )

    return [(key, text(value)) for key, value in settings.items()]


class Preset(NamedTuple):
    label: str
    settings: LinkValues
    figure: str = ""  # scrolled into view
    about: str = ""

    @property
    def query(self) -> str:
        return query_of(as_pairs(self.settings))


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


@dataclass(frozen=True, eq=False, kw_only=True)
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
    check: Callable[[View], object]
    picture: LinkValues  # of the view on its card
    paper_figures: tuple[Preset, ...] = ()
    heavy: bool = False  # whether the live figures are heavy work

    @cached_property
    def items(self) -> dict[str, Item]:
        found: list[Item] = [*self.live, self.map, *(item for tab in self.tabs for item in tab.items)]
        return {item.name: item for item in found}

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return {name: item for name, item in self.items.items() if isinstance(item, Figure)}

    @cached_property
    def schema(self) -> Schema:
        tab = Choice("tab", "Tab", {each.key: each.label for each in self.tabs})
        examples = [as_pairs(each.settings) for each in self.presets]
        return Schema(self.key, self.reactor_for, lambda own: [*self.options_for(own), tab], self.check, examples)

    @cached_property
    def downloads(self) -> Downloads:
        return Downloads(self.figures, self.files, lambda study: self.headline(study).basis)

    def tab(self, key: str) -> Tab:
        return next(tab for tab in self.tabs if tab.key == key)
