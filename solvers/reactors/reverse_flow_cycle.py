"""The full reverse-flow model, equations (4) to (8) of Nuryaman and Gunawan (2017), who do not solve it."""

import numpy as np
import sympy
from scipy.interpolate import CubicSpline

from solvers.arrays import Floats
from solvers.case import Batch
from solvers.cycle.cyclic import Cycle, solved
from solvers.cycle.level import HOT_START
from solvers.parameters import Choice, Parameter
from solvers.reactor import Reactor
from solvers.reactors.reverse_flow import OUTPUTS, PAPER, POSITION
from solvers.reference import Reference
from solvers.system import System, symbols

chi, theta, g, k2, k4, k5, mu, eps_hat = symbols("chi theta g k2 k4 k5 mu eps_hat")
_ARRHENIUS = sympy.exp(theta / (mu * theta + 1))
METHOD = "finite volumes and an implicit Runge-Kutta method, extrapolated from two grids"


def profiles_at(cycle: Cycle, z: Floats) -> Floats:
    if not cycle.converged:
        return np.full((2, len(z)), np.nan)
    return np.maximum(CubicSpline(cycle.z, [cycle.chi, cycle.theta], axis=1)(z), 0.0)


class ReverseFlowCycle(Reactor):
    key = "reverse-flow-cycle"
    name = "Reverse-flow cycle"
    paper = PAPER
    parameters = (
        Parameter("k5", "k₅", "heat release", 600, (0, 1e4), (200, 1000), "Reaction"),
        Parameter("k2", "k₂", "reaction rate", 150, (1e-6, 2e3), (75, 300), "Reaction"),
        Parameter("eps_hat", "ε̂", "kinetic resistance", 2.6e6, (0, 1e12), (1e-3, 1e8), "Reaction", log=True),
        Parameter("mu", "μ", "1 / activation energy", 0.04, (0, 10), (0.025, 0.06), "Reaction"),
        Parameter("k3", "k₃", "bed heat capacity", 5.7, (0.1, 1e3), (1.5, 30), "Bed", log=True),
        Parameter("k4", "k₄", "heat loss to the wall", 0.1, (0, 100), (0, 0.5), "Bed"),
        Parameter("k1", "k₁", "gas residence time", 0.006, (1e-6, 10), (0.001, 0.1), "Bed", log=True),
        Parameter("Le", "Le", "mass Péclet number", 250, (0.1, 5e3), (20, 500), "Bed", log=True),
        Parameter("Pe", "Pe", "heat Péclet number", 250, (0.1, 5e3), (20, 500), "Bed", log=True),
    )
    choices = (Choice("start", "Start", {"hot": f"Hot bed, θ = {HOT_START:g}", "cold": "Cold bed, θ = 0"}),)
    outputs = OUTPUTS
    axis = POSITION
    axis_limit = 1.0
    methods = {}  # noqa: RUF012
    default_methods = ()
    map_axes = ("k5", "k3")
    # Each balance is: capacity * y_tau - y_zz / Peclet + y_z = its entry here.
    equations = System(
        (chi, theta),
        (-k2 * g * chi, k5 * g * chi - k4 * theta),
        definitions={g: _ARRHENIUS / (eps_hat + _ARRHENIUS)},
    )

    def horizon(self, batch: Batch) -> Floats:
        return np.ones(batch.size)

    def reference(self, batch: Batch, at: Floats) -> Reference:
        cycle = solved(batch.first())
        accuracy = cycle.grid_error * max(cycle.peak_theta, 1.0) if cycle.converged else 0.0
        failure = "" if cycle.converged else "no cyclic steady state was found"
        return Reference(profiles_at(cycle, at[:, 0])[:, :, None], accuracy, METHOD, failure)


REVERSE_FLOW_CYCLE = ReverseFlowCycle()
