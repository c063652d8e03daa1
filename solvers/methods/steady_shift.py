"""A problem restated for its distance from the steady state, which a basis of decaying terms can reach."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy

from solvers.model.batch import Batch
from solvers.model.parameters import Choice
from solvers.model.system import System
from solvers.reference.limits import long_time_limits
from solvers.support.arrays import Floats

SHIFT = Choice("ham.shift", "HAM's terms decay to", {"none": "zero", "steady": "the steady state"})


class Shifted(NamedTuple):
    """The solution is that of `batch`, plus limits + drifts * t. Both are (state, case)."""

    batch: Batch
    limits: Floats
    drifts: Floats


@lru_cache(maxsize=32)
def passive_states(system: System) -> list[bool]:
    """Which states enter no rate."""
    return [not any(rate.has(state) for rate in system.rates) for state in system.states]


def is_shifted(batch: Batch) -> bool:
    return bool(batch.values.get(SHIFT.key, SHIFT.default) != SHIFT.default)


def active_limits(batch: Batch) -> Floats:
    """A state that enters no rate need not settle, and counts as zero."""
    return np.where(np.array(passive_states(batch.system))[:, None], 0.0, long_time_limits(batch))


@lru_cache(maxsize=32)
def _about_limits(system: System) -> System:
    limits = [sympy.Symbol(f"limit.{index}", real=True) for index in range(len(system.states))]
    moved = {state: state + limit for state, limit in zip(system.states, limits, strict=True)}
    at_rest = dict(zip(system.states, limits, strict=True))
    rates = tuple(rate.xreplace(moved) - rate.xreplace(at_rest) for rate in system.rates)
    return System(
        system.states, rates, tuple(start - limit for start, limit in zip(system.initial, limits, strict=True))
    )


def shifted(batch: Batch) -> Shifted:
    """The batch as it is, unless its values ask for the shift."""
    if not is_shifted(batch):
        return Shifted(batch, *np.zeros((2, *batch.start.shape)))
    limits, system = active_limits(batch), batch.system
    values = {**batch.values, **{f"limit.{index}": row for index, row in enumerate(limits)}, SHIFT.key: SHIFT.default}
    drifts = system.rate_values(batch.values, np.zeros(1), limits) * np.array(passive_states(system))[:, None]
    return Shifted(Batch(_about_limits(system), values, batch.size), limits, drifts)
