import numpy as np
import pytest
import sympy

from solvers.methods.taylor import Taylor
from solvers.system import TIME
from tests.helpers import case, scalar_problem, y


@pytest.mark.parametrize(
    ("rate", "start", "radius"),
    [
        (y**2, 0.25, 4), (-1e6 * y**2, 1, 1e-6), (1 + y**2, 0, np.pi / 2), (1 / y, 1, 0.5), (sympy.exp(y), 0, 1),
        (y * (1 - y), 0.1, np.hypot(np.log(9), np.pi)), (1 / (1 + (TIME - 1) ** 2), 0, np.sqrt(2)),
    ],
)  # fmt: skip
def test_known_singularities(rate, start, radius):
    assert Taylor().radius(scalar_problem(rate, start)) == pytest.approx(radius, rel=0.02)


@pytest.mark.parametrize("rate", [-y, -1e4 * y, sympy.cos(TIME), TIME * y, TIME**2, sympy.S.Zero], ids=str)
def test_an_entire_solution_has_no_radius(rate):
    assert Taylor().radius(scalar_problem(rate, 1)) == np.inf


def test_the_papers_stirred_tank():
    assert Taylor().radius(case("cstr").batch()) == pytest.approx(2.68, abs=0.005)
