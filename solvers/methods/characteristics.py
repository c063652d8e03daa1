"""A method for initial-value problems, applied to a transport problem."""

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
        poles = [part.unbounded for part in parts if part.unbounded is not None]
        values = paths.joined([part.values for part in parts])
        return Curves(values, paths.joined(slopes) if slopes else None, paths.worst(poles) if poles else None)

    def remarks(self, batch: Batch, at: Points) -> list[str]:
        poles = self.evaluate(batch, at).unbounded
        if poles is None or not poles[0]:
            return []
        return [f"{self.title(batch.order)} has a real pole on a characteristic, so its error has no bound."]
