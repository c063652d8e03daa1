"""Transport with reaction, y_t + y_x = F(y), followed in time at one position x."""

from collections.abc import Mapping, Sequence

from solvers.methods.adomian import ADM
from solvers.methods.base import Method
from solvers.methods.characteristics import AlongCharacteristics
from solvers.methods.multistage import Multistage
from solvers.methods.pade import Pade
from solvers.methods.rdtm import RDTM
from solvers.model.batch import Batch
from solvers.model.equations import Equations, Values
from solvers.model.transport import Transport
from solvers.problems.initial_value import MAP_BASIS, MAX_HORIZON, TIME_AXIS
from solvers.problems.problem import Problem
from solvers.reference.characteristics import characteristic_reference, characteristic_references
from solvers.reference.solution import Reference, References
from solvers.support.arrays import PerCase, Points


class TransportProblem(Problem):
    axis, axis_limit, map_basis = TIME_AXIS, MAX_HORIZON, MAP_BASIS
    other_inputs = ("t_end",)

    def __init__(self, equations: Transport | Equations, series: Sequence[Method] = (ADM(), RDTM())) -> None:
        super().__init__(equations, (*series, self.adapted(Pade()), self.adapted(Multistage())))

    def end(self, batch: Batch) -> PerCase:
        return batch.column("t_end")

    def solve(self, batch: Batch, at: Points) -> Reference:
        return characteristic_reference(batch, at)

    def solve_many(self, batch: Batch, at: Points, stiff: bool = False) -> References:
        return characteristic_references(batch, at, stiff)

    def landmarks(self, values: Values) -> Mapping[str, float]:
        return {"Front, t = x": values["x"]}

    def adapted(self, integrator: Method) -> Method:
        return AlongCharacteristics(integrator)
