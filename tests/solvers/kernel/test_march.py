import numpy as np
import pytest
import sympy

from solvers.kernel.march import Stepping, march
from solvers.model.batch import Batch
from solvers.model.system import TIME, System, symbols
from tests.helpers import column, scalar_problem, y

RULE = Stepping(order=16, probe=16, tolerance=1e-12, max_steps=2000, max_defect=1e-9)
k = symbols("k")
LOGISTIC = System((y,), (k * y * (1 - y),), (sympy.Rational(1, 100),))


def run(batch, at, **options):
    return march(batch.system.tape, batch.constants, batch.start, at, RULE, **options)


def test_each_case_has_its_own_points_and_steps():
    random = np.random.default_rng(1)
    rates = 10 ** random.uniform(-2, 2, 77)
    at = np.sort(random.choice(np.linspace(0, 5, 12), (20, 77)), axis=0)  # with repeats and zeros
    at[:, 3] = 0
    marched = run(Batch(LOGISTIC, {"k": rates}, 77), at, with_slopes=True)
    exact = 1 / (1 + 99 * np.exp(-rates * at))
    assert marched.finished.all()
    assert np.abs(marched.values[0] - exact).max() < 1e-11
    assert np.abs(marched.slopes[0] - rates * exact * (1 - exact)).max() < 1e-8
    alone = run(Batch(LOGISTIC, {"k": rates[40]}), at[:, [40]])
    assert np.array_equal(alone.values[..., 0], marched.values[..., 40])


def test_a_blow_up_stalls_and_leaves_no_number_past_it():
    marched = run(scalar_problem(y**2, 1), column(0.5, 0.99, 1.5))
    assert marched.values[0, :2, 0] == pytest.approx([2, 100], rel=1e-9)
    assert np.isnan(marched.values[0, 2, 0])
    assert marched.stalled[0]
    assert not marched.finished[0]


@pytest.mark.parametrize("rate", [TIME**30, sympy.Abs(TIME - 1)], ids=str)
def test_a_step_whose_terms_look_small_but_which_misses_the_equation_is_given_up(rate):
    marched = run(scalar_problem(rate, 1), column(0, 2))
    assert not marched.finished[0]
    assert np.isnan(marched.values[0, 1, 0])
