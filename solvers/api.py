"""The functions for notebooks and scripts. Their names and arguments are stable."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers import sweep
from solvers.arrays import Flags, Floats
from solvers.case import Case
from solvers.comparison import Comparison
from solvers.cycle.cells import QUANTITY, CycleCells
from solvers.cycle.cyclic import Cycle, solved
from solvers.error_cells import ErrorCells
from solvers.grid import Grid, grid_axis
from solvers.measures import MEASURE, TOLERANCE
from solvers.methods.homotopy import HAM, has_exponential_terms
from solvers.methods.homotopy_terms import explicit_coefficients
from solvers.methods.taylor import PowerSeries
from solvers.number_text import exact
from solvers.parameters import Choice, Parameter, refusal
from solvers.reactor import Reactor
from solvers.reactors import reactor_named
from solvers.steady import SteadyState, steady_states_of

MAX_POINTS = 10_001
MAP_SIZE = Parameter("n", "n", "cells along each side", 101, (2, 4001), (2, 201), integer=True)
Values = Mapping[str, object]
_Side = tuple[str, tuple[float, float] | None, str]  # a parameter, its range and its scale


@dataclass(frozen=True)
class Result:
    """One case. `curves[name][output]` holds "reference" and each method, at the points in `axis`."""

    verdict: str
    errors: dict[str, float]
    warnings: list[str]
    reference_method: str
    reference_accuracy: float
    parameters: dict[str, object] = field(repr=False)
    axis: Floats = field(repr=False)
    curves: dict[str, dict[str, Floats]] = field(repr=False)


@dataclass(frozen=True)
class ErrorMap:
    """`error`, `status` and `inside` have one row for each y."""

    x: Floats
    y: Floats
    error: Floats
    status: np.ndarray
    inside: Flags


@dataclass(frozen=True)
class CycleMap:
    """`values` has one row for each y, and is NaN where no trustworthy cycle was found."""

    x: Floats
    y: Floats
    values: Floats


def case_of(reactor: str, parameters: Values | None, more: Values) -> Case:
    given = {**(parameters or {}), **more}
    text = given.pop("equations", None) if reactor == "model" else None
    return Case.default(reactor_named(reactor, None if text is None else str(text))).changed(given)


def method_keys(reactor: Reactor, methods: str | Sequence[str] | None, key: str = "methods") -> list[str]:
    if methods is None:
        return list(reactor.default_methods)
    names = methods.replace(",", " ").split() if isinstance(methods, str) else methods
    choice = Choice(key, "", dict.fromkeys(reactor.methods, ""))
    return list(dict.fromkeys(choice.parse(name) for name in names))


def _one_method(case: Case, method: str | None) -> str:
    if not case.reactor.methods:
        raise refusal(
            "reactor", case.reactor.key, "has no series", "the others; for this one see cyclic_state and cycle_map"
        )
    return method_keys(case.reactor, [method] if method else None, "method")[0]


def checked_points(reactor: Reactor, at: ArrayLike) -> Floats:
    allowed = f"up to {MAX_POINTS} numbers from 0 to {exact(reactor.axis_limit)}"
    try:
        points = np.atleast_1d(np.asarray(at, dtype=float))
    except (TypeError, ValueError):
        raise refusal("at", at, "is not a list of numbers", allowed) from None
    if points.ndim != 1 or not 0 < points.size <= MAX_POINTS:
        raise refusal("at", f"{points.size} numbers", "is not a usable list", allowed)
    if (outside := ~((points >= 0) & (points <= reactor.axis_limit))).any():
        raise refusal("at", exact(points[outside][0]), "is out of range", allowed)
    return points


def result_of(comparison: Comparison, tolerance: float, at: ArrayLike | None = None) -> Result:
    """The comparison at the points `at`; by default at those where errors are measured."""
    reactor, shown = comparison.reactor, comparison
    measured = np.searchsorted(comparison.axis, np.unique(reactor.points(comparison.batch)))
    rows = measured
    if at is not None:
        points, rows = np.unique(checked_points(reactor, at), return_inverse=True)
        shown = Comparison(comparison.case, list(comparison.approximations), points)
    names = [each.key for each in reactor.outputs]
    curves = {"reference": shown.truth} | {key: each.values for key, each in shown.approximations.items()}
    known = measured[comparison.solved[measured]]
    return Result(
        verdict=comparison.verdict(tolerance)[0],
        errors={
            key: float(each.gaps[:, known].max()) if np.isfinite(each.error) and known.size else each.error
            for key, each in comparison.approximations.items()
        },
        warnings=list(dict.fromkeys([*comparison.cautions(tolerance), *shown.warnings])),
        reference_method=shown.reference.method,
        reference_accuracy=shown.reference.accuracy,
        parameters=dict(comparison.case.values),
        axis=shown.axis[rows],
        curves={key: dict(zip(names, values[:, rows], strict=True)) for key, values in curves.items()},
    )


def solve(
    reactor: str,
    parameters: Values | None = None,
    /,
    *,
    methods: str | Sequence[str] | None = None,
    at: ArrayLike | None = None,
    tol: float = TOLERANCE.default,
    **values: object,
) -> Result:
    """Compare approximations with the reference for one case.

        solve("cstr")                                   the paper's case and method
        solve("batch", k1=0.3, methods=["ham", "pade"])
        solve("cstr", {"order": 12}, at=[0.28, 0.56], tol=1e-6)
        solve("model", equations="A -> B ; k\\nA(0) = 1\\nk = 2", t_end=3)

    Missing parameters take their defaults. Bad input raises InputError.
    """
    case = case_of(reactor, parameters, values)
    return result_of(Comparison(case, method_keys(case.reactor, methods)), TOLERANCE.parse(tol), at)


def _grid(case: Case, n: int, x: _Side, y: _Side) -> Grid:
    count = int(MAP_SIZE.parse(n))
    return Grid(case, grid_axis(case, "x", *x, count), grid_axis(case, "y", *y, count))


def error_map(
    reactor: str,
    x: str,
    y: str,
    parameters: Values | None = None,
    /,
    *,
    x_range: tuple[float, float] | None = None,
    y_range: tuple[float, float] | None = None,
    x_scale: str = "auto",
    y_scale: str = "auto",
    n: int = 101,
    method: str | None = None,
    output: str = "all",
    measure: str = "abs",
    tol: float = TOLERANCE.default,
    executor: Executor | None = None,
    progress: Callable[[int], object] | None = None,
    **values: object,
) -> ErrorMap:
    """Measure a method's error over two parameters.

        error_map("cstr", "alpha0", "gamma")
        error_map("batch", "k1", "order", x_range=(0.1, 2), measure="reach", executor=ThreadPoolExecutor(2))

    Ranges and scales default to the sliders'. `progress` is called with the number of cells just finished.
    """
    case = case_of(reactor, parameters, values)
    grid = _grid(case, n, (x, x_range, x_scale), (y, y_range, y_scale))
    key = _one_method(case, method)
    job = ErrorCells(grid, key, output, MEASURE.parse(measure), TOLERANCE.parse(tol))
    done = sweep.run(job, executor, progress)
    fields: tuple[np.ndarray, ...] = (done.values, sweep.STATUS_NAMES[done.statuses], job.inside(done))
    return ErrorMap(grid.x.values, grid.y.values, *(each.reshape(job.grid.shape) for each in fields))


def coefficients(
    reactor: str, parameters: Values | None = None, /, *, method: str | None = None, **values: object
) -> dict[str, list[float] | list[Decimal]]:
    """Each output's coefficients: of t^k for a power series, and of exp(-k beta t) for HAM; k = 0, 1, ...

    HAM's are Decimals, good to 30 places, because in doubles their sum cancels.
    """
    case = case_of(reactor, parameters, values)
    key = _one_method(case, method)
    return dict(zip((each.key for each in case.reactor.outputs), series_coefficients(case, key), strict=True))


def series_coefficients(case: Case, key: str) -> Sequence[list[Any]]:
    method, batch = case.reactor.methods[key], case.batch()
    if isinstance(method, PowerSeries):
        return list(method.coefficients(batch)[:, :, 0].tolist())
    if isinstance(method, HAM) and has_exponential_terms(batch.system):
        return explicit_coefficients(method, batch)
    raise refusal("method", key, "has no list of coefficients", "a power series in t, or HAM for mass-action rates")


def steady_states(parameters: Values | None = None, /, **values: object) -> list[SteadyState]:
    """Every steady state of the stirred tank, by rising X: steady_states(Xf=10, K0=5, alpha0=200, beta=0)."""
    return steady_states_of(case_of("cstr", parameters, values))


def cyclic_state(parameters: Values | None = None, /, *, neighbour: Cycle | None = None, **values: object) -> Cycle:
    """The reverse-flow reactor's cyclic steady state: cyclic_state(k5=500, start="hot").

    A `neighbour`, the solution for values within 10% of these, saves time.
    """
    return solved(case_of("reverse-flow-cycle", parameters, values).values, neighbour)


def cycle_map(
    x: str,
    y: str,
    parameters: Values | None = None,
    /,
    *,
    x_range: tuple[float, float] | None = None,
    y_range: tuple[float, float] | None = None,
    x_scale: str = "auto",
    y_scale: str = "auto",
    n: int = 9,
    output: str = "peak",
    executor: Executor | None = None,
    progress: Callable[[int], object] | None = None,
    **values: object,
) -> CycleMap:
    """The cycle's "peak" temperature or mean "conversion", or the one-way "g_error", over two parameters.

    Each cell is a solve, so an executor pays: cycle_map("k5", "k3", n=21, executor=ThreadPoolExecutor()).
    """
    grid = _grid(case_of("reverse-flow-cycle", parameters, values), n, (x, x_range, x_scale), (y, y_range, y_scale))
    done = sweep.run(CycleCells(grid, QUANTITY.parse(output)), executor, progress)
    return CycleMap(grid.x.values, grid.y.values, done.values.reshape(grid.shape))
