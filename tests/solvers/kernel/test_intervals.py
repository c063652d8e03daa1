import numpy as np
import pytest
import sympy

from solvers.kernel.intervals import enclose
from solvers.model.system import TIME, Formulas
from tests.helpers import scalar_problem
from tests.solvers.kernel.test_series import EXPRESSIONS, inner


@pytest.mark.parametrize(
    "expression", [e for e in EXPRESSIONS if e.has(TIME)] + [sympy.sin(40 * inner), sympy.cosh(inner - 0.4)], ids=str
)
def test_bounds_hold_every_value_and_slope_and_shrink_with_the_interval(expression):
    batch, random = scalar_problem(expression, 0, p=1.7), np.random.default_rng(0)
    tape, formulas = batch.system.tape, Formulas([expression, expression.diff(TIME)])
    for width in (0.5, 0.05, 1e-7) * 5:
        low = random.uniform(-0.3, 0.4)
        box = np.zeros((tape.slots, 4))
        box[tape.constant_slots, :2], box[1] = batch.constants, (low, low + width, 1, 1)
        for k, values in enumerate(formulas({"t": np.linspace(low, low + width, 200), "p": 1.7}, (200,))):
            enclose(tape.rows, tape.terms, box, k, 1e-14)
            least, most = box[tape.rates[0], 2 * k : 2 * k + 2]
            assert least <= values.min() and values.max() <= most
            assert width > 1e-6 or most - least < 1e-3 * (1 + np.abs(values).max())
