"""What the names in a model's trees stand for: states, parameters, named expressions, functions and point values."""

import difflib
import math
from collections.abc import Callable, Sequence
from typing import Any

import sympy

from solvers.kernel.functions import INERT
from solvers.model.numbers import Probe, slope_of
from solvers.model.parameters import quoted
from solvers.model.system import TIME, Formulas, System
from solvers.reactors.typed.grammar import Statement, unbracketed
from solvers.reactors.typed.operations import Operations, product_of
from solvers.reactors.typed.outline import Outline, Source, name_of
from solvers.reactors.typed.places import Place, mistake
from solvers.reactors.typed.values import Hazard, Value, joined, linear_parts

POINTWISE = "a value at a point, such as A(2), can be used only in a named number. For a product, write A*(2)."
MAX_PARAMETERS, MAX_PROBES = 120, 20
LARGEST, SMALLEST = 1e100, 1e-100
_ALIASES = {"ln": "log", "logn": "log", "abs": "Abs", "pow": "power", "heaviside": "step"}
_ALIASES |= {f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")}
_ALIASES |= {f"bessel{name.lower()}": name for name in ("I0", "I1", "J0", "J1")}
FUNCTIONS = {name: name for name in INERT if name not in ("Abs", "power", "root", "group")} | _ALIASES
# A model's own I0 or mod, followed by a bracket, is a product. Its own exp or min has always left the function alone.
_YIELDING = {"erf", "erfc", "floor", "mod", "lambertw", "logn", "I0", "I1", "J0", "J1"}
_UNITS = set("L l mL m cm mm s sec min h hr d K C g kg mg mol kmol M mM J kJ cal Pa kPa atm bar W".split())  # noqa: SIM905


class Translator(Operations):
    def __init__(self, outline: Outline, symbol: Callable[[str], sympy.Symbol]) -> None:
        """`symbol` gives the symbol for a name, or for an initial value written as "A(0)"."""
        super().__init__()
        self.outline, self.symbol = outline, symbol
        self.parameters: dict[str, float] = {}
        self.definitions: dict[str, Value] = {}  # each after those that it uses
        self.probes: list[Probe] = []
        self.logarithms: list[Place] = []  # where "log" was read as Polymath reads it
        self._resolved: dict[str, Value] = {}
        self._open: list[str] = []
        self._bound: dict[str, Value] = {}  # a function's arguments, or the derivative that is being solved for
        self.origin = 0.0
        self.end: float | None = None
        self.unmoved: list[Source] = []  # points of the range that follow no slider
        self.constants: list[str] = []  # names that set its start, and so have no slider
        self._is_fixing = False
        self._find_range()

    def translated(self, source: Source) -> Value:
        return self._value(source.statement, source.tree)

    @property
    def symbolic_definitions(self) -> dict[sympy.Symbol, sympy.Expr]:
        return {self.symbol(name): value.symbolic for name, value in self.definitions.items()}

    def _at_its_values(self, expression: sympy.Expr) -> float:
        expression = System((), (), definitions=self.symbolic_definitions).written_out(sympy.S(expression))
        return float(Formulas([expression])({self.symbol(name).name: own for name, own in self.parameters.items()})[0])

    def _number_of(self, source: Source) -> float:
        """A point of the range, which may be written with parameters, and is then fixed at their values."""
        value = self.translated(source)
        if value.varies or value.is_pointwise:
            raise mistake(source.place, "a point of the range may use parameters, but not states.")
        if not abs(number := self._at_its_values(value.symbolic)) <= 1e15:
            raise mistake(source.place, "a point of the range must be a number, up to 1e15 in size.")
        return number + 0.0

    def _fix(self, points: Sequence[Source]) -> None:
        """Make constants of the names that these points use. A slider would move them in the equations alone."""
        for table in (self._resolved, self.parameters, self.definitions):
            table.clear()
        self._is_fixing = True
        for each in points:
            self.translated(each)
        self._is_fixing = False

    def _find_range(self) -> None:
        outline = self.outline
        self.unmoved = [each for name, each in outline.ends.items() if name == "end"]
        self._fix([*(each for name, each in outline.ends.items() if name == "start"), *outline.initial_at.values()])
        points = {self._number_of(each): each.place for each in outline.initial_at.values()}
        if len(points) > 1:
            raise mistake(max(points.values()), "initial values belong at one point.")
        ends = {name: self._number_of(each) for name, each in outline.ends.items()}
        self.origin, self.end = ends.get("start", next(iter(points), 0.0)), ends.get("end")
        for point in set(points) - {self.origin, *[0.0] * outline.notation.zero_is_the_start}:
            words = f"this value is given at {point:g}, but the range starts at {self.origin:g}."
            raise mistake(points[point], f"{words} Initial values belong at the start.")
        if self.end is not None and not self.end - self.origin >= max(1e-9 * abs(self.origin), 1e-15):
            raise mistake(outline.ends["end"].place, "the range must end above its start.")

    def named(self, name: str, place: Place) -> Value:
        """A parameter, a named expression, a derivative that has an equation, or an initial value "A(0)"."""
        if name in self._resolved:
            return self._resolved[name]
        if name in self._open:
            loop = " → ".join([*self._open[self._open.index(name) :], name])
            raise mistake(place, f"this definition is circular: {loop}.")
        source = self.outline.source_of(name)
        self._open.append(name)
        outer, self._bound = self._bound, {}
        if source and name in self.outline.implicit:
            value = self._solved(name, source)
        else:
            value = self.translated(source) if source else Value(0.0)
        self._bound = outer
        self._open.pop()
        self._resolved[name] = self._declared(name, value, source.place if source else place)
        return self._resolved[name]

    def _declared(self, name: str, value: Value, place: Place) -> Value:
        if name.endswith(")") and (value.varies or value.is_pointwise):
            raise mistake(place, f"an initial value may use parameters, but not states or {self.outline.variable}.")
        if value.is_pointwise and value.varies:
            raise mistake(place, POINTWISE)
        if name.endswith("'") or (name.endswith(")") and not value.is_number):
            return value._replace(expression=value.symbolic)
        if not value.is_number:
            self.definitions[name] = value
            return value._replace(expression=self.symbol(name), depth=value.depth + 1)
        if value.expression and not SMALLEST <= abs(value.expression) <= LARGEST:
            raise mistake(place, f"a value must be 0, or between {SMALLEST:g} and {LARGEST:g} in size.")
        if self._is_fixing and not name.endswith(")"):
            self.constants.append(name)
            return value
        self.parameters[name] = value.expression + 0.0
        if len(self.parameters) > MAX_PARAMETERS + len(self.outline.states):
            raise mistake(place, f"a model may have up to {MAX_PARAMETERS} parameters besides its initial values.")
        return Value(self.symbol(name))

    def _solved(self, name: str, source: Source) -> Value:
        """A derivative, from an equation that is linear in it."""
        unknown = sympy.Dummy()
        self._bound = {name: Value(unknown, varies=True)}
        sides = [self._value(source.statement, tree) for tree in (self.outline.implicit[name], source.tree)]
        parts = linear_parts(sides[0].symbolic - sides[1].symbolic, unknown)
        if parts is None or parts[0] == 0:
            raise mistake(source.place, f"the equation must be linear in {name}, and must hold it.")
        if parts[0].free_symbols:
            self.hazards.append(Hazard("divisor", parts[0], f"the factor of {name}", source.place))
        return joined(-parts[1] / parts[0], sides, sum(each.degree for each in sides))._replace(varies=True)

    def _known_as(self, name: str) -> str:
        """Madonna does not tell capitals from small letters."""
        outline = self.outline
        if not outline.notation.is_madonna or outline.has(name) or name in self._bound:
            return name
        known = {"time": outline.variable, "pi": "pi"} | {
            each.lower(): each for each in (*outline.states, *outline.named)
        }
        return known.get(name.lower(), name)

    def _name(self, statement: Statement, tree: Any) -> Value:
        name, place, outline = self._known_as(name_of(tree)), statement.place(tree), self.outline
        if name in self._bound:
            return self._bound[name]
        if name in outline.states:
            return Value(self.symbol(name), varies=True)
        if name in outline.named:
            return self.named(name, place)
        if name == outline.variable:
            return Value(TIME + Value(self.origin).symbolic, varies=True)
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
        if name in ("t", "x", "z") and name != self.outline.variable:
            return f"The variable is {self.outline.variable}. For another, add its range, as in {name} = 0 .. 1."
        if name in (*FUNCTIONS, *self.outline.functions, "e") and name not in _YIELDING:
            return f"Write {'exp' if name == 'e' else name}(...)."
        if pair := next(
            ((a, name[len(a) :]) for a in known if name.startswith(a) and name[len(a) :] in set(known) - {a}), None
        ):
            return f"For a product, write {'*'.join(pair)}."
        advice = (f"Did you mean {close[0]}? If not, give" if close else "Give") + f" it a value, as in {name} = 1."
        may_vary = self.outline.conditions and not self.outline.notation.variable
        return advice + f" If it is the independent variable, add its range, as in {name} = 0 .. 1." * bool(may_vary)

    def is_euler(self, tree: Any) -> bool:
        return tree.data == "name" and name_of(tree) == "e" and not (self.outline.has("e") or "e" in self._bound)

    def check_not_a_unit(self, statement: Statement, number: Any, after: Any) -> None:
        while after.data in ("power", "raised"):
            after = after.children[0]
        name = name_of(after) if after.data == "name" else ""
        is_spaced = number.meta.end_pos < after.meta.start_pos
        is_definition = bool(self._open) and not self._open[-1].endswith("'")
        if is_spaced and name in _UNITS and name != self.outline.variable:
            both, is_known = f"{statement.source(number)} {name}", self.outline.has(name) or name in self._bound
            if not is_known or (is_definition and name not in self.outline.states):
                question = f"is {name} in {quoted(both)} a unit, or a factor?"
                words = f"{question} Numbers take no units; for a product write {both.replace(' ', '*')}."
                raise mistake(statement.place(after), words)

    def _function(self, name: str) -> str:
        """The built-in function of this name, if that is what it means before a bracket."""
        is_own = self.outline.has(self._known_as(name)) or name in self._bound or name == self.outline.variable
        if name in self.outline.functions or (is_own and (name not in FUNCTIONS or name in _YIELDING)):
            return ""
        return FUNCTIONS.get(name) or FUNCTIONS.get(name.lower(), "")

    def is_product(self, statement: Statement, tree: Any) -> bool:
        if tree.data != "call" or len(tree.children) != 2:
            return False
        name = self._known_as(name_of(tree.children[0]))
        if name in self.outline.functions or self._function(name) or name == "e":
            return False
        if not (self.outline.has(name) or name in (*self._bound, self.outline.variable, "pi", "π")):
            return False
        argument = unbracketed(tree.children[1])
        if argument.data == "name" and self._known_as(name_of(argument)) == self.outline.variable:
            return False
        if name == self.outline.variable or not self._name(statement, tree.children[0]).varies:
            return True
        # A(1 - A) is a product, A(10) is a value at a point, and A(t - 1) would be a delay.
        inner = None if self._is_end(argument) else self._value(statement, argument)
        if inner and inner.symbolic.has(TIME) and name not in self._bound:
            words = f"delays are not supported. For a product, write {name}*(...)."
            raise mistake(statement.place(tree), words)
        return name in self._bound or bool(inner and inner.varies)

    def _is_end(self, tree: Any) -> bool:
        return tree.data == "name" and name_of(tree) in ("f", "t_end") and not self.outline.has(name_of(tree))

    def _last_point(self) -> Value:
        return Value(sympy.Symbol("t_end", real=True))

    def _given_at(self, name: str, where: Value, place: Place) -> str:
        """The name of a state's value there, if the text gives that."""
        starts = (self.origin, *[0.0] * self.outline.notation.zero_is_the_start)
        return f"{name}(0)" * (where.is_number and where.expression in starts and name in self.outline.states)

    def _at_a_point(self, statement: Statement, tree: Any, name: str) -> Value:
        argument, place, outline = unbracketed(tree.children[1]), statement.place(tree), self.outline
        where = self._last_point() if self._is_end(argument) else self._value(statement, argument)
        if given := self._given_at(name, where, place):
            return self.named(given, place)
        if where.is_pointwise or (where.is_number and where.expression < self.origin):
            raise mistake(place, f"this point must be a number or a parameter, from {self.origin:g} up.")
        # A method's own slope stands for the highest derivative, and not what the equation would make of its values.
        is_slope = name.endswith("'") and name not in outline.states
        value = Value(slope_of(self.symbol(name[:-1]))) if is_slope else self._name(statement, tree.children[0])
        symbol = sympy.Symbol(f"at.{len(self.probes)}", real=True)
        probe = Probe(symbol, value.symbolic, where.symbolic - Value(self.origin).symbolic)
        probe = next((each for each in self.probes if each[1:] == probe[1:]), probe)
        self.probes += [probe] * (probe.symbol is symbol)
        if len(self.probes) > MAX_PROBES + 2 * len(outline.conditions):
            raise mistake(place, f"a model may use up to {MAX_PROBES} values at points.")
        return Value(probe.symbol, is_pointwise=True)

    def _own_function(self, statement: Statement, tree: Any, name: str) -> Value:
        function, place = self.outline.functions[name], statement.place(tree)
        if len(tree.children) - 1 != len(function.arguments):
            raise mistake(
                place, f"{name} takes {len(function.arguments)} argument{'s' * (len(function.arguments) > 1)}."
            )
        if name in self._open:
            raise mistake(place, f"this definition is circular: {name} uses itself.")
        given = [self._value(statement, argument) for argument in tree.children[1:]]
        outer, self._bound = self._bound, dict(zip(function.arguments, given, strict=True))
        self._open.append(name)
        value = self.translated(function.body)
        self._open.pop()
        self._bound = outer
        return value

    def _call(self, statement: Statement, tree: Any) -> Value:
        head, *arguments = tree.children
        name, place = self._known_as(name_of(head)), statement.place(tree)
        if name in self.outline.functions:
            return self._own_function(statement, tree, name)
        if self.is_product(statement, tree):
            return product_of(self._name(statement, head), self._value(statement, arguments[0]))
        function, given = self._function(name), [statement.source(each) for each in arguments]
        if len(arguments) == 1 and (not function or (name in self.outline.states and given[0] in ("0", "0.0"))):
            if not (self.outline.has(name) or name in self._bound):
                raise mistake(place, f"unknown function {quoted(name)}. Allowed: {', '.join(sorted(FUNCTIONS))}.")
            if given != [self.outline.variable]:
                return self._at_a_point(statement, tree, name)
            if not (value := self._name(statement, head)).varies:
                raise mistake(place, f"{name} is not a function. To multiply, write {name}*(...).")
            return value
        if not function:
            raise mistake(
                place, f"{quoted(name)} is not a function of {len(arguments)} arguments. Decimals take a point."
            )
        wanted = 2 if function in ("power", "min", "max", "mod") else 1
        if len(arguments) != wanted:
            raise mistake(
                place, f"{name} takes {('one argument', 'two arguments')[wanted - 1]}. Decimals take a point."
            )
        if name.lower() == "log" and self.outline.notation.is_polymath:
            function = "log10"
            self.logarithms.append(place)
        return self._applied(function, [self._value(statement, argument) for argument in arguments], statement, tree)
