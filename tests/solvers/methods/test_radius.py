import numpy as np
import pytest
import sympy

from solvers.methods.taylor import Taylor
from solvers.model.batch import Batch
from solvers.model.system import TIME, System
from tests.helpers import case, column, scalar_problem, w, y


@pytest.mark.parametrize(
    ("rate", "start", "radius"),
    [
        (y**2, 0.25, 4), (-1e6 * y**2, 1, 1e-6), (1 + y**2, 0, np.pi / 2), (1 / y, 1, 0.5), (sympy.exp(y), 0, 1),
        (y * (1 - y), 0.1, np.hypot(np.log(9), np.pi)), (1 / (1 + (TIME - 1) ** 2), 0, np.sqrt(2)),
    ],
)  # fmt: skip
def test_known_singularities(rate, start, radius):
    assert Taylor().radius(scalar_problem(rate, start)) == pytest.approx(radius, rel=0.02)


@pytest.mark.parametrize(
    "rate",
    [
        -3 * y * sympy.exp(-TIME),
        y * sympy.log(10 / y),
        3 * y * sympy.cos(TIME),
        -0.7 * sympy.sqrt(y),
        -y,
        -1e4 * y,
        sympy.cos(TIME),
        TIME * y,
        TIME**2,
        TIME**40,
        sympy.S.Zero,
    ],
    ids=str,
)
def test_an_entire_solution_has_no_radius(rate):
    assert Taylor().radius(scalar_problem(rate, 1)) == np.inf


@pytest.mark.parametrize("fast", [20, 50, 1e4])
def test_a_fast_state_does_not_hide_a_slow_ones_radius(fast):
    batch = Batch(System((y, w), (-fast * y, -(w**2)), (1, 1)), {"t_end": 2})
    assert Taylor().radius(batch) == pytest.approx(1, rel=0.02)


def test_coefficients_spoilt_by_rounding_are_owned_up_to():
    gompertz = scalar_problem(y * sympy.log(10 / y), 1, order=100)
    assert "Rounding spoils" in Taylor().remarks(gompertz, column(3))[0]
    assert Taylor().remarks(case("cstr", order=100).batch(), column(3)) == []


def test_the_papers_stirred_tank():
    assert Taylor().radius(case("cstr").batch()) == pytest.approx(2.68, abs=0.005)


def test_the_fixed_beds_complex_pair():
    # From the decay of 900 coefficients in 50-digit arithmetic.
    assert Taylor().radius(case("fixed-bed").batch()) == pytest.approx(1.693, rel=0.02)
