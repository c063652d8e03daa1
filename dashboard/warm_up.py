"""Do at start-up what a first drag would otherwise wait for: compiling, SymPy's set-up, and loading fonts."""

import gc
import sys

from dashboard.figures.to_print import to_print
from dashboard.layout.home import home
from dashboard.pages import PAGES
from dashboard.study import Study
from dashboard.view import read_link
from solvers import steady_states
from solvers.case import Case
from solvers.comparison import Comparison
from solvers.cycle.one_way import one_way
from solvers.reactors.reverse_flow_cycle import REVERSE_FLOW_CYCLE


def warm_up() -> None:
    for page in PAGES.values():
        view = read_link(page, page.picture).strict()
        reactor = view.reactor
        others = [{choice.key: option} for choice in reactor.choices for option in choice.options]
        highest = [{"order": reactor.numbers["order"].slider[1]}] if reactor.methods else []
        for values in [*highest, *others] if reactor.methods else []:
            comparison = Comparison(view.case.changed(values), list(reactor.methods))
            comparison.verdict(1e-3)
            comparison.batch.system.rate_values(comparison.batch.values, comparison.at, comparison.reference.values)
            reactor.derived_values(comparison.batch, comparison.at, comparison.reference.values)
    home("/")
    one_way(Case.default(REVERSE_FLOW_CYCLE).values)
    steady_states()
    first = next(iter(PAGES.values()))
    to_print(first.live[0].build(Study(read_link(first, "").view)), "png", "single")
    # What is loaded now stays: the collector need not walk it again, and forked workers go on sharing it.
    gc.collect()
    gc.freeze()
    # A thread that gives up the interpreter for a moment, as NumPy does, should not wait 5 ms to have it back.
    sys.setswitchinterval(0.0005)
