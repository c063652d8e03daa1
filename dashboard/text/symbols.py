"""Symbols are declared once, in Unicode with `_` for a subscript, and written out for each medium."""

import html
import re
import unicodedata

from solvers.model.parameters import Parameter
from solvers.model.quantity import Quantity
from solvers.reactors.case import Case
from solvers.support.number_text import exact, superscript

SUBSCRIPT = re.compile(r"(?<=[^\W_])_([^\W_]+)")
_LOW_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SPECIAL = {"ħ": r"\hbar ", "−": "-", "′": "'", "_": r"\_", "ε": r"\varepsilon ", "λ": r"\lambda ", "Λ": r"\Lambda "}
# TeX has no commands for the Greek letters that look like Latin ones.
_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)) | {"ς": r"\varsigma "}
_LOWERED = str.maketrans("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")
_ESCAPED = {letter: f"\\{letter}" for letter in "#$%&_{}"} | {letter: f"${letter}$" for letter in "<>|"}
_ESCAPED |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_GREEK_NAMES = "alpha beta gamma delta epsilon eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega"
_GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεηθκλμνξρστφχψω", strict=True))


def as_html(label: str) -> str:
    return SUBSCRIPT.sub(r"<sub>\1</sub>", html.escape(label, quote=False))


def as_text(label: str) -> str:
    """For plain text. Unicode lacks some subscripts, such as c, d and f; those stay on the line."""

    def lowered(match: re.Match[str]) -> str:
        low = match[1].translate(_LOWERED)
        return low if not any(map(str.isascii, low)) else match[1] if len(low) == 1 else f"[{match[1]}]"

    return SUBSCRIPT.sub(lowered, label)


def shown_number(value: float) -> str:
    """Every digit, as a printer would set it."""
    digits, _, power = exact(value).replace("-", "−").partition("e")
    scale = f"10{superscript(int(power.replace('−', '-')))}" if power else ""
    return digits if not power else scale if digits == "1" else f"{digits}×{scale}"


def latex_text(text: str) -> str:
    """Our words or a name, for use outside mathematics."""
    return "".join(_ESCAPED.get(c) or (c if c.isascii() or c == "é" else f"${_latex_letter(c)}$") for c in text)


def _latex_letter(letter: str) -> str:
    if letter in _SPECIAL or letter in _LOOKALIKES:
        return _SPECIAL.get(letter) or _LOOKALIKES[letter]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK"):
        word = name.split()[-1]
        return f"\\{word.title() if letter.isupper() else word.lower()} "
    return letter


def as_latex(symbol: str) -> str:
    """One symbol, for use inside mathematics."""
    if symbol.endswith("\u0302"):
        return rf"\hat{{{as_latex(symbol[:-1])}}}"
    marked = re.sub(r"(?<!_)([₀-₉]+)", r"_\1", symbol).translate(_LOW_DIGITS)
    found = re.fullmatch(r"([^\W_]+?)(?:_(\w+)|(\d+))?([′']*)(\([-\d.e]+\))?", marked)
    if not found:
        return "".join(map(_latex_letter, symbol.translate(_LOW_DIGITS)))
    word = _GREEK.get(found[1], found[1])
    base, low = ("".join(map(_latex_letter, part or "")) for part in (word, found[2] or found[3]))
    base = rf"\mathit{{{base}}}" if len(word) > 1 else base
    primes = "'" * len(found[4])
    return base + (rf"_{{\mathrm{{{low}}}}}" if low else "") + primes + (found[5] or "")


def axis_label(item: Parameter | Quantity) -> str:
    return f"{item.symbol}, {item.meaning.split(';')[0]}" if item.meaning else item.symbol


def assignments(case: Case, keys: list[str]) -> list[str]:
    """Each as "α₀ = 0.2", or as a choice's label."""
    found = []
    for key in keys:
        field = case.reactor.fields[key]
        if isinstance(field, Parameter):
            found.append(f"{field.symbol} = {shown_number(case[key])}")
        else:
            found.append(f"{field.meaning.lower()}: {field.options[case[key]]}")
    return found


def parameter_line(case: Case, without: tuple[str, ...] = ()) -> str:
    """Every number, and the choices that are not the usual ones."""
    usual = {choice.key for choice in case.reactor.choices} | {"stages"}
    keys = [key for key in case.reactor.fields if key not in without and (key not in usual or key in case.departures)]
    return ", ".join(assignments(case, keys))
