"""What is memoised is solved once, is keyed on all that it depends on, and cannot be spoilt."""

from collections import Counter

import numpy as np
import pytest

import solvers
from solvers.maps import sweep
from solvers.maps.error_cells import ErrorCells
from solvers.maps.grid import Grid, grid_axis
from solvers.methods.homotopy import HAM
from solvers.problems.initial_value import InitialValueProblem
from solvers.reactors.catalogue import REACTORS, reactor_named
from solvers.reference import initial_value
from solvers.support.memo import bypassed
from tests.helpers import case


@pytest.fixture
def work(monkeypatch):
    counts = Counter()

    def count(owner, name, label, size=lambda *_: 1):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: (counts.update({label: size(*a)}), real(*a, **k))[1])

    count(initial_value, "_checked_solution", "references")
    count(InitialValueProblem, "solve_many", "map references", lambda _, batch, *rest: batch.size)
    count(HAM, "evaluate", "ham")
    return counts


@pytest.mark.parametrize(("key", "solves"), [("cstr", 1), ("batch", 1), ("model", 1), ("fixed-bed", 2)])
def test_the_order_the_tolerance_and_the_methods_solve_no_reference(work, key, solves):
    changes = [{}, {"order": 3}, {"tol": 1e-6}, {"methods": "pade,multistage"}, {"stages": 4}, {"at": [0.123]}]
    changes += [{"hbar": -0.5, "beta": 0.3, "methods": "ham"}] * (key in ("batch", "model"))
    assert len({solvers.solve(key, **change).verdict for change in changes}) >= 4
    assert work["references"] == solves


def test_a_series_is_evaluated_again_only_for_its_own_controls(work):
    for change in ({}, {"tol": 0.1}, {"stages": 3}, {"methods": "ham,pade"}):
        solvers.solve("batch", **{"tol": 1} | change)
    assert work["ham"] == 1
    solvers.solve("batch", hbar=-0.3, tol=1)
    assert work["ham"] == 2


def test_a_map_of_another_order_or_method_solves_no_reference(work):
    for change in ({}, {"order": 3}, {"method": "pade"}, {"tol": 1e-5, "measure": "order"}):
        solvers.error_map("cstr", "alpha0", "gamma", n=9, **change)
    solvers.error_map("cstr", "order", "gamma", n=9)
    solvers.error_map("batch", "hbar", "beta", n=9)
    assert work["map references"] == 81 + 9 + 1


def test_a_map_in_other_steps_finds_the_references_of_the_first(work):
    def job(order):
        one = case("cstr", order=order)
        return ErrorCells(Grid(one, *(grid_axis(one, "x", key, None, "auto", 9) for key in ("Xf", "Kc"))), "agm")

    for cells in np.array_split(np.random.default_rng(0).permutation(81), 5):
        job(3).solve(cells, sweep.Status.PENDING)
    values = sweep.run(job(7)).values
    assert work["map references"] == 81
    with bypassed():
        assert np.array_equal(values, sweep.run(job(7)).values)


@pytest.mark.parametrize("key", [*REACTORS, "model"])
def test_no_change_of_a_value_meets_a_stale_result(key):
    reactor = reactor_named(key)
    x, y = reactor.map_axes

    def numbers(values):
        result = solvers.solve(key, values, methods=list(reactor.methods))
        cells = solvers.error_map(key, x, y, values, n=2)
        return repr((result, {name: list(own.values()) for name, own in result.curves.items()}, cells))

    changes = [
        {each.key: each.default + 1 if each.integer else each.default * 0.9 or 0.1} for each in reactor.parameters
    ]
    changes += [{choice.key: option} for choice in reactor.choices for option in choice.options]
    remembered = [numbers(change) for change in [{}, *changes]]
    with bypassed():
        assert remembered == [numbers(change) for change in [{}, *changes]]


@pytest.mark.parametrize(
    ("call", "part"),
    [
        (lambda: solvers.solve("cstr"), lambda found: found.curves["reference"]["X"]),
        (lambda: solvers.solve("cstr", at=[0.1, 0.2]), lambda found: found.axis),
        (lambda: solvers.error_map("cstr", "Xf", "Kc", n=2), lambda found: found.error),
        (lambda: solvers.coefficients("cstr"), lambda found: found["X"]),
        (lambda: solvers.cyclic_state(start="cold"), lambda found: found.frames),
    ],
)
def test_writing_to_a_result_spoils_no_later_one(call, part):
    first = part(call())
    before = np.array(first)
    first[0] = -7.0
    assert np.array_equal(part(call()), before)
