"""Boundary-value references against closed forms, published values and manufactured solutions."""

import mpmath
import numpy as np
import pytest
import sympy
from scipy import special

import solvers
from dashboard.links.query import pairs_of
from dashboard.pages.catalogue import PAGES
from solvers.reference.boundary.check import disagreement
from solvers.reference.boundary.search import Search
from solvers.reference.boundary.sharpening import finished
from tests.helpers import case, pellet, typed
from tests.web import study

WEISZ_HICKS = pellet("phi^2*y*exp(g*b*(1-y)/(1 + b*(1-y)))", more="phi = 0.6 | g = 40 | b = 0.2 | eta = 3*y'(1)/phi^2")
DISPERSION = "y'' = Pe*(y' + R*y^n) | y'(0) = Pe*(y(0) - 1) | y'(1) = 0 | Pe = 1 | R = 2 | n = 2"
X = np.linspace(0, 1, 21)


def reference(text, at, output="y", **values):
    return typed(text, values, methods=[], at=at).curves["reference"][output]


def assert_within_its_accuracy(result, truth, wanted=1e-9):
    for name, exact in truth.items():
        accuracy, size = result.reference_accuracies[name], np.abs(exact).max()
        assert np.abs(result.curves["reference"][name] - exact).max() <= accuracy + 1e-14 * size
        assert accuracy <= wanted * size


@pytest.mark.parametrize(("s", "eta"), [(0, 0.4820137900), (1, 0.6977746580), (2, 0.8059720811)])
def test_thiele(s, eta):
    result = typed(pellet("phi^2*y", "s", more=f"phi = 2 | s = {s} | eta = (s + 1)*y'(1)/phi^2"))
    assert (result.numbers["eta"]["reference"], result.solutions) == (pytest.approx(eta, abs=1e-10), 1)


def test_a_second_order_reaction():
    result = typed(pellet("2*y^2", more="eta = 3*y'(1)/2"), at=[0])
    assert result.curves["reference"]["y"][0] == pytest.approx(0.76834655, abs=5e-9)
    assert result.numbers["eta"]["reference"] == pytest.approx(0.81539073, abs=5e-9)


@pytest.mark.parametrize(
    ("index", "centre", "eta"),
    [(1, 8.468791e-5, 17.260472), (2, 0.36363044, 3.8203929), ("auto", 0.90714019, 1.2824437)],
)
def test_weisz_and_hicks(index, centre, eta):
    result = typed(WEISZ_HICKS, {"solution.index": index}, at=[0])
    assert result.solutions == 3
    assert "3 solutions were found, and there may be more" in result.warnings[0]
    assert result.curves["reference"]["y"][0] == pytest.approx(centre, rel=1e-7)
    assert result.numbers["eta"]["reference"] == pytest.approx(eta, rel=1e-7)


def test_past_ignition_the_default_is_reached_through_both_folds():
    result = typed(WEISZ_HICKS, {"phi": 0.75}, at=[0])
    assert (result.solutions, result.curves["reference"]["y"][0] < 1e-4) == (1, True)


def test_a_solution_that_was_not_found_is_not_replaced():
    result = typed(WEISZ_HICKS, {"solution.index": 4})
    assert "solution 4 was asked for, and only 3 were found" in result.verdict
    assert np.isnan(result.curves["reference"]["y"]).all()


@pytest.mark.parametrize(
    ("s", "critical", "shown"), [(0, 0.8784576798, "0.878458"), (1, 2, "2."), (2, 3.3219921183, "3.32199")]
)
def test_frank_kamenetskii(s, critical, shown):
    text = pellet("-d*exp(y)", s, 0, "d = 1")
    assert typed(text, {"d": critical * (1 - 1e-6)}).solutions == 2
    past = typed(text, {"d": critical * (1 + 1e-6)})
    assert (past.solutions, "no solution was found" in past.verdict) == (0, True)
    assert f"The last one is at d = {shown}" in typed(text, {"d": 5}).verdict


def test_bratu():
    text = "y'' = -exp(y) | y(0) = 0 | y(1) = 0"
    found = [reference(text, [0.5], **{"solution.index": index})[0] for index in ("auto", 1, 2)]
    assert found == pytest.approx([0.1405392144, 0.1405392144, 4.0914672462], abs=1e-10)


def test_axial_dispersion():
    assert reference(DISPERSION, [1], n=1, Pe=5)[0] == pytest.approx(0.2044075244, abs=1e-10)
    assert reference(DISPERSION, [1])[0] == pytest.approx(0.45758869, abs=5e-9)


def test_hatta():
    assert -reference("y'' = 4*y | y(0) = 1 | y(1) = 0", [0], "y'")[0] == pytest.approx(2.0746294415, abs=1e-10)


def test_a_thiele_modulus_of_1000():
    x = np.append(1 - np.geomspace(0.9, 1e-6, 60), 1)
    y = np.exp(1000 * (x - 1)) / x
    assert_within_its_accuracy(typed(pellet("1e6*y"), methods=[], at=x), {"y": y, "y'": y * (1000 - 1 / x)})
    # With next to nothing at the centre, a slab's first integral gives the flux.
    assert reference(pellet("1e6*y^2", 0), [1], "y'")[0] == pytest.approx(1000 * np.sqrt(2 / 3), rel=1e-9)


