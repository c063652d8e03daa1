import numpy as np
import pytest
import sympy

from tests.helpers import cell, typed


@pytest.mark.parametrize("order", [1, 2, 5])
def test_against_the_iterates_in_symbols(order):
    t = sympy.Symbol("t")
    iterate = sympy.Poly(1, t)
    for _ in range(order):
        iterate = 1 - (iterate**2).integrate()
    result = typed("y' = -y^2 | y(0) = 1", methods=["vim"], order=order, t_end=3)
    assert result.curves["vim"]["y"] == pytest.approx(
        [float(iterate(sympy.Rational(x))) for x in result.axis], rel=1e-11, abs=1e-13
    )


def test_a_second_order_equation_gains_two_powers_an_iteration():
    result = typed("y'' = -y | y(0) = 0 | y'(0) = 1", methods=["vim"], order=2, at=[1.5])
    assert result.curves["vim"]["y"][0] == pytest.approx(1.5 - 1.5**3 / 6 + 1.5**5 / 120, abs=1e-14)


def test_a_narrow_dose_is_not_missed_between_the_points_asked_for():
    text = "y' = 1000*(0.7 < t < 0.701) - k*y | y(0) = w | w = 0 | k = 0.5"
    assert typed(text, methods=["vim"], order=20, at=[2]).curves["vim"]["y"][0] == pytest.approx(
        2000 * (np.exp(-0.5 * 1.299) - np.exp(-0.65)), rel=1e-9
    )


def test_a_cell_of_the_map_is_the_single_case():
    text = "y' = -k*y/(w + y) | y(0) = 1 | k = 1 | w = 1"
    assert cell(text, "k", "w", order=3, method="vim") == pytest.approx(
        typed(text, order=3, methods=["vim"]).errors["vim"], rel=1e-6
    )
