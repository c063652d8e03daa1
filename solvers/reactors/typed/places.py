"""Where in a model's text something stands, and the limits on that text."""

from typing import NamedTuple

from solvers.model.parameters import InputError

MAX_BYTES = 8000
MAX_NAME = 30
MAX_DEPTH = 40
TOO_DEEP = f"this is nested too deeply. Allowed: {MAX_DEPTH} levels, counting those of the names that it uses."
NAME = r"[A-Za-zα-ωΑ-ΡΣ-Ωħ][A-Za-z0-9_α-ωΑ-ΡΣ-Ωħ]*"


class Place(NamedTuple):
    line: int
    column: int

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}"


def mistake(place: Place, words: str) -> InputError:
    return InputError("equations", f"In equations, {place}: {words}")


def tidy(text: str) -> str:
    """The text as a link holds it."""
    size = len(text.encode(errors="replace"))
    if size > MAX_BYTES:
        raise InputError("equations", f"equations is {size} bytes long. Allowed: up to {MAX_BYTES} bytes.")
    return "\n".join(line.rstrip() for line in text.encode(errors="replace").decode().splitlines()).rstrip()
