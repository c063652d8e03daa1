import numpy as np
import pytest
from scipy.integrate import solve_ivp

from solvers.kernel.collocation import tableau
from solvers.reference.compiled import compiled_reference
from tests.helpers import case

HIRES = """
a' = -1.71*a + 0.43*b + 8.32*c + 0.0007
b' = 1.71*a - 8.75*b
c' = -10.03*c + 0.43*d + 0.035*e
d' = 8.32*b + 1.71*c - 1.12*d
e' = -1.745*e + 0.43*f + 0.43*g
f' = -k*f*h + 0.69*d + 1.71*e - 0.43*f + 0.69*g
g' = k*f*h - 1.81*g
h' = -k*f*h + 1.81*g
a(0) = 1\nb(0) = 0\nc(0) = 0\nd(0) = 0\ne(0) = 0\nf(0) = 0\ng(0) = 0\nh(0) = 0.0057\nk = 280"""


@pytest.mark.parametrize("stages", [3, 5, 7])
def test_the_quadrature_has_order_two_stages_less_one(stages):
    method = tableau(stages)
    weights = np.linalg.inv(method.inverse)[-1]
    errors = [abs(weights @ method.nodes**k - 1 / (k + 1)) for k in range(2 * stages)]
    assert max(errors[:-1]) < 1e-14 < 1e-9 < errors[-1]


def test_hires_against_scipy_and_whatever_its_neighbours():
    one, at = case("model", equations=HIRES), np.linspace(0, 321.8122, 9)[:, None]
    batch = one.batch({"k": np.geomspace(280, 28_000, 40)})
    found = compiled_reference(batch, at * np.ones(40), stiff=True)
    for index in (0, 39):
        own = batch.take([index])
        truth = solve_ivp(
            own.system.right_hand_side(own.first()),
            at[[0, -1], 0],
            own.start[:, 0],
            "Radau",
            at[:, 0],
            rtol=1e-12,
            atol=1e-16,
        ).y
        assert (np.abs(found.values[..., index] - truth).max(axis=1) <= found.accuracy[:, index]).all()
        assert np.array_equal(compiled_reference(own, at, stiff=True).values[..., 0], found.values[..., index])
    assert (found.accuracy < 1e-8 * found.size).all()
