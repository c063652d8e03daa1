"""Name what we do not solve, in place of the mistake that the grammar would see in it."""

import re

from solvers.model.parameters import InputError
from solvers.reactors.typed.places import Place, mistake

_KINDS = {
    r"∂|\\partial|\b\w_(t|xx|zz) *=.*_(xx|zz)\b": "partial derivatives are not supported: a model has one variable.",
    r"\b[Dd] ?(_\w+)?\^ ?[({]?(0?\.\d|1/\d|α|alpha)|\bcaputo\b": "fractional derivatives are not supported.",
    r"\b(delay|lag) *\(": "delays are not supported.",
    r"\w\[ *(\d+|[i-n]) *([-+] *\d+ *|\.\. *\w+ *)?\]": "arrays are not supported. Write each equation out.",
    r"\bat +[xzrηξ] *= *[\w.]+": "write a condition with its point in brackets, as in y(1) = 1 or y'(0) = 0.",
    r"\bd ?/ ?d\w+ *\([^()]*[*/]": (
        "a derivative of a product is not supported. Multiply it out, as in y'' + 2/x*y' for a sphere."
    ),
    r"^ *\w+\^ ?[({](iv|[3-8])[)}] *[-+=]": "write a derivative with primes, or as d^4y/dx^4.",
    r"^ *\w+'*\([^()=]*\) *= *\w+'*\([^()=]*\) *=(?!=)": "give each condition its own statement.",
    r"^ *(\w+ *: *)?(at|when|event)\b[ (].*:|^ *(next|limit) +\w|\b(pulse|squarepulse) *\(": (
        "events, which reset a state, are not supported. Write a dose as a short feed, as in "
        "if (mod(t, 24) < 0.1) then (10) else (0)."
    ),
}


def named_if_unsupported(error: InputError, text: str) -> InputError:
    """Only for a text that was refused, so no name is taken from the user."""
    for number, line in enumerate(text.split("\n"), start=1):
        for pattern, words in _KINDS.items():
            if found := re.search(pattern, line.partition("#")[0], re.I):
                return mistake(Place(number, found.start() + 1), words)
    return error
