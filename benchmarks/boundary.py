"""A Michaelis-Menten sphere: its map against a `solve_bvp` loop, and a slider's reply against an initial-value model's.

The peer has hand-written Jacobians and the singular term, and starts each cell from its neighbour. It gets the loosest
tolerance at which each output is within 10⁻⁹ of its size, as ours is, or else its best; and again that at which the
concentration alone is. It solves every twentieth row, and its time is scaled up.
"""

import http.client
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import solve_bvp

import solvers
from benchmarks.report import Figure, best_time, duration, ratio
from benchmarks.server import ask_on, running
from dashboard.links.query import query_of
from solvers.api import case_of
from solvers.reactors.typed.gallery import MICHAELIS_MENTEN, WEISZ_HICKS
from solvers.support.arrays import Floats

SPHERE = "y'' + 2/x*y' = phi^2*y/(1 + a*y)\ny'(0) = 0\ny(1) = 1\nphi = 1\na = 1"
_PHIS, _SATURATIONS = np.geomspace(0.1, 10, 101), np.geomspace(0.1, 10, 101)
_ACCURACY = 1e-9


def _row(a: float, tolerance: float, points: Floats) -> Floats:
    mesh, guess, found = np.linspace(0, 1, 11), np.array([[1.0] * 11, [0.0] * 11]), []
    conditions = np.array([[0.0, 1], [0, 0]]), np.array([[0.0, 0], [1, 0]])
    for k in _PHIS**2:
        solution = solve_bvp(
            lambda x, y, k=k: np.array([y[1], k * y[0] / (1 + a * y[0])]),
            lambda left, right: np.array([left[1], right[0] - 1]),
            mesh,
            guess,
            S=np.array([[0.0, 0], [0, -2]]),
            fun_jac=lambda x, y, k=k: np.array([[0 * x, 1 + 0 * x], [k / (1 + a * y[0]) ** 2, 0 * x]]),
            bc_jac=lambda left, right: conditions,
            tol=tolerance,
            max_nodes=100_000,
        )
        assert solution.success
        mesh, guess = solution.x, solution.y
        found.append(solution.sol(points))
    return np.stack(found, axis=-1)


def _maps() -> Iterator[Figure]:
    case, runs = case_of("model", {"equations": SPHERE}, {}), []
    for tolerance in (1e-7, 5e-8, 2e-8, 1e-8, 3e-9, 1e-9, 7e-10):
        seconds, gaps = 0.0, []
        for a in _SATURATIONS[::20]:
            batch = case.batch({"phi": _PHIS, "a": np.full(len(_PHIS), a)})
            at = case.reactor.problem.points(batch)
            ours, started = case.reactor.problem.solve_many(batch, at), time.perf_counter()
            theirs = _row(a, tolerance, at[:, 0])
            seconds += time.perf_counter() - started
            gaps.append((np.abs(theirs - ours.values).max(axis=1) / ours.size).max(axis=1))
        runs.append((tolerance, seconds * len(_SATURATIONS) / len(gaps), np.max(gaps, axis=0)))
    solve = partial(solvers.error_map, "model", "phi", "a", equations=SPHERE)
    assert (solve().status != "no_reference").all()
    own = best_time(solve, 5)
    for work, outputs, target in (("Michaelis-Menten sphere, 101 × 101", 2, 100), ("  the peer's slope aside", 1, 0)):
        tolerance, seconds, gap = next((each for each in runs if each[2][:outputs].max() < _ACCURACY), runs[-1])
        yield ratio(work, own, seconds, f"solve_bvp loop (at {tolerance:g}, within {gap[:outputs].max():.1e})", target)


def _sliders() -> Iterator[Figure]:
    models = {
        "": (MICHAELIS_MENTEN.equations, "kf"),
        "sphere": (SPHERE, "phi"),
        "pellet with three solutions": (WEISZ_HICKS.equations, "phi"),
    }
    times: dict[str, list[float]] = {name: [] for name in models}
    with tempfile.TemporaryDirectory() as folder, running(Path(folder)) as server:
        connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
        for value in np.linspace(0.5, 0.7, 61):
            for name, (text, key) in models.items():
                started = time.perf_counter()
                reply = ask_on(
                    connection, "main", page="model", query=query_of({"equations": text}), texts={key: str(value)}
                )
                times[name].append(time.perf_counter() - started)
                assert reply["figures"]
    usual = float(np.median(times.pop("")))
    for name, own in times.items():
        ours = float(np.median(own))
        measured = f"{duration(ours)}; the initial-value model {duration(usual)}; {ours / usual:.2f} times"
        yield Figure(f"A slider's reply, {name}", measured, "≤ 2 times", ours <= 2 * usual)


def figures() -> Iterator[Figure]:
    yield from _maps()
    yield from _sliders()
