import numpy as np
import pytest

import solvers
from tests.helpers import case, typed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y'' = y | y(0) = 0 | y(1) = 0 | y'(1) = 2", "need 2 conditions, and there are 3. Remove 1."),
        ("y'''' = y | y(0) = 0 | y(1) = 0", "need 4 conditions, and there are 2. Add 2."),
        ("y'' = y | y(1) = 1", "need 2 conditions, and there is 1."),
        ("y''' = y | y(0) = 0 | y(1) = 0 | y(2) = 0", "this model's points are 0, 1, 2"),
        ("y'' = y | y(0) = 1 | y(inf) = 0", "the interval must be finite"),
        ("y'' = y | y(0) = 1 | y(1) = 0 | mid = y(2)", "beyond the interval"),
        ("y''' = y | y(0) = 1 | y(0) = 2 | y(1) = 0", "y(0) is given twice"),
        ("y'' = y*y'(1) | y(0) = 1 | y(1) = 0", "only in a named number"),
        ("y'' = k*y | y(0) = 1 | y(1) = 0", "unknown name 'k'"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(solvers.InputError) as refusal:
        typed(text)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "axis"),
    [
        ("y'' = y | y(0) = 1 | y(1) = 0", "x"),
        ("y'' = z*y | y(0) = 1 | y(1) = 0", "z"),
        ("r*y'' + 2*y' = r*y | y'(0) = 0 | y(1) = 1", "r"),
        ("x'' = t*x | x(0) = 1 | x(1) = 0", "t"),
        ("x' = -z*y | y' = x | x(0) = 1 | y(1) = 0", "z"),
        ("d2C/dw2 = C | C(0) = 1 | C'(1) = 0", "w"),
    ],
)
def test_the_variable(text, axis):
    assert case("model", equations=text.replace(" | ", "\n")).reactor.axis.key == axis


def test_values_at_the_ends_and_the_length_follow_their_sliders():
    result = typed("y'' = y | y(0) = 1 | y(L) = 0 | L = 1 | out = y'(f)", {"y0": 0, "y.end": 3, "L": 2})
    assert result.axis[-1] == 2
    assert result.curves["reference"]["y"] == pytest.approx(3 * np.sinh(result.axis) / np.sinh(2), abs=1e-10)
    assert result.numbers["out"]["reference"] == pytest.approx(3 / np.tanh(2))


def test_the_curvature_at_a_centre():
    for conditions in ("y(0) = 1", "y(1) = sinh(1)"):
        result = typed(f"y'' + 2/x*y' = y | y'(0) = 0 | {conditions} | bend = y''(0)")
        assert result.numbers["bend"]["reference"] == pytest.approx(1 / 3)
