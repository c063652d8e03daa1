"""Reference solutions of initial-value problems: SciPy for one case, the compiled stepper for many.

Each comes with a measured accuracy, from a second solution by another route.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernel.march import Marched, Stepping, march, negligible
from solvers.kernel.norms import largest, sampled
from solvers.model.batch import Batch
from solvers.reference import forcing
from solvers.reference.scipy_run import SciPyProblem, run_scipy
from solvers.reference.solution import MAP_ACCURACY, Reference, References
from solvers.reference.trajectory import Trajectory
from solvers.support.arrays import Floats, Points
from solvers.support.memo import CASES
from solvers.support.number_text import readable

SCIPY_STEPS = 80_000
_BEST_ACCURACY = 1e-11  # relative to the solution's size; one case claims no better
_USELESS_ACCURACY = 1e-3
_FINE = Stepping(order=18, probe=18, tolerance=1e-12, max_steps=300, max_defect=1e-9)
_COARSE = Stepping(order=13, probe=13, tolerance=3e-11, max_steps=600, max_defect=1e-8)
_FINEST = Stepping(order=20, probe=20, tolerance=1e-14, max_steps=2400, max_defect=1e-9)
_CHECKED_EVERY = 8  # points
_FEWEST_STEPS = 48  # where the rates may hide something narrow
_FEW_STEPS = 60  # up to this many Taylor steps, DOP853 is quick even if the case is mildly stiff
# Steps times tape rows, so that a large model takes no longer to give up.
_STIFF_WORK, _SCIPY_WORK = 200_000, 4_000_000


def _longest_step(batch: Batch, at: Points) -> Floats:
    capped = forcing.may_hide_features(batch.system) & (at[-1] > 0)
    return np.where(capped, at[-1] / _FEWEST_STEPS, np.inf)


def _stepped(batch: Batch, at: Points, rule: Stepping, patience: int = 1) -> Marched:
    rule = rule._replace(max_steps=rule.max_steps * patience)
    return march(batch.system.tape, batch.constants, batch.start, at, rule, longest=_longest_step(batch, at))


def compiled_reference(batch: Batch, at: Points, stiff: bool = False) -> References:
    """Two runs at different orders and tolerances. Their gap shows where errors are amplified."""
    rows = max(len(batch.system.tape.rows), 8)
    patience = max(1, _STIFF_WORK // (_FINE.max_steps * rows)) if stiff else 1
    fine = _stepped(batch, at, _FINE, patience)
    coarse = _stepped(batch, sampled(at, _CHECKED_EVERY), _COARSE, patience if fine.finished.any() else 0)
    size = largest(fine.values)
    accuracy = np.maximum(largest(fine.values, coarse.values, _CHECKED_EVERY), MAP_ACCURACY * size)
    chaotic = accuracy > _USELESS_ACCURACY * size
    # The stepper cannot stop at a pulse or a switch, so such cases are left to SciPy.
    forced = forcing.has_stops(batch, at[-1])
    accuracy[chaotic | forced | np.isnan(accuracy)] = np.inf
    undefined = ~np.isfinite(batch.start).all(axis=0) | ~np.isfinite(batch.constants).all(axis=0)
    return References(fine.values, accuracy, size, ((fine.stalled | chaotic) & ~forced) | undefined)


def scipy_problem(batch: Batch, at: Points) -> SciPyProblem:
    """Of one case."""
    floors = negligible(batch.system.tape, batch.constants, batch.start, at[-1])[:, 0]
    rates = batch.system.right_hand_side(batch.first(), undershoot=1e-9 * float(floors.max()))
    stops = forcing.stops(batch, float(at[-1, 0]))
    return SciPyProblem(rates, batch.start[:, 0], floors, stops, float(_longest_step(batch, at)[0]))


def _suits_an_explicit_solver(batch: Batch, at: Points, taylor: Marched) -> bool:
    if not taylor.finished[0] or taylor.steps[0] <= _FEW_STEPS:
        return bool(taylor.finished[0])
    # Where stability and not accuracy sets the steps, a loose tolerance saves none.
    loose = _stepped(batch, at[-1:], _FINEST._replace(tolerance=1e-7, max_defect=np.inf))
    return bool(loose.steps[0] < 0.7 * taylor.steps[0])


class CheckedSolution(NamedTuple):
    trajectory: Trajectory
    method: str
    checked_at: Floats
    accuracy: Floats  # up to each of those times; NaN from where there is no solution
    failure: str

    def at(self, times: Floats) -> Reference:
        accuracy = self.accuracy[np.searchsorted(self.checked_at, times)]
        values = self.trajectory.at(times)
        values[:, np.isnan(accuracy)] = np.nan
        so_far = np.fmax.accumulate(np.nan_to_num(accuracy))
        failure = "" if np.isfinite(values).all() else self.failure
        return Reference(values[:, :, None], float(so_far[-1]), self.method, failure, so_far)


def _checked_solution(batch: Batch, end: float, max_steps: int) -> CheckedSolution:
    last = np.array([[end]])
    problem, taylor = scipy_problem(batch, last), _stepped(batch, last, _FINEST)
    max_steps = min(max_steps, max(_SCIPY_WORK // (len(batch.system.tape.rows) + 1), 10_000))
    solver, tolerance = ("DOP853", 1e-12) if _suits_an_explicit_solver(batch, last, taylor) else ("LSODA", 1e-13)
    first = run_scipy(solver, problem, end, tolerance, max_steps)
    times = np.union1d(np.linspace(0, 1, 257) * end, first.ends[:: len(first.ends) // 128 + 1])
    values, failure = first.at(times), first.failure
    solved = np.asarray(np.isfinite(values).all(axis=0))
    with np.errstate(all="ignore"):
        size = np.fmax.accumulate(np.abs(values).max(axis=0))
        route, unchecked = "a Taylor integrator", ""
        gap = np.abs(values - _stepped(batch, times[:, None], _FINEST).values[:, :, 0]).max(axis=0)
        if not (gap <= 1e-7 * np.maximum(size, problem.floors.max()))[solved].all():
            other = 1e-12 if solver == "LSODA" else 1e-13
            second = run_scipy("LSODA", problem, end, other, max_steps)
            route, unchecked = f"LSODA at {readable(other)}", second.failure
            gap = np.abs(values - second.at(times)).max(axis=0)
    doubtful = np.flatnonzero(solved & ~(gap <= _USELESS_ACCURACY * size + 1e-9 * problem.floors.max()))
    if doubtful.size:
        solved[doubtful[0] :] = False
        failure = (
            (unchecked if np.isnan(gap[doubtful[0]]) else "")
            or failure
            or (
                f"two solvers part ways at t = {readable(times[doubtful[0]])}, where the solution has become too "
                "sensitive to rounding"
            )
        )
    so_far = np.where(solved, np.fmax.accumulate(np.fmax(gap, _BEST_ACCURACY * size)), np.nan)
    method = f"SciPy {solver} at tolerance {readable(tolerance)}, checked against {route}"
    return CheckedSolution(first, method, times, so_far, failure)


def checked_reference(batch: Batch, at: Points, end: float = 0.0, max_steps: int = SCIPY_STEPS) -> Reference:
    """Of one case. It is solved once, to `end` or to the last point, and other points are then read off."""
    end = max(end, float(at[-1, 0]))
    key = "solution", batch.identity(batch.system.inputs), end, max_steps
    return CASES.remember(key, lambda: _checked_solution(batch, end, max_steps)).at(at[:, 0])
