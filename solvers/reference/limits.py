"""The steady state that an initial-value problem settles in."""

import numpy as np

from solvers.kernel.radau import Control
from solvers.model.batch import Batch
from solvers.model.system import TIME
from solvers.reference.runs import first_scales, run
from solvers.reference.timeline import timeline_of
from solvers.support.arrays import Floats
from solvers.support.memo import CASES

_RULE = Control(
    stages=7, tolerance=1e-7, accuracy=1e-13, floor=1e-2, max_steps=600, keeps_invariants=False, most_crawling=50
)
_LATE = np.array([[1e9], [1e13]])  # times the range, since the approach may be as slow as 1/t
_SETTLED = 1e-6  # of a state's size


def _limits(batch: Batch) -> Floats:
    if any(rate.has(TIME) for rate in batch.system.rates):
        return np.full(batch.start.shape, np.nan)
    at = _LATE * batch.span
    found = run(batch, at, _RULE, timeline_of(batch, at[-1]), first_scales(batch, at / _LATE, _RULE))
    (earlier, last), margin = found.values.swapaxes(0, 1), _SETTLED * found.scales
    return np.where(np.abs(last - earlier) <= margin, np.where(np.abs(last) <= 1e-3 * margin, 0.0, last), np.nan)


def long_time_limits(batch: Batch) -> Floats:
    """(state, case); NaN for a state that is not seen to settle, and for all where the rates depend on time."""
    keys = (*batch.system.inputs, "t_end")
    if any(isinstance(batch.values[key], np.ndarray) for key in keys):
        return _limits(batch)
    one = CASES.remember(("limits", batch.identity(keys)), lambda: _limits(batch.take([0])))
    return np.repeat(one, batch.size, axis=1)
