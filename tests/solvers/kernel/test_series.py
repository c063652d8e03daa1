import mpmath
import numpy as np
import pytest
import sympy

from solvers.methods.taylor import Taylor
from solvers.model.batch import Batch
from solvers.model.system import TIME as t
from solvers.model.system import System, symbols
from tests.helpers import scalar_problem, y

p = symbols("p")
inner = t / 3 + t**2 / 5 + sympy.Rational(1, 4)
FUNCTIONS = "exp log sin cos tan sinh cosh tanh asin acos atan asinh atanh sqrt Abs"
EXPRESSIONS = [getattr(sympy, name)(inner) for name in FUNCTIONS.split()] + [
    sympy.acosh(inner + 1), sympy.Abs(inner - 1), inner**5, inner**-3, inner**p, inner ** sympy.Rational(-3, 2),
    p**inner, inner**inner, p / inner, p * (t + 1) * (t + 2) / (t + 3) / inner, p * (t + p * (inner - 2)), t, p,
    sympy.exp(inner) * sympy.exp(-2 * inner), sympy.sin(inner) * sympy.cos(inner), inner**70,
]  # fmt: skip


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=str)
def test_every_operation_against_mpmath(expression):
    ours = Taylor().coefficients(scalar_problem(expression, 0, order=13, p=1.7))[0, 1:, 0] * np.arange(1, 14)
    with mpmath.workdps(40):
        theirs = mpmath.taylor(sympy.lambdify(t, expression.subs(p, 1.7), "mpmath"), 0, 12, chop=False)
    assert ours == pytest.approx(np.array(theirs, dtype=float), rel=1e-10, abs=1e-14 * np.abs(ours).max())


def test_a_whole_power_works_where_its_base_is_zero():
    tangent = Taylor().coefficients(scalar_problem(1 + y**2, 0, order=7))[0, :, 0]
    assert tangent == pytest.approx([0, 1, 0, 1 / 3, 0, 2 / 15, 0, 17 / 315])


def test_a_series_that_does_not_exist_is_not_finite():
    assert not np.isfinite(Taylor().coefficients(scalar_problem(1 + sympy.sqrt(y), 0, order=3))).all()


def test_the_vector_exponential_over_its_whole_range():
    x = np.append(np.random.default_rng(0).uniform(-745, 709.7, 4000), [0, -800, 800, np.inf, -np.inf, np.nan])
    ours = Taylor().coefficients(Batch(System((y,), (sympy.exp(y),), (p,)), {"p": x, "order": 1}, len(x)))[0, 1]
    with np.errstate(over="ignore"):
        assert ours == pytest.approx(np.exp(x), rel=4e-16, abs=1e-323, nan_ok=True)
