"""A reactor's equations and series in LaTeX, made from the same SymPy that is solved."""

from collections.abc import Callable, Sequence
from decimal import Decimal

import sympy

from dashboard.text.symbols import as_latex
from solvers.api import series_coefficients
from solvers.case import Case
from solvers.methods.homotopy import HAM
from solvers.number_text import latex_number
from solvers.reactor import Reactor

Coefficient = float | Decimal


def typeset(reactor: Reactor, expression: sympy.Expr) -> str:
    declared = {key: each.symbol for key, each in reactor.numbers.items()} | dict(reactor.other_symbols)
    declared |= {each.key: each.symbol for each in reactor.outputs}
    expression = sympy.S(expression)
    names = {symbol: as_latex(declared.get(symbol.name, symbol.name)) for symbol in expression.free_symbols}
    return str(sympy.latex(expression, symbol_names=names, ln_notation=True))


def aligned(lines: Sequence[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"


def equation_lines(case: Case, operator: Callable[[str], str] = lambda y: rf"\frac{{d{y}}}{{dt}}") -> list[str]:
    """The balances, and then the names that they use."""
    reactor, system = case.reactor, case.batch().system
    balances = zip(system.states, system.equations, strict=True)
    lines = [f"{operator(typeset(reactor, state))} &= {typeset(reactor, rate)}" for state, rate in balances]
    named = reversed(list(system.definitions.items()))
    return lines + [f"{typeset(reactor, name)} &= {typeset(reactor, value)}" for name, value in named]


def start_lines(case: Case, where: str = "0", values: Sequence[sympy.Expr] | None = None) -> list[str]:
    system = case.batch().system
    pairs = zip(system.states, values or system.initial, strict=True)
    return [f"{typeset(case.reactor, state)}({where}) &= {typeset(case.reactor, value)}" for state, value in pairs]


def _number(value: Coefficient) -> str:
    if isinstance(value, Decimal):
        # Its terms cancel, so each needs a fixed number of decimals rather than of digits.
        return f"{value:.8f}"
    return latex_number(value, 10)


def sum_lines(left: str, terms: Sequence[tuple[Coefficient, str]], most: int | None = None) -> list[str]:
    """left ≈ Σ coefficient × factor, broken into lines."""
    pieces = [f"{'-' if value < 0 else '+'} {_number(abs(value))}\\,{factor}" for value, factor in terms if value != 0]
    if most is not None and len(pieces) > most:
        pieces = [*pieces[: most - 1], r"+ \cdots", pieces[-1]]
    lines, width = [f"{left} &\\approx {(pieces or ['0'])[0].removeprefix('+ ')}"], len(pieces[0]) if pieces else 0
    for piece in pieces[1:]:
        if width + len(piece) > 84:
            lines.append(r"&\quad {}")
            width = 0
        lines[-1] += f" {piece}"
        width += len(piece)
    return lines


def series_lines(case: Case, key: str, most: int | None = None, outputs: Sequence[str] = ()) -> list[str]:
    """A power series or HAM series, for each output."""
    method, lines = case.reactor.methods[key], []

    def factor(k: int) -> str:
        if isinstance(method, HAM):
            return f"e^{{-{k if k > 1 else ''}\\beta t}}" if k else ""
        return {0: "", 1: "t"}.get(k, f"t^{{{k}}}")

    for output, values in zip(case.reactor.outputs, series_coefficients(case, key), strict=True):
        if not outputs or output.key in outputs:
            lines += sum_lines(as_latex(output.symbol), [(value, factor(k)) for k, value in enumerate(values)], most)
    return lines
