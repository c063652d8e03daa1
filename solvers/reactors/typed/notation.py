"""From a model as people write it, in Polymath's and Berkeley Madonna's ways too, to clauses that the grammar reads.

Every rewriting keeps its length, so that columns stay where the user sees them. None touches a name that the text
itself defines, which is how `rate`, `init`, `mod` and `if` remain free as names.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.reactors.typed.places import NAME, Place, mistake

ARROW = r"<-+>|<=+>|[⇌⇄↔⟷⇋⇆]|-+>|=+>|[→⟶⇒]"
# The grammar sees each of these words as one character of no other use.
KEYWORDS = {word: chr(0xE000 + index) for index, word in enumerate(("if", "then", "else", "and", "or", "not", "mod"))}
RATE_LAW = "\ue010"
CHARGES = {"+": "\ue011", "-": "\ue012"}
INFINITE = ("inf", "infinity", "oo", "infty")
_ORDER = r"(?:\^?([1-9²³]))?"
_BARE = rf"(?: ?[(\[] *({NAME}) *[)\]]| ?({NAME}))"
# dA/dV, d(A)/d(V), d2y/dx2 and dA(t)/dt; then d/dt(A).
_LEIBNIZ = re.compile(rf"(?<![\w'])d{_ORDER}{_BARE}(?:\({NAME}\))? */ *d(?: ?\( *({NAME}) *\)|({NAME}))(\^?[1-9²³])?")
_AT_A_POINT = re.compile(rf"(?<![\w'])(d{NAME})(\(-?[0-9.]+\))( */ *d{NAME})")  # dy(0)/dx
_OPERATOR = re.compile(rf"(?<![\w'])d{_ORDER} ?/ ?d({NAME})(\^?[1-9²³])? *[(\[] *({NAME}) *[)\]]")
_MADONNA = re.compile(rf"^ *(init +{NAME}|method +\w+ *$|d ?/ ?dt *\({NAME}\) *=)", re.I | re.M)
_SETTING = re.compile(r" *(method +\w+ *$|display +\w|rename +\w)", re.I)
_ION = re.compile(rf"({NAME})([+-]{{1,4}}|[⁺⁻])(?= +(?:\+|{ARROW}|;)| *(?:;|$))")
# One character for another, so that columns stay where the user sees them.
_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒", "-"), **dict.fromkeys("×·⋅∙∗•", "*"), **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("′’‘´`ʹ", "'"), **dict.fromkeys("\t\u200b\ufeff\u200e\u200f\u2060", " "), "”": '"', "ˆ": "^",
    "∆": "Δ",
}  # fmt: skip
_KEPT = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺″‴"


class Clause(NamedTuple):
    """One statement. Both texts start at the line's first column."""

    line: int
    text: str
    typed: str
    is_initial: bool = False  # Madonna's "init A = 1"


@dataclass
class Notation:
    clauses: list[Clause] = field(default_factory=list)
    variable: str = ""  # as the text names it
    is_madonna: bool = False
    is_polymath: bool = False
    passed_over: list[str] = field(default_factory=list)  # a solver's settings

    @property
    def zero_is_the_start(self) -> bool:
        """Whether (0) means the start, wherever that is."""
        return self.is_polymath or self.is_madonna


def _plain(character: str) -> str:
    if character.isascii() or character in _KEPT or character in _LOOKALIKES:
        return _LOOKALIKES.get(character, character)
    # Subscript digits, italic letters from an equation editor, the micro sign and odd spaces.
    folded = unicodedata.normalize("NFKC", character)
    return folded if len(folded) == 1 else character


