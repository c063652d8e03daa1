"""The syntax of a typed model: text in, one tree a statement out. Nothing here evaluates anything."""

import itertools
import re
import unicodedata
from functools import cache
from typing import NamedTuple

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from solvers.model.parameters import InputError, quoted

MAX_BYTES = 8000
MAX_NAME = 30
MAX_DEPTH = 40
TOO_DEEP = f"this is nested too deeply. Allowed: {MAX_DEPTH} levels, counting those of the names that it uses."
NAME = r"[A-Za-zα-ωΑ-ΡΣ-Ωħ][A-Za-z0-9_α-ωΑ-ΡΣ-Ωħ]*"
LEIBNIZ = rf"d(?:\^?([1-9²³]))? ?\(?({NAME})\)? ?\/ ?dt(?:\^?([1-9²³]))?(?![\w])"
_ARROW = r"<-+>|<=+>|[⇌⇄↔⟷⇋⇆]|-+>|=+>|[→⟶⇒]"
_GRAMMAR = rf"""
equation: sum "=" sum ";"?
reaction: side ARROW side ";" sum ("," sum)* ";"?
side: (species ("+" species)* | AMOUNT | "∅")?
species: (AMOUNT "*"?)? NAME

?sum: product ((PLUS | MINUS) product)*
?product: signed ((TIMES | OVER) signed)*
?signed: power | (PLUS | MINUS) signed
?power: atom | atom ("^" | "**") signed | atom RAISED -> raised
?atom: number | name | call | "(" sum ")" | "[" sum "]" | "{{" sum "}}" | "√" atom -> root
number: NUMBER
name: NAME PRIMES? | LEIBNIZ
call: name "(" sum ("," sum)* ")"

PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
PRIMES: /['″‴"]+/
RAISED: /[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
AMOUNT: /[0-9]+(\.[0-9]+)?/
LEIBNIZ.2: /{LEIBNIZ}/
NAME: /{NAME}/
ARROW: /{_ARROW}/
%ignore " "
"""
# One character for another, so that columns stay where the user sees them.
_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒", "-"), **dict.fromkeys("×·⋅∙∗•", "*"), **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("′’‘´`ʹ", "'"), **dict.fromkeys("\t\u200b\ufeff\u200e\u200f\u2060", " "), "”": '"', "ˆ": "^",
    "∆": "Δ",
}  # fmt: skip
_KEPT = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺″‴"


class Place(NamedTuple):
    line: int
    column: int

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}"


class Statement(NamedTuple):
    line: int
    text: str
    tree: Tree

    def place(self, part: Tree | Token) -> Place:
        column = part.column if isinstance(part, Token) else getattr(part.meta, "column", 1)
        return Place(self.line, column or 1)

    def source(self, part: Tree) -> str:
        return self.text[part.meta.start_pos : part.meta.end_pos]


def mistake(place: Place, words: str) -> InputError:
    return InputError("equations", f"In equations, {place}: {words}")


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["equation", "reaction"], propagate_positions=True)


def _plain(character: str) -> str:
    if character.isascii() or character in _KEPT or character in _LOOKALIKES:
        return _LOOKALIKES.get(character, character)
    # Subscript digits, italic letters from an equation editor, the micro sign and odd spaces.
    folded = unicodedata.normalize("NFKC", character)
    return folded if len(folded) == 1 else character


def _hint(text: str, error: UnexpectedCharacters | UnexpectedToken, is_reaction: bool) -> tuple[int, str]:
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    column = len(text) + 1 if at_end else error.column
    before, rest = text[: column - 1].rstrip(), text[column - 1 :]
    unclosed = sum(map(before.count, "([{")) > sum(map(before.count, ")]}"))
    if is_reaction and ";" not in before:
        if at_end and not before.endswith("+"):
            return column, "the rate constant is missing. Add it after a semicolon, as in A + B -> C ; k1."
        return column, f"{quoted(rest[:1] or '+')} does not fit here. A reaction reads like 2 A + B -> C ; k1."
    if at_end and unclosed:
        return column, "a bracket is not closed."
    if at_end and "=" not in text and not is_reaction:
        return column, "this is not a statement. Write A' = ..., A(0) = ..., k = ... or A -> B ; k."
    if at_end:
        return column, "the line ends where a number or a name should follow."
    if rest[0] in ")]}" and not unclosed:
        return column, "this bracket was not opened."
    if re.match(r"[\w(\[]", rest) and re.search(r"[\w)\]']$", before) and re.match(rf"{NAME}|[0-9(\[]", rest):
        return (
            column,
            f"an operator is missing before {quoted(rest.split()[0])}. Multiplication needs a *, and numbers take no "
            "units.",
        )
    if re.match(r",[0-9]", rest) and before[-1:].isdigit():
        return column, "write decimals with a point, as in 0.5."
    if rest[0] in "=;,":
        return column, f"{quoted(rest[0])} does not fit here. Write one statement a line."
    return column, f"{quoted(rest[0])} does not fit here. Use numbers, names, brackets and + - * / ^."


def tidy(text: str) -> str:
    """The text as a link holds it."""
    size = len(text.encode(errors="replace"))
    if size > MAX_BYTES:
        raise InputError("equations", f"equations is {size} bytes long. Allowed: up to {MAX_BYTES} bytes.")
    return "\n".join(line.rstrip() for line in text.encode(errors="replace").decode().splitlines()).rstrip()


def statements(text: str) -> list[Statement]:
    found = []
    for number, raw in enumerate(text.split("\n"), start=1):
        line = "".join(map(_plain, raw)).partition("#")[0].rstrip()
        line = re.sub(rf"\[({NAME})\]", r" \1 ", line)  # a concentration in square brackets
        if not line:
            continue
        if long := re.search(rf"[^\W\d]\w{{{MAX_NAME},}}", line):
            raise mistake(Place(number, long.start() + 1), f"a name may have up to {MAX_NAME} characters.")
        depths = itertools.accumulate((character in "([{") - (character in ")]}") for character in line)
        if column := next((index for index, depth in enumerate(depths, start=1) if depth > MAX_DEPTH), 0):
            raise mistake(Place(number, column), TOO_DEEP)
        is_reaction = bool(re.search(_ARROW, line))
        try:
            found.append(Statement(number, line, _parser().parse(line, "reaction" if is_reaction else "equation")))
        except (UnexpectedCharacters, UnexpectedToken) as error:
            column, words = _hint(line, error, is_reaction)
            raise mistake(Place(number, column), words) from None
    return found
