"""A reactor's equations and series in LaTeX, made from the same SymPy that is solved."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from dashboard.text.symbols import as_latex
from solvers.analysis.series import series_coefficients
from solvers.methods.homotopy import HAM
from solvers.reactors.case import Case
from solvers.reactors.reactor import Reactor
from solvers.support.number_text import latex_number

Coefficient = Any  # a float or a Decimal


def gains_first(terms: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    return sorted(terms, key=lambda term: term.could_extract_minus_sign())


class _Printer(LatexPrinter):
    """Most inert functions print as SymPy's own of the same name do; the others are here."""

    def _bracketed(self, text: str, exp: str | None) -> str:
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _print_power(self, call: sympy.Expr, exp: str | None = None) -> str:
        base, exponent = map(self._print, call.args)
        simple = call.args[0].is_Symbol or (call.args[0].is_Number and call.args[0] > 0 and "^" not in base)
        return self._bracketed(f"{{{base}}}^{{{exponent}}}" if simple else self._bracketed(base, exponent), exp)

    def _print_sqrt(self, call: sympy.Expr, exp: str | None = None) -> str:
        return self._bracketed(rf"\sqrt{{{self._print(call.args[0])}}}", exp)

    def _print_exp(self, call: sympy.Expr, exp: str | None = None) -> str:
        return self._bracketed(rf"\exp\left({self._print(call.args[0])}\right)", exp)

    def _as_ordered_terms(self, total: sympy.Expr, order: str | None = None) -> list[sympy.Expr]:
        return gains_first(super()._as_ordered_terms(total, order))

    def _print_Float(self, number: sympy.Expr) -> str:
        return latex_number(float(number), 15)


def with_declared_symbols(reactor: Reactor, expression: sympy.Expr) -> tuple[sympy.Expr, dict[sympy.Symbol, str]]:
    """The expression, ready to be printed, and what to print for each of its symbols."""
    declared = {key: each.symbol for key, each in reactor.numbers.items()} | dict(reactor.other_symbols)
    declared |= {each.key: each.symbol for each in reactor.outputs}
    expression = sympy.S(expression)
    # SymPy sorts factors by name, and a chemist expects the constants first.
    ranked = {s: sympy.Symbol(f"{int(s.name not in reactor.numbers)}{s.name}") for s in expression.free_symbols}
    return expression.xreplace(ranked), {new: declared.get(old.name, old.name) for old, new in ranked.items()}


def typeset(reactor: Reactor, expression: sympy.Expr) -> str:
    ranked, symbols = with_declared_symbols(reactor, expression)
    names = {symbol: as_latex(text) for symbol, text in symbols.items()}
    # Side by side, names of several letters would run together.
    dot = "dot" if any(r"\mathit" in name for name in names.values()) else None
    return str(_Printer({"symbol_names": names, "ln_notation": True, "mul_symbol": dot}).doprint(ranked))


def aligned(lines: Sequence[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\[3pt]\n".join(lines) + "\n\\end{aligned}"


def equation_lines(case: Case, operator: Callable[[str], str] = lambda y: rf"\frac{{d{y}}}{{dt}}") -> list[str]:
    """The balances, and then the names that they use."""
    reactor, system = case.reactor, case.batch().system
    balances = zip(system.states, system.equations, strict=True)
    lines = [f"{operator(typeset(reactor, state))} &= {typeset(reactor, rate)}" for state, rate in balances]
    named = reversed(list(system.definitions.items()))
    return lines + [f"{typeset(reactor, name)} &= {typeset(reactor, value)}" for name, value in named]


def start_lines(case: Case, where: str = "0", values: Sequence[sympy.Expr] | None = None) -> list[str]:
    system = case.batch().system
    pairs = list(zip(system.states, values or system.initial, strict=True))
    # A typed model's A(0) is a parameter of that very name, so its value says more.
    own = {key: case[key] for key, each in case.reactor.numbers.items() if each.symbol.endswith("(0)")}
    pairs = [(state, own.get(str(value), value)) for state, value in pairs]
    return [f"{typeset(case.reactor, state)}({where}) &= {typeset(case.reactor, value)}" for state, value in pairs]


def _number(value: Coefficient) -> str:
    if isinstance(value, Decimal):
        # Its terms cancel, so each needs a fixed number of decimals rather than of digits.
        return f"{value:.8f}"
    return latex_number(value, 10)


def sum_lines(left: str, terms: Sequence[tuple[Coefficient, str]], most: int | None = None) -> list[str]:
    """left ≈ Σ coefficient × factor, broken into lines."""
    pieces = []
    for value, factor in terms:
        if (number := _number(abs(value))).strip("0."):
            shown = factor if number == "1" and factor else rf"{number}\,{factor}"
            pieces.append(f"{'-' if value < 0 else '+'} {shown}")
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
