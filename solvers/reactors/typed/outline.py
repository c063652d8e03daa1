"""Sort a model's statements by what they declare: states, initial values, named values and reactions."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lark import Token, Tree

from solvers.model.parameters import quoted
from solvers.reactors.typed.grammar import Statement, parsed, unbracketed
from solvers.reactors.typed.notation import CHARGES, Notation
from solvers.reactors.typed.places import Place, mistake

MAX_STATES = 50
MAX_DERIVATIVE = 8
_MOST_MOLECULES = 20
_MADONNA_SETTINGS = {"STARTTIME": "start", "STOPTIME": "end"} | dict.fromkeys(
    ("DT", "DTMIN", "DTMAX", "DTOUT", "TOLERANCE", "ROOTTOL"), ""
)
_PRIMES = {"'": 1, "″": 2, '"': 2, "‴": 3}


class Source(NamedTuple):
    """An expression as it was typed, and where its name stands."""

    statement: Statement
    tree: Tree
    place: Place


class Reaction(NamedTuple):
    reactants: dict[str, float]
    products: dict[str, float]
    constants: list[Source]  # forward, and perhaps back; or the whole rate law
    is_law: bool


class Function(NamedTuple):
    arguments: tuple[str, ...]
    body: Source


@dataclass
class Outline:
    """A derivative is named by its primes: y'' = f declares the states y and y', and names f as y''."""

    notation: Notation
    variable: str = "t"
    states: dict[str, Place] = field(default_factory=dict)
    species: set[str] = field(default_factory=set)
    initial: dict[str, Source] = field(default_factory=dict)
    initial_at: dict[str, Source] = field(default_factory=dict)  # where each is given, unless by "init"
    # Of a boundary-value problem: its conditions, the points that they name, and plain values at the right end.
    conditions: list[Statement] = field(default_factory=list)
    points: list[Source] = field(default_factory=list)
    final: dict[str, Source] = field(default_factory=dict)
    named: dict[str, Source] = field(default_factory=dict)
    implicit: dict[str, Tree] = field(default_factory=dict)  # the left side of a derivative's equation, if it is more
    functions: dict[str, Function] = field(default_factory=dict)
    formulas: dict[str, Source] = field(default_factory=dict)
    ends: dict[str, Source] = field(default_factory=dict)  # "start" and "end"
    reactions: list[Reaction] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return name in self.states or name in self.named

    def source_of(self, name: str) -> Source | None:
        """Of a named value, or of a state's at an end, which is written as "A(0)" or "A(f)"."""
        table = {"(0)": self.initial, "(f)": self.final}.get(name[-3:])
        return self.named[name] if table is None else table.get(name[:-3])


def _spelled(token: Any) -> str:
    return str(token).translate({ord(mark): sign for sign, mark in CHARGES.items()})


def name_of(tree: Any) -> str:
    """The name in a `name` tree, with a prime for each derivative."""
    first, *primes = tree.children
    return _spelled(first) + "'" * sum(_PRIMES[mark] for token in primes for mark in str(token))


def _names_in(tree: Tree) -> list[str]:
    return [name_of(each) for each in tree.iter_subtrees_topdown() if each.data == "name"]


def _species_in(found: list[Statement]) -> set[str]:
    return {_spelled(each.children[-1]) for own in found for each in own.tree.find_data("species")}


def _once(table: dict[str, Any], name: str, shown: str, source: Source) -> None:
    if name in table:
        raise mistake(source.place, f"{shown} is given twice; see also line {table[name].place.line}.")
    table[name] = source


def _add_named(outline: Outline, name: str, source: Source) -> None:
    base, order = name.rstrip("'"), name.count("'")
    if base == outline.variable:
        what = "the time" if base == "t" else "the independent variable"
        advice = f"Choose another name, or give its range as {base} = 0 .. 10."
        raise mistake(source.place, f"{base} is {what}, and cannot be given a value. {advice}")
    if order > MAX_DERIVATIVE:
        raise mistake(source.place, f"derivatives go up to order {MAX_DERIVATIVE}.")
    if order and base in outline.states:
        other = "takes part in a reaction" if base in outline.species else "has an equation"
        raise mistake(source.place, f"{base} already {other}; see line {outline.states[base].line}.")
    outline.states |= {base + "'" * lower: source.place for lower in range(order)}
    _once(outline.named, name, name, source)


