from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import solvers
from solvers.analysis.branches import traced
from solvers.maps.grid import grid_axis
from solvers.reactors.typed.gallery import FRANK_KAMENETSKII, THIELE, WEISZ_HICKS
from solvers.support import memo
from tests.helpers import case, pellet

SPHERE = pellet("phi^2*y/(1 + a*y)", more="phi = 1 | a = 1 | eta = 3*y'(1)").replace(" | ", "\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "axes", "ranges", "values"),
    [
        (SPHERE, ("phi", "a"), ((0.3, 30), (0.1, 100)), {}),
        (WEISZ_HICKS.equations, ("phi", "b"), ((0.4, 0.9), (0.1, 0.25)), {}),
        (WEISZ_HICKS.equations, ("phi", "b"), ((0.4, 0.9), (0.1, 0.25)), {"solution.index": 2}),
        (THIELE.equations, ("phi", "n"), ((1, 8), (0.5, 2)), {}),
    ],
    ids=["plain", "folds", "middle", "dead cores"],
)
def test_each_cell_is_its_single_case(text, axes, ranges, values):
    values = {"equations": text, "order": 3, **values}
    cells = solvers.error_map(
        "model", *axes, values, x_range=ranges[0], y_range=ranges[1], n=9, method="adm", output="eta"
    )
    for row, column in np.ndindex(9, 9):
        result = solvers.solve(
            "model", values | dict(zip(axes, (cells.x[column], cells.y[row]), strict=True)), methods="adm"
        )
        eta = result.numbers["eta"]
        assert cells.error[row, column] == pytest.approx(
            abs(eta["adm"] - eta["reference"]), rel=1e-8, abs=1e-8, nan_ok=True
        )
        assert cells.several[row, column] == (result.solutions > 1 and np.isfinite(eta["reference"]))
        assert (cells.status[row, column] == "no_solution") == np.isnan(eta["reference"])


@pytest.mark.parametrize(
    ("text", "x", "y"),
    [
        (SPHERE, ("phi", np.geomspace(0.1, 30, 70)), ("a", np.geomspace(0.1, 30, 3))),
        (FRANK_KAMENETSKII.equations, ("d", np.linspace(0.1, 0.878, 70)), ("s", np.linspace(0, 0.01, 3))),
    ],
    ids=["layer", "up to a fold"],
)
def test_continued_cells_are_within_their_stated_accuracy(text, x, y):
    own = case("model", equations=text)
    batch = own.batch({x[0]: np.tile(x[1], 3), y[0]: np.repeat(y[1], 70)})
    problem = own.reactor.problem
    cells = problem.solve_many(batch, at := problem.points(batch))
    assert (cells.accuracy <= 1.001e-9 * cells.size).all()
    for cell in range(5, batch.size, 8):
        single = problem.solve(batch.take([cell]), at[:, [cell]]).values[:, :, 0]
        assert (np.abs(cells.values[:, :, cell] - single).max(axis=1) <= cells.accuracy[:, cell]).all()


@pytest.mark.slow
def test_a_fine_map_does_not_stay_on_the_ignited_branch():
    """A neighbour's solution would serve as a start all through the range of hysteresis, 0.478 to 0.708."""
    text = WEISZ_HICKS.equations + "\nlow = y(0)\nlow ~ 0"
    cells = solvers.error_map(
        "model",
        "phi",
        "g",
        equations=text,
        x_range=(0.45, 0.75),
        y_range=(40, 40.0001),
        n=31,
        method="formula",
        output="low",
    )
    assert ((cells.error > 0.5) == (cells.x < 0.70797)).all()
    assert (cells.several == ((cells.x > 0.478085) & (cells.x < 0.70797))).all()


def test_cells_past_the_fold_have_no_solution():
    cells = solvers.error_map(
        "model", "d", "s", equations=FRANK_KAMENETSKII.equations, x_range=(0.5, 4), y_range=(0, 2), n=3
    )
    assert ((cells.status == "no_solution") == (cells.x > np.array([[0.87846], [2], [3.32199]]))).all()


@pytest.mark.parametrize("measure", ["abs", "residual", "reach", "order"])
def test_the_same_numbers_on_any_executor(measure):
    with memo.bypassed(), ThreadPoolExecutor(2) as pool:
        one, two = (
            solvers.error_map(
                "model", "phi", "a", equations=SPHERE, x_range=(0.1, 2), n=40, measure=measure, executor=each
            )
            for each in (None, pool)
        )
    assert np.isfinite(one.error).all()
    assert np.array_equal(one.error, two.error)


def branches(text, key, ends, number, methods=(), scale="auto", **values):
    own = case("model", equations=text, **values)
    return traced(own, grid_axis(own, "branch", key, ends, scale, 2), number, methods)


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_a_branch_goes_through_its_fold(scale):
    (branch,) = branches(FRANK_KAMENETSKII.equations, "d", (0.2, 4), "centre", scale=scale)
    b = np.expm1(branch.values["reference"] / 2)
    assert branch.parameter == pytest.approx(8 * b / (1 + b) ** 2, rel=1e-7)
    assert (branch.parameter[branch.is_fold], branch.is_whole) == (pytest.approx([2], rel=1e-7), True)


def test_the_weisz_hicks_diagram_with_a_series_beside_it():
    (branch,) = branches(WEISZ_HICKS.equations, "phi", (0.1, 10), "eta", ["adm"], order=1)
    assert branch.is_fold.sum() == 2
    assert sorted(branch.values["reference"][np.isclose(branch.parameter, 0.6)]) == pytest.approx(
        [1.2824437, 3.8203929, 17.260472]
    )
    assert branch.values["adm"] == pytest.approx(1)


def test_a_range_that_cuts_the_branch_shows_every_piece():
    assert len(branches(WEISZ_HICKS.equations, "phi", (0.55, 0.65), "eta")) == 3


def test_a_branch_over_the_length_and_over_the_order_of_reaction():
    (branch,) = branches("y'' = y\ny'(0) = 0\ny(L) = 1\nL = 1", "L", (0.1, 10), "left.y")
    assert branch.values["reference"] == pytest.approx(1 / np.cosh(branch.parameter), abs=1e-7)
    (branch,) = branches(THIELE.equations, "n", (0.3, 0.7), "eta", phi=10, s=0, n=0.5)
    assert branch.values["reference"] == pytest.approx(np.sqrt(2 / (1 + branch.parameter)) / 10, rel=1e-6)