def _blank(found: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", found[0])


def _pieces(line: str) -> Iterator[str]:
    """Split at semicolons, but for the one before a reaction's rate."""
    start = 0
    for end in [found.start() for found in re.finditer(";", line)] + [len(line)]:
        piece = line[start:end]
        if end == len(line) or ";" in piece or not re.search(ARROW, piece):
            yield " " * start + piece.rstrip()
            start = end + 1


class _Derivative(NamedTuple):
    span: tuple[int, int]
    name: str
    order: int
    variable: str
    orders_agree: bool


def _derivatives(text: str) -> list[_Derivative]:
    parts = [(each.span(), each[1], each[4], each[2], each[3]) for each in _OPERATOR.finditer(text)]
    parts += [
        (each.span(), each[1], each[2] or each[3], each[4] or each[5], each[6])
        for each in _LEIBNIZ.finditer(_OPERATOR.sub(_blank, text))
    ]
    found = []
    for span, above, name, variable, below in parts:
        order = int((above or "1").translate(str.maketrans("²³", "23")))
        if not below and order > 1 and variable.endswith(str(order)):
            variable, below = variable[:-1], str(order)
        agree = int((below or "1").lstrip("^").translate(str.maketrans("²³", "23"))) == order
        found.append(_Derivative(span, name, order, variable, agree))
    return found


def _variable(clauses: list[Clause], defined: set[str]) -> str:
    """The name that derivatives and ranges give it. `defined` names make quotients, as in dH/dT."""
    named: dict[str, Place] = {}
    # In y'(L) = 0, an L that has a value is a point.
    points = {"f", *INFINITE, *(name for each in clauses for name in re.findall(rf"^ *({NAME}) *=", each.text))}
    for clause in clauses:
        left = re.split("[=~≈]", clause.text)[0]
        found = [each.variable for each in _derivatives(clause.text) if f"d{each.variable}" not in defined]
        found += [each.variable for each in _derivatives(left)]
        found += set(re.findall(rf"^ *{NAME}['″\"]+ ?\( ?({NAME}) ?\) *$", left)) - points
        found += re.findall(rf"^ *({NAME}) *=[^=]*[^.]\.\.", clause.text)
        for name in found:
            named.setdefault(name, Place(clause.line, len(clause.text) - len(clause.text.lstrip()) + 1))
    if len(named) > 1:
        first, second, *_ = named
        words = f"this has {second} as its variable, and line {named[first].line} has {first}."
        raise mistake(named[second], f"{words} A model has one; partial differential equations are not supported.")
    return next(iter(named), "")


def _point_last(text: str, defined: set[str]) -> str:
    """dy(0)/dx as dy/dx(0), where y has an equation and dy has none."""
    return _AT_A_POINT.sub(
        lambda found: (
            found[1] + found[3] + found[2] if found[1][1:] in defined and found[1] not in defined else found[0]
        ),
        text,
    )


def _with_primes(clause: Clause, variable: str, defined: set[str]) -> str:
    text = clause.text
    for (start, end), name, order, own, agree in _derivatives(text):
        is_left = "=" not in text[:start]
        # Wherever it stands, dA/dt is a derivative.
        if own == variable and (is_left or f"d{own}" not in defined or re.fullmatch(r"d.*/ ?dt\S*", text[start:end])):
            if not agree:
                words = f"the two orders of this derivative differ. Write d^2y/d{own}^2 or y''."
                raise mistake(Place(clause.line, start + 1), words)
            primed = name + "‴" * (order // 3) + "'" * (order % 3)
            text = text[:start] + primed.ljust(end - start) + text[end:]
    return text


def _with_keywords(text: str, defined: set[str]) -> str:
    def marked(found: re.Match[str]) -> str:
        word = found[0].lower()
        is_call = word == "mod" and not re.search(r"[\w)\]'] *$", text[: found.start()])
        return found[0] if found[0] in defined or is_call else KEYWORDS[word].ljust(len(word))

    return (
        re.sub(rf"(?<![\w'])({'|'.join(KEYWORDS)})\b", marked, text, flags=re.I) if re.search("[=~≈]", text) else text
    )


def _as_ion(found: re.Match[str]) -> str:
    return found[1] + "".join(CHARGES[sign] for sign in found[2].translate(str.maketrans("⁺⁻", "+-")))


def _reaction(text: str) -> str:
    text = re.sub(rf"^ *({NAME}|[0-9]+) *:", _blank, text)
    species, mark, rate = text.partition(";")
    rate = re.sub(r"^ *rate *=(?!=)", lambda found: RATE_LAW.ljust(len(found[0])), rate, flags=re.I)
    return _ION.sub(_as_ion, species) + mark + rate


def _with_ions(text: str, ions: set[str]) -> str:
    """Outside a reaction an ion is known by its brackets, its (0), or by standing alone on the left."""

    def marked(found: re.Match[str]) -> str:
        before, after = text[: found.start()].strip(), text[found.end() :].lstrip()
        is_plain = (before.endswith("[") and after.startswith("]")) or re.match(r"\(0\)", after)
        is_left = before.lower() in ("", "init") and after[:1] in ("=", "~", "≈")
        return _as_ion(found) if _as_ion(found) in ions and (is_plain or is_left or found[2] in "⁺⁻") else found[0]

    return re.sub(rf"({NAME})([+-]{{1,4}}|[⁺⁻])", marked, text) if ions else text


def notation_of(text: str) -> Notation:
    lines = ["".join(map(_plain, raw)).partition("#")[0] for raw in text.split("\n")]
    bare = re.sub(r"\{[^{}]*\}", _blank, "\n".join(lines))
    notation = Notation(is_madonna=bool(_MADONNA.search(bare)))
    clauses = []
    for number, line in enumerate(bare.split("\n") if notation.is_madonna else lines, start=1):
        for index, piece in enumerate(each for each in _pieces(line) if each.strip()):
            # In Madonna, what follows a semicolon may be a comment.
            if (
                notation.is_madonna
                and (index or line.lstrip().startswith(";"))
                and not re.match(rf" *(init +)?{NAME}(\(0\))? *=", piece, re.I)
            ):
                break
            if notation.is_madonna and _SETTING.match(piece):
                notation.passed_over.append(piece.strip())
            else:
                clauses.append(Clause(number, _reaction(piece) if re.search(ARROW, piece) else piece, piece))
    defined = {name for each in clauses for name in re.findall(rf"^ *({NAME})['″‴\"]* *(?:\([^=]*\))? *=", each.text)}
    species = [each.text.partition(";")[0] for each in clauses if re.search(ARROW, each.text)]
    defined |= {name for each in species for name in re.findall(NAME, each)}
    defined |= {each.name for clause in clauses for each in _derivatives(clause.text.partition("=")[0])}
    clauses = [each._replace(text=_point_last(each.text, defined)) for each in clauses]
    notation.variable = _variable(clauses, defined)
    ions = {ion for each in species for ion in re.findall(rf"{NAME}[{''.join(CHARGES.values())}]+", each)}
    for clause in clauses:
        own = _with_keywords(_with_ions(_with_primes(clause, notation.variable or "t", defined), ions), defined)
        own = re.sub(rf"\[({NAME}[{''.join(CHARGES.values())}]*)\]", r" \1 ", own)  # a concentration in square brackets
        initial = re.match(rf" *init +(?={NAME})", own, re.I) if not re.search(ARROW, own) else None
        own = _blank(initial) + own[initial.end() :] if initial else own
        notation.clauses.append(clause._replace(text=own.rstrip(), is_initial=bool(initial)))
        notation.is_polymath |= bool(re.match(rf" *{notation.variable or 't'} ?\( ?f ?\) *=", own))
    return notation
