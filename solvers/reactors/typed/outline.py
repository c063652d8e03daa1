"""Sort a model's statements by what they declare: states, initial values, named values and reactions."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lark import Tree

from solvers.model.parameters import quoted
from solvers.reactors.typed.grammar import LEIBNIZ, Place, Statement, mistake

MAX_STATES = 50
MAX_DERIVATIVE = 8
_MOST_MOLECULES = 20
_PRIMES = {"'": 1, "″": 2, '"': 2, "‴": 3}


class Source(NamedTuple):
    """An expression as it was typed, and where its name stands."""

    statement: Statement
    tree: Tree
    place: Place


class Reaction(NamedTuple):
    reactants: dict[str, float]
    products: dict[str, float]
    constants: list[Source]  # forward, and perhaps back
    statement: Statement


@dataclass
class Outline:
    """A derivative is named by its primes: y'' = f declares the states y and y', and names f as y''."""

    states: dict[str, Place] = field(default_factory=dict)
    species: set[str] = field(default_factory=set)
    initial: dict[str, Source] = field(default_factory=dict)
    named: dict[str, Source] = field(default_factory=dict)
    reactions: list[Reaction] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return name in self.states or name in self.named


def name_of(statement: Statement, tree: Tree) -> str:
    """The name in a `name` tree, with a prime for each derivative."""
    first, *primes = tree.children
    if found := re.fullmatch(LEIBNIZ, str(first)):
        above, below = (int((found[group] or "1").translate(str.maketrans("²³", "23"))) for group in (1, 3))
        if above != below:
            raise mistake(statement.place(tree), "the two orders of this derivative differ. Write d^2y/dt^2 or y''.")
        return found[2] + "'" * above
    return str(first) + "'" * sum(_PRIMES[mark] for token in primes for mark in str(token))


def argument_kind(call: Tree) -> str:
    """ "0" for A(0), "t" for A(t), and nothing for any other call."""
    if len(call.children) != 2:
        return ""
    argument: Any = call.children[1]
    if argument.data == "number" and float(argument.children[0]) == 0:
        return "0"
    return "t" if argument.data == "name" and argument.children == ["t"] else ""


def _once(table: dict[str, Source], name: str, shown: str, source: Source) -> None:
    if name in table:
        raise mistake(source.place, f"{shown} is given twice; see also line {table[name].place.line}.")
    table[name] = source


def _add_equation(outline: Outline, statement: Statement) -> None:
    parts: list[Any] = statement.tree.children
    left, source = parts[0], Source(statement, parts[1], statement.place(parts[0]))
    kind = argument_kind(left) if left.data == "call" else ""
    if left.data == "call" and not kind:
        raise mistake(source.place, "values can be given only at t = 0, as in A(0) = 1. Functions cannot be defined.")
    if leibniz := re.fullmatch(r"d\w+ ?/ ?d(\w+)", statement.source(left) if left.data == "product" else ""):
        raise mistake(source.place, f"the independent variable must be called t. Write t in place of {leibniz[1]}.")
    if left.data not in ("call", "name"):
        raise mistake(
            source.place, "the left side must be one name, derivative or initial value. Move the rest to the right."
        )
    name = name_of(statement, left.children[0] if kind else left)
    base, order = name.rstrip("'"), name.count("'")
    if base == "t":
        raise mistake(source.place, "t is the time, and cannot be given a value. Choose another name.")
    if order > MAX_DERIVATIVE:
        raise mistake(source.place, f"derivatives go up to order {MAX_DERIVATIVE}.")
    if kind == "0":
        return _once(outline.initial, name, f"{name}(0)", source)
    if order and base in outline.states:
        other = "takes part in a reaction" if base in outline.species else "has an equation"
        raise mistake(source.place, f"{base} already {other}; see line {outline.states[base].line}.")
    outline.states |= {base + "'" * lower: source.place for lower in range(order)}
    return _once(outline.named, name, name, source)


def _side(outline: Outline, statement: Statement, side: Any) -> dict[str, float]:
    amounts: dict[str, float] = {}
    for part in side.children:
        place = statement.place(part)
        if not isinstance(part, Tree):
            if float(part):
                raise mistake(place, "a species should follow this number.")
            continue
        *count, name = map(str, part.children)
        amounts[name] = amounts.get(name, 0.0) + float(count[0] if count else 1)
        if not 0 < amounts[name] <= _MOST_MOLECULES:
            raise mistake(place, f"a stoichiometric number must be above 0 and at most {_MOST_MOLECULES}.")
        if name == "t":
            raise mistake(place, "t is the time, and cannot be a species. Choose another name.")
        if name in outline.states and name not in outline.species:
            raise mistake(place, f"{name} already has an equation; see line {outline.states[name].line}.")
        outline.states.setdefault(name, place)
        outline.species.add(name)
    return amounts


def _add_reaction(outline: Outline, statement: Statement) -> None:
    parts: list[Any] = statement.tree.children
    left, arrow, right, *rates = parts
    reversible = arrow[0] in "<⇌⇄↔⟷⇋⇆"
    if len(rates) != 1 + reversible:
        wanted = "two rate constants, as in ; kf, kr" if reversible else "one rate constant (and decimals take a point)"
        raise mistake(statement.place(rates[-1]), f"this reaction needs {wanted}.")
    reactants, products = _side(outline, statement, left), _side(outline, statement, right)
    if not reactants and not products:
        raise mistake(statement.place(arrow), "this reaction has no species.")
    constants = [Source(statement, rate, statement.place(rate)) for rate in rates]
    outline.reactions.append(Reaction(reactants, products, constants, statement))


def outline_of(found: list[Statement]) -> Outline:
    outline = Outline()
    for statement in found:
        (_add_reaction if statement.tree.data == "reaction" else _add_equation)(outline, statement)
        if len(outline.states) > MAX_STATES:
            raise mistake(Place(statement.line, 1), f"a model may have up to {MAX_STATES} states.")
    if not outline.states:
        raise mistake(Place(1, 1), "there is nothing to solve. Write an equation such as A' = -k*A, or a reaction.")
    for name, source in outline.named.items():
        if name in outline.states:
            raise mistake(source.place, f"{name} changes with time. For its initial value write {name}(0) = ...")
    for name, source in outline.initial.items():
        if name not in outline.states:
            raise mistake(
                source.place, f"{quoted(name)} has no equation and is in no reaction, so it takes no initial value."
            )
    for name, place in outline.states.items():
        if name not in outline.initial and name not in outline.species:
            raise mistake(place, f"the initial value of {name} is missing. Add a line such as {name}(0) = 1.")
    return outline