def test_a_peclet_number_of_a_million():
    z = np.append(1 - np.geomspace(1, 1e-8, 60), 1)
    exact = solvers.solve("reverse-flow", eps=1e-6, k2=2, methods=[], at=z).curves["reference"]["chi"]
    assert_within_its_accuracy(typed(DISPERSION, {"Pe": 1e6, "n": 1}, methods=[], at=z), {"y": exact})
    # The first correction to plug flow, for a second-order reaction.
    assert reference(DISPERSION, [1], Pe=1e6)[0] == pytest.approx(1 / 3 + 4 * np.log(3) / 9e6, abs=1e-10)


def test_dead_cores():
    x = np.linspace(0, 1, 201)
    out = np.maximum(x, 0.5)
    result = typed(pellet("12*step(y)", more="eta = 3*y'(1)/12"), methods=[], at=x)
    assert_within_its_accuracy(result, {"y": 2 * out**2 + 0.5 / out - 1.5, "y'": 4 * out - 0.5 / out**2})
    assert result.numbers["eta"]["reference"] == pytest.approx(0.875, abs=1e-9)
    assert "dead core, from about x = 0 to x = 0.5" in " ".join(result.warnings)
    depth = np.maximum(x - 1 + 1 / np.sqrt(3), 0)
    result = typed(pellet("36*sqrt(y)", 0, more="eta = y'(1)/36"), methods=[], at=x)
    assert_within_its_accuracy(result, {"y": 9 * depth**4, "y'": 36 * depth**3})
    assert result.numbers["eta"]["reference"] == pytest.approx(0.19245009, abs=5e-9)


@pytest.mark.parametrize("source", ["if (y > 0) then (8) else (0)", "8*step(y)", "if (y <= 0) then (0) else (8)"])
def test_a_dead_core_in_the_middle_however_it_is_written(source):
    x = np.linspace(0, 3, 61)
    result = typed(f"y'' = {source} | y(0) = 1 | y(3) = 4", methods=[], at=x)
    assert_within_its_accuracy(result, {"y": 4 * np.maximum(0.5 - x, 0) ** 2 + 4 * np.maximum(x - 2, 0) ** 2})


def test_a_switch_that_the_solution_crosses():
    x = np.linspace(0, 2, 41)
    result = typed("y'' = 2*step(y) | y(0) = -1 | y(2) = 2", methods=[], at=x)
    assert_within_its_accuracy(result, {"y": x - 1 + np.maximum(x - 1, 0) ** 2})


def test_a_root_of_what_must_go_negative_is_no_solution():
    result = typed("y'' = 30 + sqrt(y) | y(0) = 1 | y(1) = 1")
    assert (result.solutions, "negative" in result.verdict) == (0, True)


def test_no_solution_lies_beyond_a_pole():
    for phi in (1, 10, 100):
        result = typed(pellet("phi^2*y/(0.001 + y)", more=f"phi = {phi}"), methods=[])
        assert (result.solutions, result.curves["reference"]["y"].min() > -1e-12) == (1, True)
    assert typed("y'' = 5/y^2 | y(0) = 1 | y(1) = -1").solutions == 0


def test_a_solution_off_the_branch_from_no_reaction():
    result = typed("y'' = -30*y*(1 - y) | y(0) = 0 | y(1) = 0", {"solution.index": 2}, at=[0, 0.5])
    slope, top = result.curves["reference"]["y'"][0], result.curves["reference"]["y"][1]
    assert top > 0.5
    assert slope**2 / 2 == pytest.approx(30 * (top**2 / 2 - top**3 / 3), rel=1e-10)


@pytest.mark.parametrize(
    ("text", "x", "exact"),
    [
        ("y'' = y^3 - 8 | y'(0) = 0 | y'(1) = 0", X, 2 + 0 * X),
        ("y'' = y - sin(2*pi*x) | y(0) = y(1) | y'(0) = y'(1)", X, np.sin(2 * np.pi * X) / (1 + 4 * np.pi**2)),
        ("y'''' = 24 | y(0) = 0 | y'(0) = 0 | y(L) = 0 | y'(L) = 0 | L = 2", 2 * X, (2 * X * (2 * X - 2)) ** 2),
        ("y'' + y'/r = 0 | y(1) = 0 | y'(3) = (1 - y(3))/3", 1 + 2 * X, np.log(1 + 2 * X) / (1 + np.log(3))),
        ("y'' = 0 | y(0) = 0 | y'(1) = 2 - y(1)^4", X, X),
        ("y' = v | v' = -y | y(0) = 0 | y(1) = 1", X, np.sin(X) / np.sin(1)),
        ("dy/dz = -y | z = 0 .. 1 | y(1) = 1", X, np.exp(1 - X)),
        ("y'' = y | flux = -2*y' | flux(0) = 0 | y(1) = 1", X, np.cosh(X) / np.cosh(1)),
        (pellet("9*y", 1), X, special.i0(3 * X) / special.i0(3)),
        ("y'' = if (x < 0.3) then (2) else (0) | y'(0) = 0 | y(1) = 0.51", X, X**2 - np.maximum(X - 0.3, 0) ** 2),
        ("y'' = 1e4*exp(-(1e4*(x - 0.37))^2) | y'(0) = 0 | y(1) = 0", X, np.sqrt(np.pi) * (np.maximum(X, 0.37) - 1)),
        ("0.01*y'' = y*y' | y(-1) = tanh(50) | y(0) = 0", X - 1, -np.tanh(50 * (X - 1))),
    ],
)
def test_conditions_of_any_kind(text, x, exact):
    assert_within_its_accuracy(typed(text, methods=[], at=x), {"y": exact})


