import numpy as np
import pytest

import solvers


def test_coefficients():
    terms = solvers.coefficients("cstr")
    a = [0.2, 0.4721428882, -0.2684972268, 0.1024406549, -0.0298264361, 0.0072179470, -0.0015711057]
    b = [1.5, 0.1574404632, -0.0356894020, 0.0020429674, 0.0014375665, -0.0007016374, 0.0002264683]
    assert terms["X"] == pytest.approx(a, abs=6e-11)
    assert terms["Y"] == pytest.approx(b, abs=6e-11)


def test_reference_and_series():
    curves = solvers.solve("cstr", at=[0.28, 1.4]).curves
    assert curves["reference"]["X"] == pytest.approx([0.3132269812, 0.5309505272], abs=6e-11)
    assert curves["reference"]["Y"] == pytest.approx([1.541337857, 1.659027735], abs=6e-10)
    assert curves["agm"]["X"][1] == pytest.approx(0.5282515538, abs=6e-11)
    assert curves["agm"]["Y"][1] == pytest.approx(1.659525505, abs=6e-10)


@pytest.mark.parametrize("values", [{"beta": -1}, {"variant": "printed"}])
def test_the_equation_as_printed(values):
    assert solvers.coefficients("cstr", values)["Y"][1] == pytest.approx(0.1342262, abs=6e-8)


def test_without_reaction_the_tank_is_linear():
    result = solvers.solve("cstr", alpha0=0, t_end=9)
    settled = 2.6 / 1.5
    assert result.curves["reference"]["X"] == pytest.approx(0.7 - 0.5 * np.exp(-result.axis), abs=1e-11)
    expected = settled + (1.5 - settled) * np.exp(-1.5 / 2.4 * result.axis)
    assert result.curves["reference"]["Y"] == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(("start", "settled"), [(0.39, 0.20064945), (0.41, 8.86520728)])
def test_two_stable_states_either_side_of_the_unstable_one(start, settled):
    values = {"Xf": 10, "K0": 5, "alpha0": 200, "beta": 0, "X0": start, "Y0": 2.6 / 1.5, "t_end": 40}
    reference = solvers.solve("cstr", values).curves["reference"]
    assert (reference["X"][-1], reference["Y"][-1]) == pytest.approx((settled, 1.73333333), abs=1e-8)
