"""The reactors, one module to a paper, found by name."""

from solvers.parameters import refusal
from solvers.reactor import Reactor
from solvers.reactors.batch import BATCH
from solvers.reactors.cstr import CSTR
from solvers.reactors.fixed_bed import FIXED_BED
from solvers.reactors.reverse_flow import REVERSE_FLOW

REACTORS: dict[str, Reactor] = {each.key: each for each in (CSTR, FIXED_BED, BATCH, REVERSE_FLOW)}


def reactor_named(name: str) -> Reactor:
    key = str(name).replace("_", "-")
    if key not in REACTORS:
        raise refusal("reactor", name, "is not known", ", ".join(REACTORS))
    return REACTORS[key]
