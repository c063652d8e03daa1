"""Turn an outline's trees into SymPy, one whitelisted operation at a time.

Numbers are folded in doubles, and sizes are counted as if every name were written out, so that SymPy is never
handed anything large.
"""

import difflib
import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, Literal, NamedTuple

import sympy

from solvers.kernel.functions import INERT, ON_FLOATS
from solvers.model.parameters import InputError, quoted
from solvers.model.system import TIME
from solvers.reactors.typed.grammar import MAX_DEPTH, TOO_DEEP, Place, Statement, mistake
from solvers.reactors.typed.outline import Outline, Source, argument_kind, name_of

MAX_OPERATIONS = 4000
MAX_PARAMETERS = 120
LARGEST, SMALLEST = 1e100, 1e-100
_MAX_DEGREE = 256
_ALIASES = {"ln": "log", "abs": "Abs", "pow": "power", "heaviside": "step"} | {
    f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")
}
FUNCTIONS = {name: name for name in INERT if name not in ("Abs", "power", "root", "group")} | _ALIASES
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")


class Hazard(NamedTuple):
    """A term that is singular or has a corner where `watched` is zero."""

    kind: Literal["divisor", "logarithm", "root", "corner"]
    watched: sympy.Expr
    text: str
    place: Place
    exponent: sympy.Expr | None = None


class Value(NamedTuple):
    expression: Any  # a float while it holds no name
    size: int = 1
    depth: int = 1
    degree: int = 1  # bounds the powers that SymPy may multiply out
    varies: bool = False

    @property
    def is_number(self) -> bool:
        return isinstance(self.expression, float)

    @property
    def symbolic(self) -> sympy.Expr:
        if not self.is_number:
            return self.expression
        whole = self.expression.is_integer() and abs(self.expression) < 1e9
        return sympy.Integer(int(self.expression)) if whole else sympy.Float(repr(self.expression), 17)


def _joined(expression: sympy.Expr, parts: Sequence[Value], degree: int = 1) -> Value:
    size, depth = 1 + sum(part.size for part in parts), 1 + max(part.depth for part in parts)
    return Value(expression, size, depth, degree, any(part.varies for part in parts))


