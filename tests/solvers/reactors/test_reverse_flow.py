import mpmath
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import solvers


def outlet(name="perturbation", **values):
    return [curve[-1] for curve in solvers.solve("reverse-flow", values).curves[name].values()]


@pytest.mark.parametrize(
    ("eps", "exact", "second", "printed"),
    [
        (1e-6, [0.8555592112, 0.1100024657], [0.8561680243, 0.1086777749], 0.8561680730),
        (0.1, [0.8573847849, 0.1073954773], [0.8583582510, 0.1052898017], 0.8644423726),
    ],
)
def test_check_values(eps, exact, second, printed):
    assert outlet("reference", eps=eps) == pytest.approx(exact, abs=6e-11)
    assert outlet(eps=eps, order=1) == pytest.approx([0.844, 0.1275], abs=1e-14)
    assert outlet(eps=eps) == pytest.approx(second, abs=6e-11)
    assert outlet(eps=eps, variant="printed")[0] == pytest.approx(printed, abs=6e-11)


def test_equal_rates():
    assert outlet("reference", eps=0.1, k4=0.156)[1] == pytest.approx(0.1063690163, abs=6e-11)


def textbook(eps, k2, k4, k5, points):
    """Particular plus homogeneous solutions, with the constants from the boundary conditions."""
    eps, k2, k4 = mpmath.mpf(eps), mpmath.mpf(k2), mpmath.mpf(k4) + mpmath.mpf(10) ** -50

    def modes(k, feed, forced):
        roots = [((1 + sign * mpmath.sqrt(1 + 4 * eps * k)) / (2 * eps), int(sign > 0)) for sign in (-1, 1)]

        def conditions(m, origin):
            return mpmath.matrix([(1 - eps * m) * mpmath.exp(-m * origin), m * mpmath.exp(m * (1 - origin))])

        right = mpmath.matrix([feed, 0]) - sum((c * conditions(*root) for c, root in forced), mpmath.zeros(2, 1))
        weights = mpmath.lu_solve(mpmath.matrix([list(conditions(*root)) for root in roots]).T, right)
        return [*forced, *zip(weights, roots, strict=True)]

    chi = modes(k2, 1, [])
    theta = modes(k4, 0, [(c * k5 / (k4 - k2), root) for c, root in chi])
    return [
        [float(sum(c * mpmath.exp(m * (mpmath.mpf(z) - o)) for c, (m, o) in own)) for z in points]
        for own in (chi, theta)
    ]


RATES = st.one_of(st.just(0.0), st.floats(-6, 3).map(lambda power: 10**power))


@given(st.floats(-9, 1), RATES, st.one_of(RATES, st.none()), st.floats(-16, -1), st.sampled_from([0, 0.1275, 10]))
@example(-9, 0.156, None, -30, 10)
@example(1, 0.0, 0.0, -2, 10)
@example(1, 0.0, None, -2.001, 10)
@example(-3, 1.0, None, -1.999, 10)
def test_the_closed_form_against_120_digits(log_eps, k2, k4, log_gap, k5):
    eps, k4 = 10**log_eps, min(k2 + 10**log_gap, 1e3) if k4 is None else k4
    points = [0, 0.3, max(1 - 3 * eps, 0.5), max(1 - eps / 4, 0.9), 1]
    ours = solvers.solve("reverse-flow", eps=eps, k2=k2, k4=k4, k5=k5, at=points, methods=[])
    with mpmath.workdps(120):
        error = np.abs(np.array(list(ours.curves["reference"].values())) - textbook(eps, k2, k4, k5, points)).max()
    assert error <= ours.reference_accuracy < 1e-10


@pytest.mark.parametrize("eps", [1e-9, 1e-6, 1e-3, 0.1, 10])
@pytest.mark.parametrize("k2", [0, 0.156, 10])
def test_the_numerical_solution_agrees(eps, k2):
    assert solvers.solve("reverse-flow", eps=eps, k2=k2, methods="bvp").errors["bvp"] < 1e-6


def test_errors_are_measured_inside_the_layer_too():
    axis = solvers.solve("reverse-flow").axis
    assert np.isin(np.linspace(0, 1, 65), axis).all()
    assert np.count_nonzero((axis > 1 - 1e-5) & (axis < 1)) >= 8
