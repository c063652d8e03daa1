"""A boundary-value problem as a member of a family that the kernels can follow, on the interval [0, 1].

Its terms with a derivative are *transport*, and the others *reaction*; each kind has a strength, from 0 to 1.
Switches and roots of what the states decide are rounded off over a width that is taken towards zero, which is how a
dead core is reached. Each divisor can be kept off zero by a margin, which is likewise taken away.
Derivatives are scaled to the unit interval.
"""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from solvers.kernel.functions import INERT
from solvers.kernel.newton import Task
from solvers.kernel.series import workspace
from solvers.kernel.tape import record
from solvers.model.boundary import BoundarySystem, Jacobian
from solvers.model.system import TIME, Formulas, terms_of
from solvers.support.arrays import Floats

# The held values, by their places. After them come each divisor's size, and three for each rounded argument.
REACTION, TRANSPORT, ROUNDING, PARAMETER, MARGIN = range(5)
_HELD = [
    sympy.Symbol(f"held.{name}", real=True) for name in ("reaction", "transport", "rounding", "parameter", "margin")
]
FIRST_ROUNDING = 1e-2  # of an argument's size


class Homotopy:
    """With `parameter`, that one can be followed too."""

    def __init__(self, system: BoundarySystem, parameter: str = "") -> None:
        self.system, self.held = system, list(_HELD)
        if parameter:
            self.held[PARAMETER] = sympy.Symbol(parameter, real=True)
        powers = sympy.Tuple(*system.parts[1]).atoms(sympy.Pow)
        divisors = sorted(
            {each.base for each in powers if each.exp.is_negative and each.base.has(*system.states)}, key=str
        )
        self._sizes = {each: sympy.Symbol(f"held.size{index}", real=True) for index, each in enumerate(divisors)}
        self.held += self._sizes.values()
        self._first_argument = len(self.held)
        self.arguments: list[sympy.Expr] = []  # of what is rounded off
        self.bases: dict[sympy.Expr, sympy.Expr] = {}  # of roots, with their exponents
        self._moving = {*system.states, self.held[PARAMETER]}
        slopes = {state for state in system.states if state.name.endswith("'")}
        self.reactions, self._rounded_rates, rates = [], [], list[sympy.Expr]()
        for row, source in zip(system.tops, system.parts[1], strict=True):
            terms = terms_of(source) if source.has(*slopes) else [source]
            reaction = sympy.Add(*(term for term in terms if not term.has(*slopes)))
            transport = self._rounded(sympy.Add(*(term for term in terms if term.has(*slopes))))
            radial = -system.parts[0][len(rates)] * system.states[row] / (TIME + system.clock.origin)
            self.reactions.append(reaction)
            self._rounded_rates.append(radial + transport + self._rounded(reaction))
            rates.append(radial + self.held[TRANSPORT] * transport + self.held[REACTION] * self._rounded(reaction))
        self.divisors = [*map(self._with_margin, divisors)]
        scaled = [self._scaled(rate) * system.length**order for rate, order in zip(rates, system.orders, strict=True)]
        self._rates = record(system.states, TIME, scaled, self.held, [*map(self._scaled, self.divisors)])
        self._conditions = record(system.ends, TIME, [*map(self._scaled, system.boundary)], self.held)
        self._constants = Formulas([*self._rates.constants, *self._conditions.constants])

    def _scaled(self, expression: sympy.Expr) -> sympy.Expr:
        length, depths = self.system.length, [*self.system.depths.tolist()] * 2
        ends = {state: state / length**depth for state, depth in zip(self.system.ends, depths, strict=True)}
        return expression.xreplace({TIME: length * TIME, **ends})

    def _held_for(self, argument: sympy.Expr) -> list[sympy.Symbol]:
        """Its size, its side, and whether it is pinned."""
        if argument not in self.arguments:
            self.arguments.append(argument)
            self.held += [sympy.Symbol(f"held.{len(self.held) + index}", real=True) for index in range(3)]
        return self.held[self._first_argument + 3 * self.arguments.index(argument) :][:3]

    def _step(self, argument: sympy.Expr, may_pin: bool = True) -> sympy.Expr:
        """Its tails fall as the sixth power, so they neither overflow nor cancel.

        In a dead core they hold the solution too weakly for Newton's method. Once the argument is seen to stay on one
        side, it is therefore *pinned*: the step goes on falling past zero, and so pushes it back.
        """
        size, side, pinned = self._held_for(argument)
        decay = INERT["exp"](-side * INERT["asinh"](argument / (3 * self.held[ROUNDING] * size)))
        own = (1 - pinned) / (1 + decay**6) + pinned * (1 - decay) if may_pin else 1 / (1 + decay**6)
        return (1 - side) / 2 + side * INERT["group"](own)

    def _with_margin(self, divisor: sympy.Expr) -> sympy.Expr:
        return self._rounded(divisor) + self.held[MARGIN] * self._sizes[divisor]

    def _rounded(self, node: sympy.Expr) -> sympy.Expr:
        if not node.args or self._moving.isdisjoint(node.free_symbols):
            return node
        if node.is_Pow and node.exp.is_negative and node.base in self._sizes:
            return self._with_margin(node.base) ** node.exp
        name, on_states = type(node).__name__, node.args[0].has(*self.system.states)
        if name in ("floor", "mod"):
            return self._rounded(node.simpler())
        exponent = sympy.S.Half if name == "sqrt" else node.args[-1]
        if name in ("sqrt", "power") and on_states and not (exponent.is_Integer or exponent.has(*self.system.states)):
            return self._root(node.args[0], exponent)
        parts = [self._rounded(part) for part in node.args]
        if name in ("min", "max") and node.has(TIME, *self.system.states):
            side = self._step(parts[0] - parts[1], may_pin=False)
            above, below = parts if name == "max" else parts[::-1]
            return side * above + (1 - side) * below
        if name in ("step", "sign", "Abs") and node.has(TIME, *self.system.states):
            side = self._step(parts[0], may_pin=name == "step")
            return side if name == "step" else (2 * side - 1) * (parts[0] if name == "Abs" else 1)
        return node if parts == list(node.args) else node.func(*parts)

    def _root(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        is_guarded = type(base).__name__ == "max" and 0 in base.args
        base = self._rounded(sum(base.args) if is_guarded else base)
        self.bases |= {} if is_guarded else {base: exponent}
        runs_out = sympy.S.One if exponent.is_positive else INERT["step"](exponent - sympy.Float("1e-300"))
        size = INERT["power"](base**2 + (self.held[ROUNDING] * self._held_for(base)[0]) ** 2, exponent / 2)
        return size * (runs_out * self._step(base) + (1 - runs_out))

    def of_divisors(self, numbers: Floats) -> Floats:
        """Their sizes, with their signs: a view of one case's numbers."""
        return numbers[len(_HELD) : self._first_argument]

    def of_arguments(self, numbers: Floats) -> Floats:
        """(size or side or pinned, argument): a view of one case's numbers."""
        return numbers[self._first_argument : len(self.held)].reshape(-1, 3).T

    def numbers(self, values: Mapping[str, Any], size: int) -> Floats:
        """(case, number), as a task holds them, for the problem itself with its first rounding."""
        numbers = np.ones((size, len(self.held) + len(self._rates.constants) + len(self._conditions.constants)))
        numbers[:, ROUNDING], numbers[:, PARAMETER] = FIRST_ROUNDING, values.get(self.held[PARAMETER].name, 1.0)
        numbers[:, MARGIN] = numbers[:, self._first_argument + 2 : len(self.held) : 3] = 0.0
        numbers[:, len(self.held) :] = self._constants(values, (size,)).T
        return numbers

    def task(self, numbers: Floats, fixed: Floats) -> Task:
        rates, conditions = self._rates, self._conditions
        return Task(
            rates.program, workspace(rates, 1), rates.watched, conditions.program, workspace(conditions, 1),
            self.system.chains, fixed, numbers.copy(), REACTION, 1.0, True, bool(self.system.damping),
        )  # fmt: skip

    def named(self, values: Mapping[str, Any], numbers: Floats, at: Floats, states: Floats) -> dict[str, Any]:
        held = {symbol.name: number for symbol, number in zip(self.held, numbers, strict=False)}
        return self.system.with_states({**values, **held}, at, states)

    @cached_property
    def argument_values(self) -> Formulas:
        return Formulas(self.arguments)

    @cached_property
    def divisor_values(self) -> Formulas:
        return Formulas(self.divisors)

    @cached_property
    def base_values(self) -> Formulas:
        """Zero for a base that may be negative, since its exponent is."""
        return Formulas([base * INERT["Abs"](INERT["sign"](exponent)) for base, exponent in self.bases.items()])

    @cached_property
    def first_order_form(self) -> Jacobian:
        """Every state's rate, rounded off but neither scaled nor taken from the tape."""
        rates = [*self.system.states[1:], sympy.S.Zero]
        for row, rate in zip(self.system.tops, self._rounded_rates, strict=True):
            rates[row] = sympy.S(rate)
        return Jacobian(rates, self.system.states)


@lru_cache(maxsize=32)
def homotopy_of(system: BoundarySystem, parameter: str = "") -> Homotopy:
    return Homotopy(system, parameter)
