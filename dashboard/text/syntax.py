"""How to write a model: for its own view, and for the sheet beside the editor."""

from dashboard.text import markdown
from solvers.reactors.typed import expressions, grammar, outline

FORMS = [
    ("A' = -k*A^2", "an equation; dA/dt = … is the same"),
    ("y'' = -k*y", "a second-order one, which needs y(0) and y'(0)"),
    ("A + 2 B -> C ; k1", "a mass-action reaction; a side may be empty"),
    ("2 C <-> D ; kf, kr", "a reversible one"),
    ("A(0) = 1", "an initial value; a species without one starts at zero"),
    ("k = 5e3", "a parameter, which gets a slider"),
    ("r = k*A*B", "a named expression, which may use t"),
    ("# words", "a comment"),
]
NOTES = [
    "Operators are + - * / and ^ or **. Text pasted from a document may use − × · ′ → ⇌ and Greek letters. "
    "Only t is reserved.",
    f"Functions: {', '.join(sorted(expressions.FUNCTIONS))}.",
    f"Limits: {grammar.MAX_BYTES} bytes of text, {outline.MAX_STATES} states, {expressions.MAX_PARAMETERS} parameters, "
    f"{grammar.MAX_DEPTH} levels of nesting, and {expressions.MAX_OPERATIONS} operations with every name written out.",
]


def as_markdown() -> str:
    rows = ((f"`{form}`", markdown.plain(meaning)) for form, meaning in FORMS)
    table = markdown.table(["You type", "It means"], rows, ":---")
    return markdown.paragraphs("### One statement a line", table, *map(markdown.plain, NOTES))