def _add_value(outline: Outline, name: str, argument: Any, source: Source) -> None:
    """A line such as A(0) = 1, or Polymath's W(0) = 0 and W(f) = 20."""
    if name == outline.variable:
        end = {"0": "start", "f": "end"}.get(source.statement.source(argument))
        if end is None:
            raise mistake(source.place, f"give the range as {name} = 0 .. 10, or as {name}(0) = 0 and {name}(f) = 10.")
        return _once(outline.ends, end, f"the {end} of {name}", source)
    position = Source(source.statement, argument, source.place)
    _once(outline.initial, name, f"{name}({source.statement.source(argument)})", source)
    outline.initial_at[name] = position
    return None


def _add_implicit(outline: Outline, statement: Statement, source: Source, explicit: set[str]) -> None:
    """An equation with more than its derivative on the left. It is for the highest one that has no equation yet."""
    left: Any = statement.tree.children[0]
    own = [name for name in (*_names_in(left), *_names_in(source.tree)) if name.endswith("'")]
    free = [name for name in own if name.rstrip("'") not in {*explicit, *outline.states}]
    if not free:
        words = "the left side must be a name or an initial value, or the equation must hold a derivative of its own."
        raise mistake(source.place, words)
    name = max(free, key=lambda each: each.count("'"))
    outline.implicit[name] = left
    _add_named(outline, name, source)


def _subject(outline: Outline, statement: Statement) -> str:
    """The name that is alone on the left, perhaps as A(t), unless a higher derivative of it is on the right."""
    left: Any = unbracketed(statement.tree.children[0])
    if left.data == "call" and [statement.source(each) for each in left.children[1:]] == [outline.variable]:
        left = left.children[0]
    name = name_of(left) if left.data == "name" else ""
    is_outranked = "'" in name and any(each.startswith(f"{name}'") for each in _names_in(statement.tree))
    return "" if is_outranked else name


def _add_equation(outline: Outline, statement: Statement, explicit: set[str], primed: set[str]) -> None:
    parts: list[Any] = statement.tree.children
    left, source = unbracketed(parts[0]), Source(statement, parts[1], statement.place(parts[0]))
    name = _subject(outline, statement)
    if statement.tree.data == "formula" or statement.is_initial:
        if not name:
            raise mistake(source.place, "the left side must be one name.")
        table, what = (outline.initial, "initial value") if statement.is_initial else (outline.formulas, "formula")
        _once(table, name, f"the {what} of {name}", source)
    elif statement.tree.data == "range":
        for end, tree in zip(("start", "end"), (parts[1], parts[3]), strict=True):
            _once(outline.ends, end, "the range", source._replace(tree=tree))
    elif name:
        _add_named(outline, name, source)
    elif left.data != "call" or any(each.endswith("'") for tree in left.children[1:] for each in _names_in(tree)):
        _add_implicit(outline, statement, source, explicit)
    else:
        name, arguments = name_of(left.children[0]), left.children[1:]
        is_state = name.rstrip("'") in {*primed, outline.variable}
        if is_state and outline.variable in _names_in(arguments[0]):
            _add_implicit(outline, statement, source, explicit)
        elif is_state or not all(each.data == "name" for each in arguments):
            _add_value(outline, name, arguments[0], source)
        elif name in outline.functions:
            raise mistake(source.place, f"the function {name} is given twice.")
        else:
            outline.functions[name] = Function(tuple(map(name_of, arguments)), source)