def test_twelve_coupled_states():
    rates = {"a": "4*a^2", "b": "b - 4*a^2", "c": "2*c*d - b", "d": "2*c*d - b", "e": "-2*c*d", "g": "-2*c*d + b"}
    lines = [f"{name}'' = {rate} | {name}'(0) = 0 | {name}(1) = {int(name == 'a')}" for name, rate in rates.items()]
    found = typed(" | ".join(lines), methods=["taylor", "adm"], at=X).curves["reference"]
    assert found["a"] + found["b"] + found["c"] + found["e"] == pytest.approx(1 + 0 * X, abs=1e-10)
    start = mpmath.mpf(found["a"][0])
    assert float(mpmath.odefun(lambda x, y: [y[1], 4 * y[0] ** 2], 0, [start, 0])(1)[0]) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("eps", [1e-6, 0.01, 1])
def test_the_reverse_flow_paper_typed_in_equals_its_own_page(eps):
    z, view = [0, 0.3, 1 - eps / 2, 1], study("reverse-flow", f"eps={eps}&k2=1.5").view
    equations = dict(pairs_of(PAGES["reverse-flow"].editable(view)))["equations"]
    ours = solvers.solve("reverse-flow", eps=eps, k2=1.5, at=z).curves["reference"]
    assert_within_its_accuracy(solvers.solve("model", equations=equations, at=z), ours)


@pytest.mark.parametrize("seed", range(24))
def test_a_manufactured_solution_is_within_the_stated_accuracy(seed):
    random, x = np.random.default_rng(seed), sympy.Symbol("x")
    a, b, c, k = (sympy.Rational(int(each), 100) for each in random.integers(50, 300, 4))
    s, order, steep = int(random.integers(3)), (2, 2, 3, 4)[seed % 4], round(10 ** random.uniform(0, 2.5))
    y = 2 + sympy.cos(3 * a * x**2) * b / 4 + (sympy.exp(steep * (x**2 - 1)) if order == 2 else c * x**5)
    law = [lambda u: k * u**3, lambda u: 5 * k * u / (1 + u), lambda u: k * sympy.exp(u / 4)][seed % 3]
    sign, slope = ("1", "1", "1/10", "-1")[seed % 4], sympy.diff(y, x)

    def value(n, at):
        return f"({float(sympy.diff(y, x, n).subs(x, at))!r})"

    radial = sympy.Add(*(s * term / x for term in sympy.Add.make_args(slope))) * int(order == 2)
    source = sympy.diff(y, x, order) + radial - sympy.Rational(sign) * law(y)
    left = "y" + "'" * order + f" + {s}/x*y'" * (order == 2)
    conditions = [
        "y'(0) = 0",
        f"y'(1) + 2*y(1) = {value(1, 1)} + 2*{value(0, 1)}",
        f"y(0) = {value(0, 0)}",
        f"y''(1) = {value(2, 1)}",
    ]
    text = f"{left} = ({sign})*({law(sympy.Symbol('y'))}) + {source}"
    points = np.linspace(0, 1, 401)
    result = typed(" | ".join([text, *conditions[:order]]), methods=[], at=points)
    truth = {name: sympy.lambdify(x, each)(points) for name, each in (("y", y), ("y'", slope))}
    assert_within_its_accuracy(result, truth)


def test_the_second_route_sees_a_wrong_solution():
    search = Search(case("model", equations=pellet("2*y^2").replace(" | ", "\n")).batch())
    right = finished(search, search.solutions().solutions[0])
    wrong = right._replace(unknowns=right.unknowns * (1 + 1e-6))
    assert disagreement(search, right).max() < 1e-11
    assert disagreement(search, wrong)[0] == pytest.approx(1e-6, rel=1e-3)


@pytest.mark.parametrize("small", [1e-5, 1e-6, 1e-8])
def test_michaelis_menten_near_zero_order(small):
    """A slab has a first integral, and next to nothing is left at its centre."""
    flux = np.sqrt(200 * (1 - small * np.log1p(1 / small)))
    assert reference(pellet(f"100*y/({small} + y)", 0), [1], "y'")[0] == pytest.approx(flux, rel=1e-9)
    result = typed(pellet("12*y/(K + y)", more=f"K = {small} | eta = y'(1)/4"), methods=[])
    assert (result.solutions, result.numbers["eta"]["reference"]) == (1, pytest.approx(0.875, abs=20 * small))
