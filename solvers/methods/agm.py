"""Akbari-Ganji's method (AGM), after Akbari et al. (2018).

A trial polynomial whose coefficients meet the initial conditions and make the residual and its derivatives
vanish at t = 0. For an initial-value problem that is the Taylor polynomial, so curves use the compiled
recurrences; `derive` follows the definition itself.
"""

from collections.abc import Mapping, Sequence

import sympy

from solvers.methods.taylor import Taylor
from solvers.model.system import TIME, System


class AGM(Taylor):
    key = "agm"
    label = "AGM"


def condition(system: System, trial: Sequence[Sequence[sympy.Expr]], derivative: int) -> list[sympy.Expr]:
    """That derivative of each equation's residual at t = 0, for trial polynomials with these coefficients."""
    polynomials = [sum(term * TIME**power for power, term in enumerate(terms)) for terms in trial]
    substitution = dict(zip(system.states, polynomials, strict=True))
    residuals = [
        sympy.diff(polynomial, TIME) - rate.xreplace(substitution)
        for polynomial, rate in zip(polynomials, system.rates, strict=True)
    ]
    for _ in range(derivative):
        residuals = [residual.diff(TIME) for residual in residuals]
    return [residual.xreplace({TIME: sympy.S.Zero}) for residual in residuals]


def derive(system: System, values: Mapping[str, float], order: int) -> list[list[sympy.Expr]]:
    """Each state's coefficients, solved from the residual conditions one derivative at a time.

    Parameters missing from `values` stay symbolic. The cost grows steeply with the order.
    """
    free = set(system.parameters).union(*(start.free_symbols for start in system.initial))
    numbers = {symbol: sympy.Float(values[symbol.name], 30) for symbol in free if symbol.name in values}
    fixed = System(system.states, tuple(rate.xreplace(numbers) for rate in system.rates))
    known = [[start.xreplace(numbers)] for start in system.initial]
    for derivative in range(order):
        unknowns = [sympy.Dummy() for _ in known]
        trial = [[*terms, unknown] for terms, unknown in zip(known, unknowns, strict=True)]
        matrix, right = sympy.linear_eq_to_matrix(condition(fixed, trial, derivative), unknowns)
        for terms, solution in zip(known, matrix.LUsolve(right), strict=True):
            terms.append(solution)
    return known
