"""Steady methane combustion in a reverse-flow reactor with g = 1, after Nuryaman and Gunawan (2017)."""

import numpy as np
import sympy

from solvers.arrays import Floats
from solvers.case import Batch, Case
from solvers.kernel.norms import largest
from solvers.methods.base import by_key
from solvers.methods.collocation import Collocation
from solvers.methods.dispersion import exact_profile, pair
from solvers.methods.matched import Matched
from solvers.methods.perturbation import Perturbation
from solvers.parameters import Parameter
from solvers.reactor import ERROR_POINTS, Paper, Quantity, Reactor, order_parameter, variant_choice
from solvers.reference import Reference, References, finite_size
from solvers.system import System, symbols

chi, theta, k2, k4, k5 = symbols("chi theta k2 k4 k5")

PAPER = Paper(
    ("Nuryaman, A.", "Gunawan, A. Y."),
    2017,
    "A singular perturbation problem in steady state of methane combustion using reverse flow reactor",
)
OUTPUTS = (Quantity("chi", "χ", "methane concentration"), Quantity("theta", "θ", "temperature"))
POSITION = Quantity("z", "z", "position along the bed")
_LAYER_DEPTHS = np.array([0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8])  # in units of eps, back from the outlet
_ROUNDING = 1e-12  # of the closed form, relative to its size


class PaperPerturbation(Perturbation):
    def shapes(self, batch: Batch, at: Floats, n: int, shape: Floats) -> tuple[Floats, Floats | None]:
        if n != 2 or batch.values["variant"] != "printed":
            return shape, None
        # (33) and (34) as printed. They lack the term r exp(r - 1/eps), which is what their residual shows.
        eps = batch.column("eps")
        layer, tail = np.exp((at - 1) / eps), np.array([1.0, -1.0])[:, None, None] * np.exp(-1 / eps)
        printed = at**2 / 2 + (2 + tail) * eps * (at + eps) + eps * (1 + eps * (2 + tail)) * layer
        return printed, -eps * (layer + tail)


class ReverseFlow(Reactor):
    key = "reverse-flow"
    name = "Reverse flow"
    paper = PAPER
    parameters = (
        order_parameter(2, 12, "highest power of ε", limit=40),
        Parameter("eps", "ε", "dispersion, 1/Pe", 1e-6, (1e-9, 10), (1e-9, 10), "Reactor", "paper", True),
        Parameter("k2", "k₂", "reaction rate", 0.156, (0, 1e3), (0.01, 10), "Reactor", "paper", True),
        Parameter("k4", "k₄", "heat loss to the wall", 0.13925, (0, 1e3), (0.01, 10), "Reactor", "paper", True),
        Parameter("k5", "k₅", "heat release", 0.1275, (0, 1e4), (0.01, 10), "Reactor", "paper", True),
    )  # fmt: skip
    choices = (variant_choice(printed="As printed: (33) and (34)"),)
    outputs = OUTPUTS
    derived = (
        Quantity("rate", "k₂χ", "reaction rate", k2 * chi),
        Quantity("conversion", "1 − χ", "conversion", 1 - chi),
    )
    axis = POSITION
    axis_limit = 1.0
    map_reference = "the closed form"
    methods = by_key(PaperPerturbation(), Matched(), Collocation())
    default_methods = ("perturbation",)
    family_axis = "k2"
    map_axes = ("eps", "k2")
    # The operator is eps y'' - y', and `initial` is the feed in the inlet condition eps y' = y - feed.
    equations = System((chi, theta), (k2 * chi, k4 * theta - k5 * chi), (sympy.S.One, sympy.S.Zero))

    def horizon(self, batch: Batch) -> Floats:
        return np.ones(batch.size)

    def points(self, batch: Batch, count: int = ERROR_POINTS) -> Floats:
        layer = np.maximum(1 - _LAYER_DEPTHS[:, None] * batch.column("eps"), 0.0)
        return np.sort(np.vstack([super().points(batch, count), layer]), axis=0)

    def plot_points(self, batch: Batch) -> Floats:
        return np.unique(super().plot_points(batch), axis=0)

    def reference(self, batch: Batch, at: Floats) -> Reference:
        values = pair(exact_profile, batch, at)
        return Reference(values, _ROUNDING * max(finite_size(values), 1.0), "the closed form")

    def references(self, batch: Batch, at: Floats, patient: bool = False) -> References:
        values = pair(exact_profile, batch, at)
        size = largest(values)
        return References(values, _ROUNDING * np.maximum(size, 1.0), size, np.zeros(batch.size, dtype=bool))

    def scipy_solution(self, batch: Batch, at: Floats) -> Reference:
        return Reference(self.methods["bvp"].evaluate(batch, at).values, 0.0, "SciPy solve_bvp")

    def adapted(self, method: object) -> None:
        return None

    def warnings(self, case: Case) -> list[str]:
        if case["variant"] != "printed":
            return []
        if case["order"] < 2:
            return ["The printed formulas differ from ours only in the second-order term, which is not in use."]
        return ["The second-order term is (33) and (34) as printed."]


REVERSE_FLOW = ReverseFlow()
