"""What every reactor provides. The defaults here are those of an initial-value problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy

from solvers.arrays import Flags, Floats
from solvers.case import Batch, Case
from solvers.methods.base import Method
from solvers.parameters import Choice, Parameter
from solvers.reference import Reference, References, compiled_reference, scipy_reference
from solvers.system import Formulas, System

ERROR_POINTS = 65
MAX_ORDER = 100
MAX_HORIZON = 1e4


@dataclass(frozen=True)
class Quantity:
    key: str
    symbol: str
    meaning: str
    # For a quantity derived from the outputs: its formula in states, definitions and parameters.
    formula: sympy.Expr | None = None

    @property
    def label(self) -> str:
        return f"{self.symbol}, {self.meaning}" if self.meaning else self.symbol


@dataclass(frozen=True)
class Paper:
    """Only facts that the paper's own text gives."""

    authors: tuple[str, ...]  # each as "Family, Initials"
    year: int
    title: str
    url: str = ""

    @property
    def cited(self) -> str:
        names = [author.split(",")[0] for author in self.authors]
        return f"{names[0] + ' et al.' if len(names) > 2 else ' and '.join(names)} ({self.year})"


def horizon_parameter(default: float, slider: tuple[float, float], source: Any = "ours") -> Parameter:
    valid = (1e-9, MAX_HORIZON)
    return Parameter("t_end", "t_end", "last time shown", default, valid, slider, "Series", source, True)


def order_parameter(default: int, top: int, meaning: str, limit: int = MAX_ORDER) -> Parameter:
    return Parameter("order", "order", meaning, default, (1, limit), (1, top), "Series", "paper", integer=True)


def variant_choice(**printed: str) -> Choice:
    return Choice("variant", "Equations", {"corrected": "Corrected", **printed})


class Reactor:
    key: str
    name: str
    paper: Paper | None = None
    parameters: tuple[Parameter, ...]
    choices: tuple[Choice, ...] = ()
    outputs: tuple[Quantity, ...]
    derived: tuple[Quantity, ...] = ()
    axis = Quantity("t", "t", "time")
    axis_limit = MAX_HORIZON
    methods: Mapping[str, Method]
    default_methods: tuple[str, ...]
    map_axes: tuple[str, str]
    family_axis: str
    equations: System
    # Symbols of what is neither a parameter nor an output, where they differ from its name.
    other_symbols: Mapping[str, str] = MappingProxyType({})
    map_reference = "a Taylor integrator run at two orders and tolerances, good to about 10⁻¹⁰; stiff cells by SciPy"

    @property
    def identity(self) -> str:
        return self.key

    def __reduce__(self) -> tuple[Any, ...]:
        # By name, so that a case can be sent to another process or kept in a cache.
        from solvers.reactors import reactor_named

        return reactor_named, (self.key,)

    @cached_property
    def fields(self) -> dict[str, Parameter | Choice]:
        declared: list[Parameter | Choice] = [*self.parameters, *self.choices]
        return {field.key: field for field in declared}

    @cached_property
    def numbers(self) -> dict[str, Parameter]:
        return {parameter.key: parameter for parameter in self.parameters}

    def system(self, values: Mapping[str, Any]) -> System:
        """The equations under the case's choices."""
        return self.equations

    def shapes_the_problem(self, key: str, values: Floats) -> Flags:
        """Which of a parameter's values cannot share a batch with other values of it."""
        return np.full(len(values), key == "order")

    def horizon(self, batch: Batch) -> Floats:
        return batch.column("t_end")

    def log_axis(self, values: Mapping[str, Any]) -> bool:
        return False

    def points(self, batch: Batch, count: int = ERROR_POINTS) -> Floats:
        """Where errors are measured: (point, case), ascending."""
        return np.linspace(0.0, 1.0, count)[:, None] * self.horizon(batch)

    def plot_points(self, batch: Batch) -> Floats:
        """A finer set for one case, which holds all of `points`."""
        return self.points(batch, 4 * ERROR_POINTS - 3)

    def reference(self, batch: Batch, at: Floats) -> Reference:
        """The true solution of one case, checked by a second route."""
        return scipy_reference(batch, at)

    def references(self, batch: Batch, at: Floats, patient: bool = False) -> References:
        """The true solution of many cases. Those that need more work than this allows are left out."""
        return compiled_reference(batch, at, patient)

    def scipy_solution(self, batch: Batch, at: Floats) -> Reference:
        """One case by SciPy, against which a map is spot-checked."""
        return self.reference(batch, at)

    def adapted(self, method: Method) -> Method | None:
        """A method for initial-value problems as it applies here, if it does."""
        return method

    def warnings(self, case: Case) -> list[str]:
        """What a reader should know about this case, whichever methods are shown."""
        return []

    def remarks(self, case: Case, times: Floats, states: Floats) -> list[str]:
        """The same, where it depends on the (output, point) reference."""
        return []

    def derived_values(self, batch: Batch, at: Floats, states: Floats) -> Floats:
        formulas = self._derived_formulas
        return formulas(batch.system.with_states(batch.values, at, states), states.shape[1:])

    @cached_property
    def _derived_formulas(self) -> Formulas:
        return Formulas([self.equations.written_out(quantity.formula) for quantity in self.derived])
