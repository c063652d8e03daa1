import mpmath
import numpy as np
import pytest

import solvers
from solvers.methods.pade import Pade, approximants
from tests.helpers import column, scalar_problem, y


@pytest.mark.parametrize("order", [1, 2, 5, 6, 11])
def test_against_mpmath(order):
    series = solvers.coefficients("cstr", order=order)["X"]
    with mpmath.workdps(40):
        above, below = mpmath.pade(series, order - order // 2, order // 2) if order > 1 else (series, [1])
        expected = float(mpmath.polyval(above[::-1], 1.4) / mpmath.polyval(below[::-1], 1.4))
    ours = solvers.solve("cstr", order=order, methods="pade").curves["pade"]["X"][-1]
    assert ours == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("order", [2, 9, 40, 100])
def test_a_rational_solution_is_recovered_with_no_spurious_pole(order):
    at = column(0, 1, 50)
    curves = Pade().evaluate(scalar_problem(-3 * y**2, 1, order), at, applied=True)
    assert curves.values[0] == pytest.approx(1 / (1 + 3 * at), rel=1e-11)
    assert curves.applied[0] == pytest.approx(-3 / (1 + 3 * at) ** 2, rel=1e-10)
    assert not curves.unbounded[0]


def test_noise_makes_no_pole_in_range():
    noisy = (-1.0) ** np.arange(31) + 1e-15 * np.random.default_rng(0).normal(size=(50, 31))
    assert np.isinf(approximants(noisy, np.full(50, 10.0)).pole).all()


def test_a_real_pole_in_range_is_flagged_even_between_the_points():
    batch = scalar_problem(y**2, 1, 6)
    assert Pade().evaluate(batch, column(0, 2)).unbounded[0]
    assert "real pole at t = 1," in Pade().remarks(batch, column(0, 2))[0]
    assert not Pade().evaluate(batch, column(0, 0.9)).unbounded[0]


def test_it_reaches_past_the_radius_of_convergence():
    errors = solvers.solve("cstr", order=16, t_end=5, methods="agm,pade").errors
    assert errors["pade"] < 1e-5
    assert errors["agm"] > 0.1


def test_series_that_start_with_zeros_or_are_zero():
    assert solvers.solve("batch", methods="pade").errors["pade"] < 1e-4
    assert solvers.solve("batch", k1=0, methods="pade").errors["pade"] == 0
