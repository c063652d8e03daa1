"""Where a system's explicit dependence on t may jump or peak, so that no solver steps over it.

A pulse is centred on, or bounded by, the zero of something like t - 6. Those zeros are found in advance.
"""

from functools import lru_cache

import numpy as np
import sympy

from solvers.kernel.functions import Inert
from solvers.model.batch import Batch
from solvers.model.system import TIME, Formulas, System
from solvers.support.arrays import Flags, Floats

_SMOOTH = ("sin", "cos")  # whose arguments' zeros are nothing special
_MOST_STOPS = 2000


@lru_cache(maxsize=32)
def may_hide_features(system: System) -> bool:
    """Whether a typed function, or t itself, could do something between two long steps."""
    return any(rate.has(TIME, Inert) for rate in system.rates)


@lru_cache(maxsize=32)
def _watched(system: System) -> Formulas | None:
    found: set[sympy.Expr] = set()

    def visit(node: sympy.Expr, inside: bool) -> None:
        if not node.has(TIME):
            return
        name = type(node).__name__
        if name in ("min", "max"):
            visit(node.args[0] - node.args[1], True)
        if inside and node.free_symbols.isdisjoint(system.states) and (node.is_Add or node.is_Function):
            found.add(node)
        sharpens = (node.is_Function and name not in _SMOOTH) or (node.is_Pow and node.exp.is_negative)
        for part in node.args:
            visit(part, bool(inside or sharpens) and name not in _SMOOTH)

    for rate in system.rates:
        visit(rate, False)
    return Formulas(sorted(found, key=str)) if found else None


def _signs(formulas: Formulas, batch: Batch, times: Floats) -> Flags:
    return formulas({**batch.values, TIME.name: times}, times.shape) > 0


def has_stops(batch: Batch, end: Floats) -> Flags:
    """For each case, whether there are any up to its end."""
    if (formulas := _watched(batch.system)) is None:
        return np.zeros(batch.size, dtype=bool)
    # Not a power of two, so that the samples do not fall in step with a periodic input.
    signs = _signs(formulas, batch, np.linspace(0, 1, 128)[:, None] * end)
    return (signs[:, 1:] != signs[:, :-1]).any(axis=(0, 1))


def stops(batch: Batch, end: float) -> list[float]:
    """One case's, to the last digit."""
    if (formulas := _watched(batch.system)) is None:
        return []
    times = np.linspace(0, end, 8192)
    signs = _signs(formulas, batch, times)
    rows, places = (each[:_MOST_STOPS] for each in np.nonzero(signs[:, 1:] != signs[:, :-1]))
    low, high = times[places], times[places + 1]
    for _ in range(64 if rows.size else 0):
        middle = (low + high) / 2
        same = _signs(formulas, batch, middle)[rows, np.arange(rows.size)] == signs[rows, places]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return [float(time) for time in np.unique(high) if 1e-18 * end < time < end]
