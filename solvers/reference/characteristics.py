"""The true solution of a transport problem: that of an initial-value problem along each characteristic."""

import numpy as np

from solvers.kernel.norms import largest
from solvers.model.batch import Batch
from solvers.model.transport import Paths
from solvers.reference.initial_value import SCIPY_STEPS, checked_reference, compiled_reference
from solvers.reference.solution import MAP_ACCURACY, Reference, References, finite_size
from solvers.support.arrays import Floats, Points


def characteristic_references(batch: Batch, at: Points, stiff: bool) -> References:
    paths = Paths(batch, at)
    parts = [compiled_reference(*problem, stiff) for problem in paths.problems]
    values = paths.joined([part.values for part in parts])
    accuracy, unsolvable = paths.worst([p.accuracy for p in parts]), paths.worst([p.unsolvable for p in parts])
    return References(values, accuracy, largest(values), unsolvable)


def pointwise_reference(batch: Batch, at: Points) -> tuple[Floats, Floats]:
    """The values at many places and times, NaN where they are not to be had, and the accuracy of each."""
    paths = Paths(batch, at)
    parts = [compiled_reference(*problem, stiff=not paths.one_each) for problem in paths.problems]
    accuracy = paths.joined([part.accuracy[None, None] for part in parts])[0]
    return np.where(np.isinf(accuracy), np.nan, paths.joined([part.values for part in parts])), accuracy


def _many_paths(batch: Batch, ages: Floats) -> Reference:
    """A non-uniform start has a path for each point: too many for SciPy, which checks two and takes the stiff."""
    values, accuracy, _, unsolvable = compiled_reference(batch, ages, stiff=True)
    stiff = np.flatnonzero(np.isinf(accuracy) & ~unsolvable)
    failure = "a characteristic meets a singularity" if unsolvable.any() else ""
    for path in sorted({*stiff, batch.size // 2, batch.size - 1}):
        check = checked_reference(
            batch.take([path]), ages[:, [path]], max_steps=max(8 * SCIPY_STEPS // (stiff.size + 8), 3000)
        )
        gap = finite_size(check.values - values[:, :, [path]]) if np.isfinite(accuracy[path]) else 0.0
        values[:, :, [path]], accuracy[path] = check.values, max(check.accuracy, gap)
        if check.failure:
            failure = check.failure
            break
    values[..., np.isinf(accuracy)] = np.nan
    method = "a Taylor integrator at tolerance 10⁻¹², checked against SciPy"
    return Reference(values, max(finite_size(accuracy), MAP_ACCURACY * finite_size(values)), method, failure)


def characteristic_reference(batch: Batch, at: Points) -> Reference:
    paths = Paths(batch, at)
    from_start, from_inlet = paths.problems
    x, end = (batch.first()[key] for key in ("x", "t_end"))
    ahead = _many_paths(*from_start) if paths.one_each else checked_reference(*from_start, min(x, end))
    behind = checked_reference(*from_inlet, x * (end >= x))
    values = paths.joined([ahead.values, behind.values])
    method = (ahead if paths.ahead.any() else behind).method
    failure = "" if np.isfinite(values).all() else ahead.failure or behind.failure
    return Reference(values, max(ahead.accuracy, behind.accuracy), f"characteristics by {method}", failure)
