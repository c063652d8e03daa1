import numpy as np
import pytest

import solvers
from tests.helpers import slope


def error(reactor, **values):
    return solvers.solve(reactor, methods="multistage", **values).errors["multistage"]


def test_its_defaults_hold_on_the_stirred_tank_to_t_20():
    assert error("cstr", t_end=20) < 1e-8


@pytest.mark.parametrize("order", [1, 2, 4])
def test_observed_order_with_equal_stages(order):
    stages = np.array([32, 64, 128])
    assert slope(stages, [error("cstr", order=order, stages=n) for n in stages]) == pytest.approx(-order, abs=0.1)


def test_one_stage_is_the_taylor_polynomial():
    assert error("cstr", stages=1) == pytest.approx(solvers.solve("cstr").errors["agm"], rel=1e-12)


def test_a_high_order_does_not_cancel():
    assert error("cstr", order=100, alpha0=0, t_end=200) < 1e-9


@pytest.mark.parametrize("profile", ["uniform", "hot-spot"])
def test_it_holds_behind_the_front(profile):
    assert error("fixed-bed", u_in=0.5, order=6, profile=profile) < 1e-9


def test_too_stiff_a_case_is_put_in_words():
    result = solvers.solve("cstr", alpha0=1e9, methods="multistage")
    assert result.errors["multistage"] == np.inf
    assert any("too stiff" in text for text in result.warnings)
