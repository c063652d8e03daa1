"""Elementary functions that SymPy prints but does not reason about.

SymPy's own ones simplify their arguments and ask whether they are real. On nested input that can take
exponential time, and it can cancel away the very singularity that a user should be told about.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy


class Inert(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        if type(self).__name__ == "power":
            base, exponent = self.args
            return exponent * _power(base, exponent - 1) if argindex == 1 else self * INERT["log"](base)
        return _DERIVATIVES[type(self).__name__](self.args[0], self)

    def simpler(self) -> sympy.Expr | None:
        """The same in terms of functions that have a series rule, if this one has none."""
        rule = _SIMPLER.get(type(self).__name__)
        return rule(*self.args) if rule else None

    def _eval_evalf(self, precision: int) -> None:
        return None

    def _pythoncode(self, printer: Any) -> str:
        return f"{type(self).__name__}_({', '.join(map(printer._print, self.args))})"

    _numpycode = _pythoncode


def _step(x: Any) -> Any:
    return np.heaviside(x, 1.0)


def _root(base: float, exponent: float, core: float) -> float:
    if base >= core or exponent <= 0 or exponent % 1 == 0:
        return math.pow(base, exponent)
    return base / core * math.pow(core, exponent)


def _roots(base: Any, exponent: Any, core: Any) -> Any:
    straight = (base < core) & (exponent > 0) & (exponent % 1 != 0)
    return np.where(straight, base / core * np.float_power(core, exponent), np.float_power(base, exponent))


# name: (for floats, for arrays)
_NUMERIC: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    **{
        name: (getattr(math, name), getattr(np, name))
        for name in ["exp", "log", "log10", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
    },
    **{
        f"a{name}": (getattr(math, f"a{name}"), getattr(np, f"arc{name}"))
        for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
    },
    "power": (math.pow, np.float_power),
    # A power whose base may run out. Below `core`, the base's own uncertainty, it is the straight line through zero.
    "root": (_root, _roots),
    "group": (operator.pos, operator.pos),  # a sum that is added up on its own
    "Abs": (abs, np.abs),
    "sign": (np.sign, np.sign),
    "step": (_step, _step),
    "min": (min, np.minimum),
    "max": (max, np.maximum),
}
INERT: dict[str, Any] = {name: type(name, (Inert,), {"__module__": __name__}) for name in _NUMERIC}
ON_FLOATS = {f"{name}_": pair[0] for name, pair in _NUMERIC.items()}
ON_ARRAYS = {f"{name}_": pair[1] for name, pair in _NUMERIC.items()}

_power, _abs, _half = INERT["power"], INERT["Abs"], sympy.S.Half
_DERIVATIVES: dict[str, Callable[[sympy.Expr, sympy.Expr], sympy.Expr]] = {
    "exp": lambda x, f: f,
    "sqrt": lambda x, f: _half / f,
    "log10": lambda x, f: 1 / (x * math.log(10)),
    "group": lambda x, f: sympy.S.One,
    "log": lambda x, f: 1 / x,
    "sin": lambda x, f: INERT["cos"](x),
    "cos": lambda x, f: -INERT["sin"](x),
    "tan": lambda x, f: 1 + f**2,
    "sinh": lambda x, f: INERT["cosh"](x),
    "cosh": lambda x, f: INERT["sinh"](x),
    "tanh": lambda x, f: 1 - f**2,
    "asin": lambda x, f: _power(1 - x**2, -_half),
    "acos": lambda x, f: -_power(1 - x**2, -_half),
    "atan": lambda x, f: 1 / (1 + x**2),
    "asinh": lambda x, f: _power(x**2 + 1, -_half),
    "acosh": lambda x, f: _power(x**2 - 1, -_half),
    "atanh": lambda x, f: 1 / (1 - x**2),
}
_SIMPLER: dict[str, Callable[..., sympy.Expr]] = {
    "group": lambda x: x,
    "sqrt": lambda x: _power(x, _half),
    "log10": lambda x: INERT["log"](x) / sympy.Float(math.log(10), 17),
    "step": lambda x: (1 + INERT["sign"](x)) / 2,
    "min": lambda a, b: (a + b - _abs(a - b)) / 2,
    "max": lambda a, b: (a + b + _abs(a - b)) / 2,
}
