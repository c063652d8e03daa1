import numpy as np
import pytest

import solvers
from solvers.analysis.peak import find_peak


def test_check_values():
    curves = solvers.solve("batch", at=[1, 10]).curves
    reference = [
        [0.4516751275, 0.0470541278], [1.2623380791, 0.2379271591],
        [0.3589878240, 0.1438189035], [0.1893370484, 0.8091269687],
    ]  # fmt: skip
    ham = [[0.4513492815, 0.0464473951], [1.2632266998, 0.2271206178], [0.3605281369, 0.1342258276]]
    assert np.abs(np.array(list(curves["reference"].values())) - reference).max() < 6e-11
    assert np.abs(np.array(list(curves["ham"].values()))[:3] - ham).max() < 6e-11


@pytest.mark.parametrize(("values", "error"), [({}, 1.1e-2), ({"hbar": -0.4, "beta": 0.1}, 3.3e-4)])
def test_largest_error(values, error):
    assert solvers.solve("batch", values).errors["ham"] == pytest.approx(error, rel=0.02)


def test_the_flat_hbar_curve_hides_a_large_error():
    curves = solvers.solve("batch", hbar=-1).curves
    assert max(np.abs(curves["ham"][s] - curves["reference"][s]).max() for s in "ABC") == pytest.approx(235, abs=0.5)


def test_the_reference_keeps_both_invariants():
    a, b, c, d = solvers.solve("batch", A0=1.3, B0=4, k1=3, k2=0.2, t_end=50).curves["reference"].values()
    assert b - 2 * a - c == pytest.approx(np.full(65, 1.4), abs=1e-10)
    assert a + c + d == pytest.approx(np.full(65, 1.3), abs=1e-10)


def test_excess_b_remains_while_the_series_decays():
    result = solvers.solve("batch", B0=3, t_end=300)
    assert result.curves["reference"]["B"][-1] == pytest.approx(1)
    assert result.curves["ham"]["B"][-1] == pytest.approx(0, abs=1e-9)
    assert "B stays above 1 " in result.warnings[0]


@pytest.mark.parametrize("end", [10, 5000])
@pytest.mark.parametrize(("k1", "height"), [(0.5, 1 / np.e), (1, 0.5), (0.25, 0.25)])
def test_the_peak_of_c_has_a_closed_form(k1, height, end):
    def curve(times):
        return solvers.solve("batch", k1=k1, at=times, methods=[]).curves["reference"]["C"]

    peak = find_peak(curve, np.linspace(0, end, 65))
    assert peak.height == pytest.approx(height, abs=1e-9)
    there = solvers.solve("batch", k1=k1, at=[peak.position]).curves["reference"]
    assert k1 * there["A"] == pytest.approx(0.5 * there["C"], rel=1e-6)


def test_a_curve_that_only_rises_has_no_peak():
    assert find_peak(np.tanh, np.linspace(0, 50, 65), 1e-10) is None
