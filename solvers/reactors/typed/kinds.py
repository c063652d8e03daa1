"""What a typed model gets from its kind of problem."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.methods.base import Method
from solvers.methods.boundary.decomposition import BoundaryADM, BoundaryHAM, BoundaryVIM
from solvers.methods.boundary.taylor import BoundaryTaylor
from solvers.methods.homotopy import HAM, control_parameters
from solvers.methods.multistage import STAGES
from solvers.methods.steady_shift import SHIFT
from solvers.methods.taylor import Taylor
from solvers.methods.variational import VIM
from solvers.model.boundary import SOLUTION, BoundarySystem
from solvers.model.equations import Values, WholePowers
from solvers.model.parameters import Choice, Parameter
from solvers.model.quantity import Quantity
from solvers.model.system import TIME, System
from solvers.problems.boundary_value import BoundaryProblem
from solvers.problems.initial_value import TIME_SCALE, MultiscaleProblem
from solvers.problems.problem import Problem
from solvers.reactors.reactor import horizon_parameter
from solvers.reactors.typed.centre import divides_by_time
from solvers.reactors.typed.expressions import Translator
from solvers.reactors.typed.hazards import HazardWatch
from solvers.reactors.typed.outline import Outline
from solvers.reactors.typed.values import Hazard
from solvers.reference.solution import Reference
from solvers.support.arrays import Floats
from solvers.support.number_text import readable

_HORIZON = replace(horizon_parameter(2, (0.01, 1e3)), valid=(1e-15, MultiscaleProblem.axis_limit))


class Kind(NamedTuple):
    problem: Problem
    horizon: Sequence[Parameter]
    controls: Sequence[Parameter]  # of its methods
    choices: tuple[Choice, ...]
    rates: Sequence[Quantity]
    warnings: Callable[[Values, Floats, Reference], list[str]]


def _horizon(outline: Outline, translator: Translator) -> Parameter:
    origin, end, variable = translator.origin, translator.end, outline.variable
    own = _HORIZON if variable == "t" else replace(_HORIZON, symbol=f"{variable}_end", meaning="end of the range")
    span = _HORIZON.default if end is None else end - origin
    if end is not None:
        own = replace(own, default=end, slider=(span / 100, min(span * 10, own.valid[1])), source="yours")
    if origin:
        lowest = origin + max(1e-9 * abs(origin), 1e-15)
        slider = (max(origin + span / 100, lowest), origin + 4 * span)
        own = replace(
            own, default=origin + span if end is None else end, valid=(lowest, 1e15), slider=slider, log=False
        )
    return own


def _felt(system: System, hazards: list[Hazard]) -> list[Hazard]:
    """Without those of named numbers, and without a centre that is regular."""

    def is_felt(hazard: Hazard) -> bool:
        term = system.written_out(hazard.watched)
        is_centre = system.damping and hazard.kind == "divisor" and term.has(TIME) and term.xreplace({TIME: 0}) == 0
        return not is_centre and not any(each.name.startswith("at.") or each.is_Dummy for each in term.free_symbols)

    return [each for each in hazards if is_felt(each)]


def _ham_keys(outline: Outline) -> tuple[str, str]:
    """The user's beta keeps its name, and HAM's steps aside."""
    hbar, beta = (f"ham.{name}" if outline.has(name) else name for name in ("hbar", "beta"))
    return hbar, beta


def initial_value_kind(translator: Translator, system: System, own: list[Method], hazards: list[Hazard]) -> Kind:
    outline, equations, keys = translator.outline, WholePowers(system), _ham_keys(translator.outline)
    slopes = zip(system.states[:2], outline.states, system.rates if system.damping else system.equations, strict=False)
    return Kind(
        MultiscaleProblem(equations, [*own, Taylor(), *[HAM(keys)] * (not system.damping), VIM()]),
        [_horizon(outline, translator)],
        [*control_parameters("ours", keys, "HAM"), STAGES],
        (TIME_SCALE, SHIFT),
        [Quantity(f"d.{state.name}", f"d{name}/d{outline.variable}", "", rate) for state, name, rate in slopes],
        HazardWatch(equations, _felt(system, hazards)).warnings,
    )


def _overdrawn(system: BoundarySystem, names: list[str], reference: Reference) -> list[str]:
    """A profile that is fed from an end, and goes on being used up below zero."""
    found = []
    for row in (row for row, order in zip(system.chains, system.orders, strict=False) if order == 2):
        y, slope = reference.values[row : row + 2, :, 0]
        has_a_bottom = (
            (np.diff(slope) >= 0).all() and slope[0] <= 1e-9 * np.ptp(slope) and slope[-1] >= -1e-9 * np.ptp(slope)
        )
        if has_a_bottom and y.max() > 1e-6 * np.ptp(y) < -y.min():
            found.append(
                f"{names[row]} falls to {readable(y.min())}. If it is a concentration, the rate must stop when it runs "
                f"out: write a zero-order one as k*step({names[row]})."
            )
    return found


def boundary_value_kind(translator: Translator, system: BoundarySystem, own: list[Method]) -> Kind:
    outline, keys, names = translator.outline, _ham_keys(translator.outline), list(translator.outline.states)
    methods = [*own, BoundaryTaylor(), BoundaryADM(), BoundaryHAM(keys[0]), BoundaryVIM()]
    sources = zip(system.chains[:2].tolist(), system.parts[1], strict=False)
    notes = []
    if not (system.damping or translator.origin) and any(map(divides_by_time, system.rates)):
        notes.append(
            f"The equations divide by {outline.variable}, which is 0 at the left end. A centre there needs a term "
            f"s/{outline.variable}*y' and the condition y'(0) = 0."
        )
    return Kind(
        BoundaryProblem(WholePowers(system), methods),
        [],
        [replace(control_parameters("ours", keys, "HAM")[0], default=-0.5)],
        (SOLUTION,),
        [Quantity(f"d.{system.states[row].name}", f"N({names[row]})", "right side", rate) for row, rate in sources],
        lambda values, points, reference: notes + _overdrawn(system, names, reference),
    )
