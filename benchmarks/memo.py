"""A repeated call against the first, with the memo on."""

from collections.abc import Callable, Iterator
from functools import partial

import solvers
from benchmarks.report import Figure, best_time, ratio
from solvers.reactors.catalogue import REACTORS
from solvers.support.memo import CASES, MAPS


def figures() -> Iterator[Figure]:
    calls: dict[str, Callable[[], object]] = {
        f"solve({key!r})": partial(solvers.solve, key) for key in [*REACTORS, "model"]
    }
    calls["error_map('cstr', ...)"] = partial(solvers.error_map, "cstr", "alpha0", "gamma")
    for name, call in calls.items():
        afresh = best_time(call, 11)
        CASES.enabled = MAPS.enabled = True
        again = best_time(call, 11)
        CASES.enabled = MAPS.enabled = False
        yield ratio(f"{name} again", again, afresh, "afresh", 10)
