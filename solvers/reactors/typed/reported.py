"""What a typed model reports besides its states: named numbers, and the user's own formulas."""

import sympy

from solvers.methods.formula import Formula
from solvers.model.numbers import NamedNumbers
from solvers.model.parameters import quoted
from solvers.model.quantity import Quantity
from solvers.model.system import System
from solvers.reactors.typed.expressions import POINTWISE, Translator
from solvers.reactors.typed.outline import Outline
from solvers.reactors.typed.places import mistake
from solvers.reactors.typed.values import Value, check_size


def named_numbers(translator: Translator, system: System, formula: Formula | None) -> NamedNumbers:
    names = [name for name, value in translator.definitions.items() if value.is_pointwise]
    symbols = map(translator.symbol, names)
    quantities = [
        Quantity(each.name, name, "", system.written_out(each)) for name, each in zip(names, symbols, strict=True)
    ]
    # The others are those of conditions.
    used = sympy.Tuple(*(each.formula for each in quantities), *(formula.numbers.values() if formula else ()))
    probes = [
        probe._replace(expression=system.written_out(probe.expression), position=system.written_out(probe.position))
        for probe in translator.probes
        if used.has(probe.symbol)
    ]
    return NamedNumbers(quantities, probes)


def formula_of(outline: Outline, translator: Translator, system: System, typed: dict[str, Value]) -> Formula:
    """`typed` holds the right side of each ~ line. A state or a number in one stands for its own formula."""
    names = dict(zip(system.states, outline.states, strict=True))
    names |= {translator.symbol(name): name for name in typed}
    kept = {symbol: value for symbol, value in system.definitions.items() if symbol not in names}
    bare, done = System((), (), definitions=kept), dict[str, Value]()

    def resolved(name: str, trail: tuple[str, ...]) -> Value:
        place = outline.formulas[name].place
        if name in trail:
            raise mistake(place, f"these formulas are circular: {' → '.join([*trail, name])}.")
        if name not in done:
            expression = bare.written_out(typed[name].symbolic)
            used = sorted(expression.free_symbols & names.keys(), key=str)
            if lacking := [names[symbol] for symbol in used if names[symbol] not in typed]:
                raise mistake(place, f"this formula uses {lacking[0]}, which has no ~ line of its own.")
            parts = {symbol: resolved(names[symbol], (*trail, name)) for symbol in used}
            size = typed[name].size + sum(expression.count(symbol) * part.size for symbol, part in parts.items())
            check_size(size, place)
            done[name] = Value(expression.xreplace({symbol: part.symbolic for symbol, part in parts.items()}), size)
        return done[name]

    curves, numbers = dict[int, sympy.Expr](), {}
    for name, source in outline.formulas.items():
        is_number = name in translator.definitions and translator.definitions[name].is_pointwise
        if not is_number and name not in outline.states:
            raise mistake(source.place, f"{quoted(name)} is neither a state nor a named number, so it takes no ~ line.")
        if typed[name].varies if is_number else typed[name].is_pointwise:
            raise mistake(source.place, "a number's formula cannot vary along the range." if is_number else POINTWISE)
        if is_number:
            numbers[translator.symbol(name).name] = resolved(name, ()).symbolic
        else:
            curves[list(outline.states).index(name)] = resolved(name, ()).symbolic
    return Formula(system, curves, numbers, list(outline.states))
