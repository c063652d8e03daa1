"""The syntax of a typed model: clauses in, one tree for each out. Nothing here evaluates anything."""

import itertools
import re
from functools import cache
from typing import NamedTuple

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from solvers.model.parameters import quoted
from solvers.reactors.typed.notation import ARROW, CHARGES, KEYWORDS, RATE_LAW, Clause
from solvers.reactors.typed.places import MAX_DEPTH, MAX_NAME, NAME, TOO_DEEP, Place, mistake

_GRAMMAR = rf"""
?statement: sum "=" value -> equation
    | sum ("~" | "≈") value -> formula
    | sum "=" sum DOTS sum -> range
reaction: side ARROW side ";" (value ("," value)* | LAW value)
side: (species ("+" species)* | AMOUNT | "∅")?
species: (AMOUNT "*"?)? NAME

?value: either | "{KEYWORDS["if"]}" condition "{KEYWORDS["then"]}" value "{KEYWORDS["else"]}" value -> choice
?condition: either | sum SAME sum -> relation
?either: both ("{KEYWORDS["or"]}" both)*
?both: negation ("{KEYWORDS["and"]}" negation)*
?negation: relation | "{KEYWORDS["not"]}" negation -> denial
?relation: sum (RELATION sum)*
?sum: product ((PLUS | MINUS) product)*
?product: signed ((TIMES | OVER | MOD) signed | beside)*
beside: name_power
?signed: power | (PLUS | MINUS) signed
?power: number | number ("^" | "**") signed | number RAISED -> raised | name_power
?name_power: atom | atom ("^" | "**") signed -> power | atom RAISED -> raised
?atom: name | call | "(" inner ")" -> bracket | "[" inner "]" -> bracket | "{{" inner "}}" -> bracket
    | "√" (atom | number) -> root
?inner: value | sum SAME sum -> relation
number: NUMBER
name: NAME PRIMES?
call: name "(" value ("," value)* ")"

PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
MOD: "{KEYWORDS["mod"]}"
LAW: "{RATE_LAW}"
SAME: "="
DOTS.2: /\.\.\.?/
RELATION.2: /<=|>=|==|<>|!=|[<>≤≥≠]/
PRIMES: /['″‴"]+/
RAISED: /[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/
NUMBER: /([0-9]+(\.(?!\.))?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
AMOUNT: /[0-9]+(\.[0-9]+)?/
NAME: /{NAME}[{"".join(CHARGES.values())}]*/
ARROW: /{ARROW}/
%ignore " "
"""


class Statement(NamedTuple):
    line: int
    text: str  # as it was typed
    tree: Tree
    is_initial: bool

    def place(self, part: Tree | Token) -> Place:
        column = part.column if isinstance(part, Token) else getattr(part.meta, "column", 1)
        return Place(self.line, column or 1)

    def source(self, part: Tree) -> str:
        part = unbracketed(part)
        return self.text[part.meta.start_pos : part.meta.end_pos]


def unbracketed(tree: Tree) -> Tree:
    while tree.data == "bracket":
        tree = tree.children[0]
    return tree


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["statement", "reaction"], propagate_positions=True)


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
    if any(KEYWORDS[word] in text for word in ("if", "then", "else")) and (at_end or rest[0] in KEYWORDS.values()):
        return column, "a condition reads like if (t < 5) then (1) else (0)."
    if rest[:1] in KEYWORDS.values():
        word = next(word for word, mark in KEYWORDS.items() if mark == rest[0])
        return column, f"{quoted(word)} does not fit here. To use it as a name, give it a value."
    if at_end and "=" not in text and not is_reaction:
        return column, "this is not a statement. Write A' = ..., A(0) = ..., k = ... or A -> B ; k."
    if at_end:
        return column, "the line ends where a number or a name should follow."
    if rest[0] in ")]}" and not unclosed:
        return column, "this bracket was not opened."
    if re.match(r"[\w(\[]", rest) and re.search(r"[\w)\]']$", before) and re.match(rf"{NAME}|[0-9(\[]", rest):
        return (
            column,
            f"an operator is missing before {quoted(rest.split()[0])}. Write a * there.",
        )
    if re.match(r",[0-9]", rest) and before[-1:].isdigit():
        return column, "write decimals with a point, as in 0.5."
    if rest[0] in "=;,":
        return (
            column,
            f"{quoted(rest[0])} does not fit here. Put statements on lines of their own, or a ; between them.",
        )
    return column, f"{quoted(rest[0])} does not fit here. Use numbers, names, brackets and + - * / ^."


def parsed(clause: Clause) -> Statement:
    number, line = clause.line, clause.text
    if long := re.search(rf"[^\W\d]\w{{{MAX_NAME},}}", line):
        raise mistake(Place(number, long.start() + 1), f"a name may have up to {MAX_NAME} characters.")
    depths = itertools.accumulate((character in "([{") - (character in ")]}") for character in line)
    if column := next((index for index, depth in enumerate(depths, start=1) if depth > MAX_DEPTH), 0):
        raise mistake(Place(number, column), TOO_DEEP)
    is_reaction = bool(re.search(ARROW, line))
    try:
        tree = _parser().parse(line, "reaction" if is_reaction else "statement")
    except (UnexpectedCharacters, UnexpectedToken) as error:
        column, words = _hint(line, error, is_reaction)
        raise mistake(Place(number, column), words) from None
    return Statement(number, clause.typed, tree, clause.is_initial)