def _side(outline: Outline, statement: Statement, side: Any) -> dict[str, float]:
    amounts: dict[str, float] = {}
    for part in side.children:
        place = statement.place(part)
        if not isinstance(part, Tree):
            if float(part):
                raise mistake(place, "a species should follow this number.")
            continue
        *count, name = map(_spelled, part.children)
        amounts[name] = amounts.get(name, 0.0) + float(count[0] if count else 1)
        if not 0 < amounts[name] <= _MOST_MOLECULES:
            raise mistake(place, f"a stoichiometric number must be above 0 and at most {_MOST_MOLECULES}.")
        if name == outline.variable:
            what = "the time" if name == "t" else "the independent variable"
            raise mistake(place, f"{name} is {what}, and cannot be a species. Choose another name.")
        if name in outline.states and name not in outline.species:
            raise mistake(place, f"{name} already has an equation; see line {outline.states[name].line}.")
        outline.states.setdefault(name, place)
        outline.species.add(name)
    return amounts


def _add_reaction(outline: Outline, statement: Statement) -> None:
    parts: list[Any] = statement.tree.children
    left, arrow, right, *rates = parts
    reversible = arrow[0] in "<⇌⇄↔⟷⇋⇆"
    if is_law := isinstance(rates[0], Token):
        rates = rates[1:]
    elif len(rates) != 1 + reversible:
        wanted = "two rate constants, as in ; kf, kr" if reversible else "one rate constant (and decimals take a point)"
        raise mistake(statement.place(rates[-1]), f"this reaction needs {wanted}.")
    reactants, products = _side(outline, statement, left), _side(outline, statement, right)
    if not reactants and not products:
        raise mistake(statement.place(arrow), "this reaction has no species.")
    constants = [Source(statement, rate, statement.place(rate)) for rate in rates]
    outline.reactions.append(Reaction(reactants, products, constants, is_law))


def _primed(found: list[Statement]) -> set[str]:
    """The names that must be states."""
    names = (name for each in found for name in _names_in(each.tree))
    return {name.rstrip("'") for name in names if name.endswith("'")} | _species_in(found)


def _defined(found: list[Statement]) -> set[str]:
    lefts: list[Any] = [unbracketed(each.tree.children[0]) for each in found if each.tree.data != "reaction"]
    return {_names_in(left)[0] for left in lefts if left.data in ("name", "call")}


def _inferred_variable(outline: Outline, found: list[Statement], names: set[str], is_boundary: bool) -> None:
    """In y'' + 2/x*y' = ... with no t, an x, z or r that is defined nowhere can only be the variable."""
    taken = _defined(found) | _primed(found)
    loose = sorted(names & {"x", "z", "r"} - taken)
    if "t" in names - (taken if is_boundary else set()):
        return
    if len(loose) == 1 and (is_boundary or any(name.endswith("''") for name in names)):
        outline.variable = loose[0]
        outline.notes += [f"{loose[0]} has no definition, so it is taken as the independent variable."] * (
            not is_boundary
        )
    elif is_boundary:
        outline.variable = next((name for name in "xzrt" if name not in names | taken), "t")


def _points_of(statement: Statement, primed: set[str], named: set[str], variable: str) -> list[Source]:
    """The points at which an equation takes its values, if it is a condition: nothing else in it may vary."""
    left: Any = unbracketed(statement.tree.children[0])
    if statement.tree.data != "equation" or left.data == "name" or statement.is_initial:
        return []

    def varying(tree: Tree) -> int:
        return sum(name.rstrip("'") in primed or name == variable for name in _names_in(tree))

    calls: list[Any] = [each for each in statement.tree.find_data("call") if len(each.children) == 2]
    of_states = [each for each in calls if name_of(each.children[0]).rstrip("'") in primed and varying(each) == 1]
    is_named = left in calls and name_of(left.children[0]) in named and not varying(left)
    if len(of_states) != varying(statement.tree) or not (of_states or is_named):
        return []
    if left.data == "call" and name_of(left.children[0]).rstrip("'") not in primed | named:
        return []  # a function's definition
    points = (unbracketed(each.children[1]) for each in (*of_states, *[left] * is_named))
    return [Source(statement, point, statement.place(point)) for point in points]