class Translator:
    def __init__(self, outline: Outline, symbol: Callable[[str], sympy.Symbol]) -> None:
        """`symbol` gives the symbol for a name, or for an initial value written as "A(0)"."""
        self.outline, self.symbol = outline, symbol
        self.parameters: dict[str, float] = {}
        self.definitions: dict[str, Value] = {}  # each after those that it uses
        self.hazards: list[Hazard] = []
        self._resolved: dict[str, Value] = {}
        self._open: list[str] = []
        self._level = 0

    def translated(self, source: Source) -> Value:
        return self._value(source.statement, source.tree)

    def named(self, name: str, place: Place) -> Value:
        """A parameter, a named expression, a derivative that has an equation, or an initial value "A(0)"."""
        if name in self._resolved:
            return self._resolved[name]
        if name in self._open:
            loop = " → ".join([*self._open[self._open.index(name) :], name])
            raise mistake(place, f"this definition is circular: {loop}.")
        source = self.outline.initial.get(name[:-3]) if name.endswith("(0)") else self.outline.named[name]
        self._open.append(name)
        value = self.translated(source) if source else Value(0.0)
        self._open.pop()
        self._resolved[name] = self._declared(name, value, source.place if source else place)
        return self._resolved[name]

    def _declared(self, name: str, value: Value, place: Place) -> Value:
        if name.endswith("(0)") and value.varies:
            raise mistake(place, "an initial value may use parameters, but not states or t.")
        if name.endswith("'") or (name.endswith("(0)") and not value.is_number):
            return value._replace(expression=value.symbolic)
        if not value.is_number:
            self.definitions[name] = value
            return value._replace(expression=self.symbol(name), depth=value.depth + 1)
        if value.expression and not SMALLEST <= abs(value.expression) <= LARGEST:
            raise mistake(place, f"a value must be 0, or between {SMALLEST:g} and {LARGEST:g} in size.")
        self.parameters[name] = value.expression + 0.0
        if len(self.parameters) > MAX_PARAMETERS + len(self.outline.states):
            raise mistake(place, f"a model may have up to {MAX_PARAMETERS} parameters besides its initial values.")
        return Value(self.symbol(name))

    def _value(self, statement: Statement, tree: Any) -> Value:
        place = statement.place(tree)
        self._level += 1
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

    def _name(self, statement: Statement, tree: Any) -> Value:
        name, place, outline = name_of(statement, tree), statement.place(tree), self.outline
        if name == "t" or name in outline.states:
            return Value(TIME if name == "t" else self.symbol(name), varies=True)
        if name in outline.named:
            return self.named(name, place)
        if name in ("pi", "π"):
            return Value(math.pi)
        raise mistake(place, f"unknown name {quoted(name)}. {self._advice(name)}")

    def _advice(self, name: str) -> str:
        known = [*self.outline.states, *self.outline.named]
        close = [other for other in known if other.casefold() == name.casefold()] or difflib.get_close_matches(
            name, known, 1
        )
        if name.endswith("'"):
            return "A derivative can be used only if an equation gives it."
        if name in FUNCTIONS or name == "e":
            return f"Write {'exp' if name == 'e' else name}(...)."
        return (f"Did you mean {close[0]}? If not, give" if close else "Give") + f" it a value, as in {name} = 1."

    def _call(self, statement: Statement, tree: Any) -> Value:
        head, *arguments = tree.children
        name, place, kind = name_of(statement, head), statement.place(tree), argument_kind(tree)
        own = name in self.outline.states or name in self.outline.named
        if kind == "0" and name in self.outline.states:
            return self.named(f"{name}(0)", place)
        if own and name not in FUNCTIONS and kind == "t" and self._name(statement, head).varies:
            return self._name(statement, head)
        if own and name not in FUNCTIONS:
            raise mistake(place, f"{name} is not a function. To multiply, write {name}*(...).")
        if name.lower() not in FUNCTIONS:
            raise mistake(place, f"unknown function {quoted(name)}. Allowed: {', '.join(sorted(FUNCTIONS))}.")
        function = FUNCTIONS[name.lower()]
        wanted = 2 if function in ("power", "min", "max") else 1
        if len(arguments) != wanted:
            raise mistake(
                place, f"{name} takes {('one argument', 'two arguments')[wanted - 1]}. Decimals take a point."
            )
        return self._applied(function, [self._value(statement, argument) for argument in arguments], statement, tree)

    def _root(self, statement: Statement, tree: Any) -> Value:
        return self._applied("sqrt", [self._value(statement, tree.children[0])], statement, tree)

    def _applied(self, function: str, parts: list[Value], statement: Statement, tree: Any) -> Value:
        place = statement.place(tree)
        if function == "power":
            return self.power(parts[0], parts[1], statement.source(tree), place)
        if all(part.is_number for part in parts):
            return Value(float(ON_FLOATS[f"{function}_"](*(part.expression for part in parts))))
        inner = [part.symbolic for part in parts]
        if function in ("log", "log10", "sqrt"):
            self.hazards.append(
                Hazard("root" if function == "sqrt" else "logarithm", inner[0], statement.source(tree), place)
            )
        elif function in ("Abs", "sign", "step", "min", "max") and any(part.varies for part in parts):
            self.hazards.append(Hazard("corner", reduce(operator.sub, inner), statement.source(tree), place))
        return _joined(INERT[function](*inner), parts)

    def _signed(self, statement: Statement, tree: Any) -> Value:
        sign, value = tree.children[0], self._value(statement, tree.children[1])
        return value._replace(expression=-value.expression) if sign == "-" else value

    def _chain(self, statement: Statement, tree: Any, combine: Any, degree: Callable[..., int]) -> Value:
        signs, parts = tree.children[1::2], [self._value(statement, part) for part in tree.children[::2]]
        if all(part.is_number for part in parts):
            steps = zip(signs, parts[1:], strict=True)
            return Value(
                reduce(lambda total, step: _OPERATORS[step[0]](total, step[1].expression), steps, parts[0].expression)
            )
        check_size(sum(part.size for part in parts), statement.place(tree))
        terms = [parts[0].symbolic]
        for sign, part, subtree in zip(signs, parts[1:], tree.children[2::2], strict=True):
            if sign == "/" and part.symbolic == 0:
                raise ZeroDivisionError
            if sign == "/" and not part.is_number:
                self.hazards.append(
                    Hazard("divisor", part.symbolic, statement.source(subtree), statement.place(subtree))
                )
            terms.append({"-": operator.neg, "/": lambda x: 1 / x}.get(sign, operator.pos)(part.symbolic))
        return _joined(combine(*terms), parts, degree(part.degree for part in parts))

    def _sum(self, statement: Statement, tree: Any) -> Value:
        return self._chain(statement, tree, sympy.Add, max)

    def _product(self, statement: Statement, tree: Any) -> Value:
        return self._chain(statement, tree, sympy.Mul, sum)

    def _power(self, statement: Statement, tree: Any) -> Value:
        base, exponent = (self._value(statement, part) for part in tree.children)
        return self.power(base, exponent, statement.source(tree), statement.place(tree))

    def _raised(self, statement: Statement, tree: Any) -> Value:
        base, exponent = self._value(statement, tree.children[0]), float(tree.children[1].translate(_RAISED))
        if not math.isfinite(exponent):
            raise OverflowError
        return self.power(base, Value(exponent), statement.source(tree), statement.place(tree))

    def power(self, base: Value, exponent: Value, text: str, place: Place) -> Value:
        if base.is_number and exponent.is_number:
            return Value(math.pow(base.expression, exponent.expression))
        if exponent.is_number and exponent.expression.is_integer():
            whole = int(exponent.expression)
            if whole < 0:
                self.hazards.append(Hazard("divisor", base.symbolic, text, place))
            if abs(whole) * base.degree <= _MAX_DEGREE:
                return _joined(base.symbolic**whole, [base], max(abs(whole), 1) * base.degree)
        elif not base.is_number:
            self.hazards.append(Hazard("root", base.symbolic, text, place, exponent.symbolic))
        return _joined(INERT["power"](base.symbolic, exponent.symbolic), [base, exponent])


def check_size(size: int, place: Place) -> None:
    if size > MAX_OPERATIONS:
        raise mistake(place, f"written out, the model is too long. Allowed: {MAX_OPERATIONS} operations.")
