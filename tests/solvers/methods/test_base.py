"""What every method of every reactor promises."""

import numpy as np
import pytest

from solvers.reactors.catalogue import REACTORS
from tests.helpers import case

PAIRS = [(key, method) for key, reactor in REACTORS.items() for method in reactor.methods]
GENTLE = {
    "cstr": {},
    "batch": {"t_end": 1},
    "fixed-bed": {"profile": "hot-spot", "x": 0.6, "t_end": 0.25, "order": 5, "stages": 1},
    "reverse-flow": {"eps": 0.1, "variant": "printed"},
}


@pytest.mark.parametrize(("key", "name"), PAIRS)
def test_the_operator_applied_is_that_of_the_values(key, name):
    method, batch, h = REACTORS[key].methods[name], case(key, **GENTLE[key]).batch(), 1e-4
    point = 0.905 if key == "reverse-flow" else 0.2

    def at(shift):
        moved = batch.changed(x=0.6 + shift) if key == "fixed-bed" else batch
        return method.evaluate(moved, np.array([[point + shift]]), applied=True)

    before, here, after = at(-h), at(0), at(h)
    expected = (after.values - before.values) / (2 * h)
    if key == "reverse-flow":
        expected = 0.1 * (after.values - 2 * here.values + before.values) / h**2 - expected
    assert here.applied == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(("key", "name"), PAIRS)
def test_a_batch_and_a_ladder_equal_single_evaluations(key, name):
    reactor, one = REACTORS[key], case(key, **GENTLE[key])
    method, varied = reactor.methods[name], reactor.map_axes[0]
    values = one[varied] * np.array([0.5, 1, 2])
    batch = one.batch({varied: values})
    at = reactor.problem.points(batch)
    for order, rung in zip([2, 5], method.ladder(batch, at, [2, 5]), strict=True):
        for index, value in enumerate(values):
            alone = method.evaluate(one.changed({varied: value, "order": order}).batch(), at[:, [index]])
            assert rung.values[..., [index]] == pytest.approx(alone.values, abs=1e-12)