def _conditions(found: list[Statement], variable: str) -> dict[int, list[Source]]:
    """By the statements' places."""
    lefts: list[Any] = [each.tree.children[0] for each in found if each.tree.data == "equation"]
    primed, named = _primed(found), {name_of(left) for left in lefts if left.data == "name"}
    points = (_points_of(each, primed, named, variable) for each in found)
    return {place: own for place, own in enumerate(points) if own}


def has_two_points(notation: Notation) -> bool:
    """Whether its conditions name two, or one besides the start of its range."""
    found = list(map(parsed, notation.clauses))
    points = [each for own in _conditions(found, notation.variable or "t").values() for each in own]
    texts = {each.statement.source(each.tree) for each in points}
    ends = {each.source(each.tree.children[3]) for each in found if each.tree.data == "range"}
    return len(texts) > 1 or bool(texts & ends)


def _madonna_settings(outline: Outline, uses: list[str]) -> None:
    states = {name.lower(): name for name in outline.states}
    outline.initial = {
        name if name in outline.states else states.get(name.lower(), name): each
        for name, each in outline.initial.items()
    }
    for name, source in list(outline.named.items()):
        role = _MADONNA_SETTINGS.get(name.upper())
        if role:
            _once(outline.ends, role, "the range", source)
        if role is not None and sum(each.upper() == name.upper() for each in uses) == 1:
            del outline.named[name]
            outline.notation.passed_over += [] if role else [name]
    if passed := outline.notation.passed_over:
        outline.notes.append(
            f"Solver settings are passed over, since the reference chooses its own: {', '.join(passed)}."
        )


def counted(outline: Outline, given: int) -> str:
    wanted = len(outline.states)
    return (
        f"The equations need {wanted} condition{'s' * (wanted > 1)}, and there {'is' if given == 1 else 'are'} {given}."
    )


def outline_of(notation: Notation, is_boundary: bool = False) -> Outline:
    found, outline = list(map(parsed, notation.clauses)), Outline(notation, notation.variable or "t")
    uses = [name for each in found for name in _names_in(each.tree)]
    if not notation.variable:
        _inferred_variable(outline, found, set(uses), is_boundary)
    subjects = [_subject(outline, each) for each in found if each.tree.data == "equation" and not each.is_initial]
    explicit = {name.rstrip("'") for name in subjects if name.endswith("'")}
    primed, conditions = _primed(found), _conditions(found, outline.variable) if is_boundary else {}
    for number, statement in enumerate(found):
        if number in conditions:
            outline.conditions.append(statement)
            outline.points += conditions[number]
        elif statement.tree.data == "reaction":
            _add_reaction(outline, statement)
        else:
            _add_equation(outline, statement, explicit, primed)
        if len(outline.states) > MAX_STATES:
            raise mistake(Place(statement.line, 1), f"a model may have up to {MAX_STATES} states.")
    if not outline.states:
        raise mistake(Place(1, 1), "there is nothing to solve. Write an equation such as A' = -k*A, or a reaction.")
    if notation.is_madonna:
        _madonna_settings(outline, uses)
    for name, function in outline.functions.items():
        if outline.has(name):
            raise mistake(function.body.place, f"{name} is a function here, and something else on another line.")
    for name, source in outline.named.items():
        if name in outline.states:
            raise mistake(source.place, f"{name} changes with time. For its initial value write {name}(0) = ...")
    for name, source in outline.initial.items():
        if name not in outline.states:
            raise mistake(
                source.place, f"{quoted(name)} has no equation and is in no reaction, so it takes no initial value."
            )
    for name, place in () if is_boundary else outline.states.items():
        if name not in outline.initial and name not in outline.species:
            count = "" if outline.species or len(outline.states) < 2 else f" {counted(outline, len(outline.initial))}"
            raise mistake(place, f"the initial value of {name} is missing. Add a line such as {name}(0) = 1.{count}")
    return outline
