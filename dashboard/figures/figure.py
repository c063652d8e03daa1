"""A figure that a page offers, on screen and as files."""

from collections.abc import Callable
from typing import NamedTuple

from dashboard.figures.chart import Chart
from dashboard.results.study import Study


class Figure(NamedTuple):
    name: str
    build: Callable[[Study], Chart]
    help: str
    stepwise: bool = False  # long work that takes its heavy turns itself, one step at a time
