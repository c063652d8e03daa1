"""The cells of a map of the full reverse-flow model. Each is a solve of its own."""

from dataclasses import dataclass

import numpy as np

from solvers.maps.grid import Grid
from solvers.maps.sweep import Status
from solvers.model.parameters import Choice
from solvers.reference.cycle.cyclic import solved
from solvers.reference.cycle.level import Unsolved
from solvers.reference.cycle.one_way import one_way
from solvers.support.arrays import Floats, Ints

QUANTITY = Choice(
    "map_output",
    "Show",
    {"peak": "Peak temperature", "conversion": "Mean conversion", "g_error": "Error of g = 1, one way"},
)
CELL_TARGET = 1e-2  # a cell whose estimated grid error is larger has no value
_SMALLEST_ERROR = 1e-9


@dataclass(frozen=True)
class CycleCells:
    grid: Grid
    quantity: str

    @property
    def size(self) -> int:
        return self.grid.size

    @property
    def chunk(self) -> int:
        return 8 if self.quantity == "g_error" else 1

    @property
    def identity(self) -> tuple[object, ...]:
        return self.grid.identity, self.quantity

    def _value(self, values: dict[str, float]) -> float:
        if self.quantity == "g_error":
            try:
                flow = one_way(values)
            except Unsolved:
                return np.nan
            return flow.error if flow.grid_error <= CELL_TARGET else np.nan
        # No cell starts from its neighbour, so its number does not depend on who computes it, or when.
        cycle = solved(values, target=CELL_TARGET)
        if not cycle.confirmed:
            return np.nan
        return cycle.peak_theta if self.quantity == "peak" else cycle.mean_conversion

    def solve(self, cells: Ints, effort: Status) -> tuple[Floats, Ints]:
        batch = self.grid.case.batch(self.grid.varied(cells))
        values = np.array([self._value(batch.take([cell]).first()) for cell in range(batch.size)])
        tiny = (values < _SMALLEST_ERROR) & (self.quantity == "g_error")
        statuses = np.select([np.isnan(values), tiny], [Status.NOT_CONVERGED, Status.BELOW_ACCURACY], Status.OK)
        return values, statuses.astype(np.uint8)
