"""Solve y_t + y_x = F(y) along its characteristics, x - t = constant, on which it is y' = F(y).

Ahead of the front (t < x) the fluid at x started at x - t and has reacted for a time t. Behind it (t >= x)
the fluid came in through the inlet and has reacted for a time x.
"""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from solvers.case import Batch
from solvers.kernel.norms import largest
from solvers.methods.base import Curves, Method
from solvers.methods.transport import transport_of
from solvers.reference import (
    MAP_ACCURACY,
    SCIPY_STEPS,
    Reference,
    References,
    compiled_reference,
    finite_size,
    scipy_reference,
)


class Paths:
    """The initial-value problems behind the (point, case) times `at`: first ahead of the front, then behind."""

    def __init__(self, batch: Batch, at: Floats) -> None:
        system, x = transport_of(batch), batch.column("x")
        self.ahead = at < x
        self.one_each = not system.is_uniform and bool(self.ahead.any())
        if self.one_each:
            cases, ages = np.nonzero(self.ahead)[1], at[self.ahead]
            from_start = batch.take(cases).changed(x=x[cases] - ages), ages[None]
        else:
            from_start = batch, np.minimum(at, x)
        from_inlet = (
            Batch(system.from_inlet, batch.values, batch.size),
            np.where(self.ahead[-1], 0.0, x)[None],
        )
        self.problems: list[tuple[Batch, Floats]] = [from_start, from_inlet]

    def joined(self, parts: Sequence[Floats]) -> Floats:
        """(output, point, case), from an array of that form for each problem."""
        if not self.one_each:
            return np.where(self.ahead, *parts)
        whole = np.repeat(parts[1], len(self.ahead), axis=1)
        whole[:, self.ahead] = parts[0][:, 0]
        return whole

    def worst(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        """For each case, the largest of its paths' numbers or flags."""
        return self.joined([part[None, None] for part in parts]).max(axis=(0, 1))


class AlongCharacteristics(Method):
    """A method for initial-value problems, applied to each characteristic. It holds behind the front too."""

    def __init__(self, inner: Method) -> None:
        self.inner, self.key, self.label, self.is_remedy = inner, inner.key, inner.label, inner.is_remedy

    def title(self, order: int) -> str:
        return self.inner.title(order)

    def legend(self, order: int) -> str:
        return self.inner.legend(order)

    def evaluate(self, batch: Batch, at: Floats, applied: bool = False) -> Curves:
        paths = Paths(batch, at)
        parts = [self.inner.evaluate(*problem, applied) for problem in paths.problems]
        slopes = [part.applied for part in parts if part.applied is not None]
        poles = [part.unbounded for part in parts if part.unbounded is not None]
        values = paths.joined([part.values for part in parts])
        return Curves(values, paths.joined(slopes) if slopes else None, paths.worst(poles) if poles else None)

    def remarks(self, batch: Batch, at: Floats) -> list[str]:
        poles = self.evaluate(batch, at).unbounded
        if poles is None or not poles[0]:
            return []
        return [f"{self.title(batch.order)} has a real pole on a characteristic, so its error has no bound."]


def characteristic_references(batch: Batch, at: Floats, patient: bool) -> References:
    paths = Paths(batch, at)
    parts = [compiled_reference(*problem, patient) for problem in paths.problems]
    values = paths.joined([part.values for part in parts])
    accuracy, hopeless = paths.worst([p.accuracy for p in parts]), paths.worst([p.hopeless for p in parts])
    return References(values, accuracy, largest(values), hopeless)


def pointwise_reference(batch: Batch, at: Floats) -> tuple[Floats, Floats]:
    """The values at many places and times, NaN where they are not to be had, and the accuracy of each."""
    paths = Paths(batch, at)
    parts = [compiled_reference(*problem, patient=not paths.one_each) for problem in paths.problems]
    accuracy = paths.joined([part.accuracy[None, None] for part in parts])[0]
    return np.where(np.isinf(accuracy), np.nan, paths.joined([part.values for part in parts])), accuracy


def _many_paths(batch: Batch, ages: Floats) -> Reference:
    """A non-uniform start has a path for each point: too many for SciPy, which checks two and takes the stiff."""
    values, accuracy, _, hopeless = compiled_reference(batch, ages, patient=True)
    stiff = np.flatnonzero(np.isinf(accuracy) & ~hopeless)
    failure = "a characteristic meets a singularity" if hopeless.any() else ""
    for path in sorted({*stiff, batch.size // 2, batch.size - 1}):
        check = scipy_reference(batch.take([path]), ages[:, [path]], max(8 * SCIPY_STEPS // (stiff.size + 8), 3000))
        gap = finite_size(check.values - values[:, :, [path]]) if np.isfinite(accuracy[path]) else 0.0
        values[:, :, [path]], accuracy[path] = check.values, max(check.accuracy, gap)
        if check.failure:
            failure = check.failure
            break
    values[..., np.isinf(accuracy)] = np.nan
    method = "a Taylor integrator at tolerance 10⁻¹², checked against SciPy"
    return Reference(values, max(finite_size(accuracy), MAP_ACCURACY * finite_size(values)), method, failure)


def characteristic_reference(batch: Batch, at: Floats) -> Reference:
    paths = Paths(batch, at)
    ahead = (_many_paths if paths.one_each else scipy_reference)(*paths.problems[0])
    behind = scipy_reference(*paths.problems[1])
    values = paths.joined([ahead.values, behind.values])
    method = (ahead if paths.ahead.any() else behind).method
    failure = "" if np.isfinite(values).all() else ahead.failure or behind.failure
    return Reference(values, max(ahead.accuracy, behind.accuracy), f"characteristics by {method}", failure)
