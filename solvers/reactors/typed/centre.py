"""A regular singular start, as in y'' + 2/x*y' = N at x = 0."""

from dataclasses import replace

import sympy

from solvers.kernel.functions import INERT
from solvers.model.system import TIME, System

_MOST_OPERATIONS = 150  # of a rate that is multiplied out


def divides_by_time(expression: sympy.Expr) -> bool:
    return any(power.base == TIME and power.exp.is_negative for power in expression.atoms(sympy.Pow))


def _terms(expression: sympy.Expr) -> list[sympy.Expr]:
    """With each factor carried into the sum that it multiplies, where there is just one."""
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part)]
    sums = [part for part in sympy.Mul.make_args(expression) if part.is_Add]
    return [term * expression / sums[0] for term in _terms(sums[0])] if len(sums) == 1 else [expression]


def with_centre(system: System, may_be_zero: list[bool]) -> System:
    """The system with each term -s * y / t taken out as damping, if nothing else is singular there."""
    equations, damping, initial = list(system.equations), [sympy.S.Zero] * len(system.states), list(system.initial)
    for row, (state, rate) in enumerate(zip(system.states, system.rates, strict=True)):
        if not divides_by_time(rate):
            continue
        if not may_be_zero[row] or sympy.count_ops(rate) > _MOST_OPERATIONS:
            return system
        terms = _terms(rate)
        singular = [term for term in terms if not (term * TIME / state).has(TIME, *system.states)]
        equations[row] = sympy.Add(*(term for term in terms if term not in singular))
        if divides_by_time(equations[row]):
            return system
        damping[row] = -sympy.Add(*(term * TIME / state for term in singular))
        # No solution starts from another value, and with s below zero many do. The start then has no finite value.
        initial[row] += INERT["log"](INERT["step"](-INERT["Abs"](initial[row])) * INERT["step"](damping[row]))
    if not any(each != 0 for each in damping):
        return system
    return replace(system, equations=tuple(equations), damping=tuple(damping), initial=tuple(initial))
