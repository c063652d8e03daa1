import mpmath
import numpy as np
import pytest
import sympy

import solvers
from solvers.methods.perturbation import DEPTH, TAIL, R, rate_limit, symbolic_shape
from tests.helpers import slope

LAYER = sympy.exp(R - DEPTH)


def shape(n):
    outer, inner = symbolic_shape(n)
    return (outer.as_expr() + inner.as_expr() * LAYER).subs(TAIL, sympy.exp(-DEPTH))


@pytest.mark.parametrize("n", range(1, 9))
def test_each_generated_term_meets_its_equation_and_both_conditions(n):
    term = shape(n)
    assert sympy.expand(term.diff(R, 2) - term.diff(R) - shape(n - 1)) == 0
    assert sympy.expand((term.diff(R) - term).subs(R, 0)) == 0
    assert sympy.expand(term.diff(R).subs(R, DEPTH)) == 0


def test_the_second_term():
    assert sympy.expand(shape(2) - (R**2 / 2 + 2 * R + 2 + sympy.exp(-DEPTH) + (R - 2 * DEPTH - 3) * LAYER)) == 0


@pytest.mark.parametrize("eps", [1e-9, 1e-3, 0.05, 0.149, 0.151, 1, 10])
def test_doubles_against_the_exact_terms_in_60_digits(eps):
    points = [0, 0.4, max(1 - 2 * eps, 0.7), 1]
    result = solvers.solve("reverse-flow", eps=eps, k2=1.5, k4=0.5, k5=2, order=8, at=points)
    shapes = sympy.lambdify((R, DEPTH), [shape(n) for n in range(1, 9)], "mpmath")
    with mpmath.workdps(60):
        for index, z in enumerate(points):
            small = mpmath.mpf(eps)
            terms = [(n, small**n * g) for n, g in enumerate(shapes(z / small, 1 / small), start=1)]
            chi, theta = (
                1 + sum(1.5**n * g for n, g in terms),
                sum(-2 * (1.5**n - 0.5**n) * g for n, g in terms),
            )
            ours = [curve[index] for curve in result.curves["perturbation"].values()]
            assert ours == pytest.approx([float(chi), float(theta)], abs=1e-11)


def test_the_papers_series_levels_off_while_the_matched_one_falls_as_eps_squared():
    eps = np.array([1e-5, 1e-4, 1e-3])
    results = [solvers.solve("reverse-flow", eps=each, methods="perturbation,matched") for each in eps]
    for result in results:
        chi = {name: curve["chi"][-1] for name, curve in result.curves.items()}
        assert chi["perturbation"] - chi["reference"] == pytest.approx(6.1e-4, rel=0.01)
    assert slope(eps, [result.errors["matched"] for result in results]) == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize("eps", [0.12, 0.5, 10])
def test_the_series_converges_below_the_rate_limit_and_says_so_above(eps):
    def solve(share, order):
        return solvers.solve("reverse-flow", eps=eps, k2=share * rate_limit(eps), order=order)

    assert solve(0.8, 40).errors["perturbation"] < solve(0.8, 20).errors["perturbation"] / 50
    assert solve(1.2, 40).errors["perturbation"] > solve(1.2, 20).errors["perturbation"] * 20
    assert not solve(0.8, 2).warnings
    assert "diverges" in solve(1.2, 2).warnings[0]
