import numpy as np

import solvers
from solvers.api import case_of
from solvers.model.batch import Batch
from solvers.model.system import System, symbols

y, w = symbols("y w")


def case(reactor, **values):
    return case_of(reactor, values, {})


def scalar_problem(rate, start, order=10, **values):
    """One case of y' = rate."""
    return Batch(System((y,), (rate,), (start,)), {"order": order, **values})


def column(*points):
    return np.array(points, dtype=float).reshape(-1, 1)


def slope(x, errors):
    """The observed order: the slope on log axes."""
    return np.polyfit(np.log(x), np.log(errors), 1)[0]


def random_slider_values(reactor, random):
    """A point of the sliders' whole range, often at its very ends."""
    values = {}
    for each in reactor.parameters:
        low, high = each.slider
        share = float(np.clip(random.uniform(-0.15, 1.15), 0, 1))
        value = low * (high / low) ** share if each.log else low + (high - low) * share
        values[each.key] = round(value) if each.integer else min(max(value, low), high)
    return values | {choice.key: str(random.choice(list(choice.options))) for choice in reactor.choices}


def typed(text, parameters=None, **options):
    """Solve a model whose lines are separated by " | "."""
    return solvers.solve("model", {"equations": text.replace(" | ", "\n"), **(parameters or {})}, **options)


def cell(text, x, y, **options):
    """The cell of a map that lies at the model's own values."""
    text = text.replace(" | ", "\n")
    own = case("model", equations=text)
    ranges = {f"{name}_range": (own[key], 1.1 * own[key]) for name, key in (("x", x), ("y", y))}
    return solvers.error_map("model", x, y, equations=text, n=2, **ranges, **options).error[0, 0]


def pellet(source, s=2, surface=1, more=""):
    """y'' + s/x y' = source, with y'(0) = 0."""
    return f"y'' + {s}/x*y' = {source} | y'(0) = 0 | y(1) = {surface}" + f" | {more}" * bool(more)
