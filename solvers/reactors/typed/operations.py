"""Turn a tree's arithmetic and conditions into SymPy, one whitelisted operation at a time.

Numbers are folded in doubles, and sizes are counted as if every name were written out.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

import sympy
from lark import Tree

from solvers.kernel.functions import INERT, ON_FLOATS, is_whole
from solvers.model.parameters import InputError, quoted
from solvers.reactors.typed.grammar import Statement, unbracketed
from solvers.reactors.typed.notation import KEYWORDS
from solvers.reactors.typed.places import MAX_DEPTH, TOO_DEEP, Place, mistake
from solvers.reactors.typed.values import Hazard, Value, check_size, joined

_MAX_DEGREE = 256
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_WHICH_QUOTIENT = "Do you mean a/(b*c) or (a/b)*c? Add brackets, or a *."
_FRAGILE = ("log", "log10", "sqrt", "power")
_RELATIONS = {"≤": "<=", "≥": ">=", "≠": "!=", "<>": "!=", "=": "=="}


def product_of(a: Value, b: Value) -> Value:
    return joined(a.symbolic * b.symbolic, [a, b], a.degree + b.degree)


def _defused(branch: sympy.Expr, taken: sympy.Expr) -> tuple[sympy.Expr, int]:
    """While a branch is not taken, what it divides by or takes a root or logarithm of is 1. And how many those are."""
    count = 0

    def is_fragile(node: sympy.Expr) -> bool:
        is_divisor = node.is_Pow and node.exp.is_negative
        return bool((is_divisor or type(node).__name__ in _FRAGILE) and node.args[0].free_symbols)

    def guarded(node: sympy.Expr) -> sympy.Expr:
        nonlocal count
        count += 1
        return node.func(taken * node.args[0] + (1 - taken), *node.args[1:])

    return branch.replace(is_fragile, guarded), count


def _condition(expression: Any, parts: list[Value]) -> Value:
    return joined(sympy.S(expression), parts)._replace(is_condition=True)


class Operations:
    """A method for each kind of tree. Names and calls are left to a subclass."""

    def __init__(self) -> None:
        self.hazards: list[Hazard] = []
        self._level = self._visits = 0

    def _value(self, statement: Statement, tree: Any) -> Value:
        tree = unbracketed(tree)
        place = statement.place(tree)
        self._level, self._visits = self._level + 1, self._visits + 1
        # Functions that call functions could take for ever, even where they give one number.
        check_size(self._visits // 10, place)
        if self._level > MAX_DEPTH:
            raise mistake(place, TOO_DEEP)
        try:
            value: Value = getattr(self, f"_{tree.data}")(statement, tree)
            if value.is_number and not math.isfinite(value.expression):
                raise OverflowError
        except InputError:
            raise
        except (ArithmeticError, ValueError) as error:
            problem = "is too large a number" if isinstance(error, OverflowError) else "has no value"
            raise mistake(place, f"{quoted(statement.source(tree))} {problem}.") from None
        self._level -= 1
        if value.depth > MAX_DEPTH:
            raise mistake(place, TOO_DEEP)
        check_size(value.size, place)
        return value

    def _number(self, statement: Statement, tree: Any) -> Value:
        return Value(float(tree.children[0]))

    def is_product(self, statement: Statement, tree: Any) -> bool:
        """Whether what looks like a call, such as k(1 - X), is one."""
        raise NotImplementedError

    def is_euler(self, tree: Any) -> bool:
        raise NotImplementedError

    def check_not_a_unit(self, statement: Statement, number: Any, after: Any) -> None:
        raise NotImplementedError

    def _root(self, statement: Statement, tree: Any) -> Value:
        return self._applied("sqrt", [self._value(statement, tree.children[0])], statement, tree)

    def _applied(self, function: str, parts: list[Value], statement: Statement, tree: Any) -> Value:
        place = statement.place(tree)
        if function == "power":
            return self.power(parts[0], parts[1], statement.source(tree), place)
        if all(part.is_number for part in parts):
            if math.isnan(number := float(ON_FLOATS[f"{function}_"](*(part.expression for part in parts)))):
                raise ValueError
            return Value(number)
        inner = [part.symbolic for part in parts]
        if function in ("log", "log10", "sqrt"):
            self.hazards.append(
                Hazard("root" if function == "sqrt" else "logarithm", inner[0], statement.source(tree), place)
            )
        elif function in ("Abs", "sign", "step", "min", "max") and any(part.varies for part in parts):
            self.hazards.append(Hazard("corner", reduce(operator.sub, inner), statement.source(tree), place))
        elif function in ("floor", "mod") and any(part.varies for part in parts):
            turns = INERT["sin"](sympy.Float(math.pi, 17) * reduce(operator.truediv, inner) + sympy.Float("1e-12"))
            if not inner[0].has(INERT["floor"]):
                self.hazards.append(Hazard("corner", turns, statement.source(tree), place))
            return joined(INERT[function](*inner), parts * 6)  # as it is written out for the integrators
        return joined(INERT[function](*inner), parts)

    def _signed(self, statement: Statement, tree: Any) -> Value:
        sign, value = tree.children[0], self._value(statement, tree.children[1])
        return value._replace(expression=-value.expression, is_condition=False) if sign == "-" else value

    def _chain(
        self, statement: Statement, tree: Any, links: list[Any], combine: Any, degree: Callable[..., int]
    ) -> Value:
        """`links` are the operands, with a sign between each two."""
        signs, parts = links[1::2], [self._value(statement, part) for part in links[::2]]
        if all(part.is_number for part in parts):
            steps = zip(signs, parts[1:], strict=True)
            return Value(
                reduce(lambda total, step: _OPERATORS[step[0]](total, step[1].expression), steps, parts[0].expression)
            )
        check_size(sum(part.size for part in parts), statement.place(tree))
        terms = [parts[0].symbolic]
        for sign, part, subtree in zip(signs, parts[1:], links[2::2], strict=True):
            if sign == "/" and part.symbolic == 0:
                raise ZeroDivisionError
            if sign == "/" and not part.is_number:
                self.hazards.append(
                    Hazard("divisor", part.symbolic, statement.source(subtree), statement.place(subtree))
                )
            terms.append({"-": operator.neg, "/": lambda x: 1 / x}.get(sign, operator.pos)(part.symbolic))
        return joined(combine(*terms), parts, degree(part.degree for part in parts))

    def _sum(self, statement: Statement, tree: Any) -> Value:
        return self._chain(statement, tree, tree.children, sympy.Add, max)

    def _product(self, statement: Statement, tree: Any) -> Value:
        links: list[Any] = []
        for part in tree.children:
            if isinstance(part, Tree) and part.data == "beside":
                self._check_beside(statement, links, part.children[0])
                links += ["*", part.children[0]]
            elif isinstance(part, Tree) and links[-1:] == ["/"] and self._ends_in_product(statement, part):
                raise self._two_readings(statement, tree)
            else:
                links.append(part)
        if KEYWORDS["mod"] not in links:
            return self._chain(statement, tree, links, sympy.Mul, sum)
        if links.index(KEYWORDS["mod"]) != len(links) - 2:
            raise mistake(statement.place(tree), "put brackets round what mod applies to, or write mod(a, b).")
        parts = [self._chain(statement, tree, links[:-2], sympy.Mul, sum), self._value(statement, links[-1])]
        return self._applied("mod", parts, statement, tree)

    def _ends_in_product(self, statement: Statement, tree: Any) -> bool:
        while tree.data in ("signed", "power", "raised"):
            tree = tree.children[1 if tree.data == "signed" else 0]
        return self.is_product(statement, tree)

    def _two_readings(self, statement: Statement, tree: Any) -> InputError:
        words = f"{quoted(statement.source(tree))} can be read in two ways. {_WHICH_QUOTIENT}"
        return mistake(statement.place(tree), words)

    def _check_beside(self, statement: Statement, links: list[Any], after: Any) -> None:
        """A product without its *, where it could mean something else."""
        before = links[-1]
        while before.data == "signed":
            before = before.children[1]
        if before.data == "number":
            self.check_not_a_unit(statement, before, after)
        both = quoted(statement.text[links[max(len(links) - 3, 0)].meta.start_pos : after.meta.end_pos])
        if links[-2:-1] in (["/"], [KEYWORDS["mod"]]):
            raise mistake(statement.place(after), f"{both} can be read in two ways. {_WHICH_QUOTIENT}")
        is_open_power = before.data == "power" and before.children[1].data != "bracket"
        is_apart = is_open_power and before.children[1].data != "signed" and before.meta.end_pos < after.meta.start_pos
        if (is_open_power and not is_apart) or (before.data == "root" and before.children[0].data != "bracket"):
            words = (
                f"is {quoted(statement.source(after))} part of the power before it, or a factor? Add brackets, or a *."
            )
            raise mistake(statement.place(after), words)

    def _power(self, statement: Statement, tree: Any) -> Value:
        if self._ends_in_product(statement, tree.children[1]):
            raise mistake(statement.place(tree), "is the bracket part of the power, or a factor? Add brackets, or a *.")
        return self._to_the(statement, tree, self._value(statement, tree.children[1]))

    def _to_the(self, statement: Statement, tree: Any, exponent: Value) -> Value:
        base, factors = tree.children[0], []
        if self.is_euler(base):
            return self._applied("exp", [exponent], statement, tree)
        if self.is_product(statement, base):  # in k(1 - X)^2 the power is the bracket's
            factors, base = [self._value(statement, base.children[0])], base.children[1]
        power = self.power(self._value(statement, base), exponent, statement.source(tree), statement.place(tree))
        return product_of(factors[0], power) if factors else power

    def _raised(self, statement: Statement, tree: Any) -> Value:
        exponent = float(tree.children[1].translate(_RAISED))
        if not math.isfinite(exponent):
            raise OverflowError
        return self._to_the(statement, tree, Value(exponent))

    def power(self, base: Value, exponent: Value, text: str, place: Place) -> Value:
        if base.is_number and exponent.is_number:
            return Value(math.pow(base.expression, exponent.expression))
        if exponent.is_number and exponent.expression.is_integer():
            whole = int(exponent.expression)
            if whole < 0:
                self.hazards.append(Hazard("divisor", base.symbolic, text, place))
            if abs(whole) * base.degree <= _MAX_DEGREE:
                return joined(base.symbolic**whole, [base], max(abs(whole), 1) * base.degree)
        elif not base.is_number:
            self.hazards.append(Hazard("root", base.symbolic, text, place, exponent.symbolic))
        return joined(INERT["power"](base.symbolic, exponent.symbolic), [base, exponent])

    def _relation(self, statement: Statement, tree: Any) -> Value:
        sides, factors = [self._value(statement, part) for part in tree.children[::2]], []
        for sign, (left, right) in zip(tree.children[1::2], pairwise(sides), strict=True):
            gap = left.symbolic - right.symbolic
            # Whole numbers from floor carry rounding, and are meant to meet exactly.
            slack = sympy.S.Half if is_whole(gap) else sympy.Float("1e-9", 17) if gap.has(INERT["floor"]) else 0
            at_least, at_most = INERT["step"](gap + slack), INERT["step"](slack - gap)
            if (left.varies or right.varies) and not is_whole(gap):
                self.hazards.append(Hazard("corner", gap, statement.source(tree), statement.place(tree)))
            equal = at_least * at_most
            outcomes = {
                ">=": at_least,
                "<=": at_most,
                "<": 1 - at_least,
                ">": 1 - at_most,
                "==": equal,
                "!=": 1 - equal,
            }
            factors.append(outcomes[_RELATIONS.get(sign, sign)])
        return _condition(sympy.Mul(*factors), sides * 2)

    def _conditions(self, statement: Statement, trees: list[Any]) -> list[Value]:
        parts = [self._value(statement, tree) for tree in trees]
        for part, tree in zip(parts, trees, strict=True):
            if not part.is_condition:
                raise mistake(statement.place(tree), "a condition is needed here, such as t < 5.")
        return parts

    def _both(self, statement: Statement, tree: Any) -> Value:
        parts = self._conditions(statement, tree.children)
        return _condition(sympy.Mul(*(part.symbolic for part in parts)), parts)

    def _either(self, statement: Statement, tree: Any) -> Value:
        parts = self._conditions(statement, tree.children)
        return _condition(1 - sympy.Mul(*(1 - part.symbolic for part in parts)), parts)

    def _denial(self, statement: Statement, tree: Any) -> Value:
        parts = self._conditions(statement, tree.children)
        return _condition(1 - parts[0].symbolic, parts)

    def _choice(self, statement: Statement, tree: Any) -> Value:
        (test,), parts, terms = self._conditions(statement, tree.children[:1]), [], []
        for taken, subtree in zip((test.symbolic, 1 - test.symbolic), tree.children[1:], strict=True):
            first, branch = len(self.hazards), self._value(statement, subtree)
            defused, count = _defused(branch.symbolic, taken)
            self.hazards[first:] = [
                each if each.kind == "corner" else each._replace(watched=taken * each.watched + (1 - taken))
                for each in self.hazards[first:]
            ]
            terms.append(taken * defused)
            parts += [branch, *[test] * (1 + 2 * count)]
        return joined(sympy.Add(*terms), parts, max(part.degree for part in parts))
