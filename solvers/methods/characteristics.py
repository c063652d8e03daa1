"""A method for initial-value problems, applied to a transport problem."""

import numpy as np

from solvers.methods.base import Curves, Method
from solvers.model.batch import Batch
from solvers.model.transport import Paths
from solvers.support.arrays import Points


class AlongCharacteristics(Method):
    """It follows each characteristic, so it holds behind the front too."""

    def __init__(self, inner: Method) -> None:
        self.inner, self.key, self.label, self.is_remedy = inner, inner.key, inner.label, inner.is_remedy
        self.controls = inner.controls

    def title(self, order: int) -> str:
        return self.inner.title(order)

    def legend(self, order: int) -> str:
        return self.inner.legend(order)

    def evaluate(self, batch: Batch, at: Points, applied: bool = False) -> Curves:
        paths = Paths(batch, at)
        parts = [self.inner.evaluate(*problem, applied) for problem in paths.problems]
        slopes = [part.applied for part in parts if part.applied is not None]
        values, poles = paths.joined([part.values for part in parts]), None
        if parts[0].poles is not None:
            spoilt = paths.joined([part.unbounded[None, None] for part in parts])[0]
            # Ahead of the front a uniform bed has one path, whose age is the time.
            times = at if paths.one_each else np.where(paths.ahead, parts[0].poles, at)
            poles = np.where(spoilt, np.where(paths.ahead, times, batch.column("x")), np.inf).min(axis=0)
        return Curves(values, paths.joined(slopes) if slopes else None, poles)

    def remarks(self, batch: Batch, at: Points) -> list[str]:
        if not self.evaluate(batch, at).unbounded[0]:
            return []
        return [f"{self.title(batch.order)} has a real pole on a characteristic, so its error has no bound."]
