"""Reference solutions of initial-value problems: SciPy for one case, the compiled stepper for many.

Each comes with a measured accuracy, from a second solution by another route.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers import forcing
from solvers.arrays import Flags, Floats
from solvers.case import Batch
from solvers.kernel.march import Marched, Stepping, march, negligible
from solvers.kernel.norms import largest, sampled
from solvers.number_text import readable
from solvers.scipy_run import Problem, Run, run_scipy

MAP_ACCURACY = 1e-10  # relative to the solution's size; a map claims no better
SCIPY_STEPS = 80_000
_BEST_ACCURACY = 1e-11  # likewise for one case
_USELESS_ACCURACY = 1e-3
_FINE = Stepping(order=18, probe=18, tolerance=1e-12, max_steps=300, max_defect=1e-9)
_COARSE = Stepping(order=13, probe=13, tolerance=3e-11, max_steps=600, max_defect=1e-8)
_FINEST = Stepping(order=20, probe=20, tolerance=1e-14, max_steps=2400, max_defect=1e-9)
_CHECKED_EVERY = 8  # points
_FEWEST_STEPS = 48  # where the rates may hide something narrow
_FEW_STEPS = 60  # up to this many Taylor steps, DOP853 is quick even if the case is mildly stiff
# Steps times tape rows, so that a large model takes no longer to give up.
_PATIENT_WORK, _SCIPY_WORK = 200_000, 4_000_000


@dataclass(frozen=True)
class Reference:
    """One case. Values are NaN where there is no solution, and `failure` then says why."""

    values: Floats
    accuracy: float
    method: str
    failure: str = ""
    # The accuracy up to each point, where it is known to be better at first.
    accuracy_so_far: Floats | None = None


class References(NamedTuple):
    values: Floats
    accuracy: Floats  # per case; infinite where there is no solution
    size: Floats  # the largest magnitude in each case
    hopeless: Flags  # more work would not help


def finite_size(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0, where=np.isfinite(values)))


def _longest_step(batch: Batch, at: Floats) -> Floats:
    capped = forcing.may_hide_features(batch.system) & (at[-1] > 0)
    return np.where(capped, at[-1] / _FEWEST_STEPS, np.inf)


def _stepped(batch: Batch, at: Floats, rule: Stepping, patience: int = 1) -> Marched:
    rule = rule._replace(max_steps=rule.max_steps * patience)
    return march(batch.system.tape, batch.constants, batch.start, at, rule, longest=_longest_step(batch, at))


def compiled_reference(batch: Batch, at: Floats, patient: bool = False) -> References:
    """Two runs at different orders and tolerances. Their gap shows where errors are amplified."""
    rows = max(len(batch.system.tape.rows), 8)
    patience = max(1, _PATIENT_WORK // (_FINE.max_steps * rows)) if patient else 1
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


def scipy_problem(batch: Batch, at: Floats) -> Problem:
    """Of one case."""
    floors = negligible(batch.system.tape, batch.constants, batch.start, at[-1])[:, 0]
    rates = batch.system.right_hand_side(batch.first(), dust=1e-9 * float(floors.max()))
    stops = forcing.stops(batch, float(at[-1, 0]))
    return Problem(rates, batch.start[:, 0], floors, stops, float(_longest_step(batch, at)[0]))


def _suits_an_explicit_solver(batch: Batch, at: Floats, taylor: Marched) -> bool:
    if not taylor.finished[0] or taylor.steps[0] <= _FEW_STEPS:
        return bool(taylor.finished[0])
    # Where stability and not accuracy sets the steps, a loose tolerance saves none.
    loose = _stepped(batch, at[-1:], _FINEST._replace(tolerance=1e-7, max_defect=np.inf))
    return bool(loose.steps[0] < 0.7 * taylor.steps[0])


def scipy_reference(batch: Batch, at: Floats, max_steps: int = SCIPY_STEPS) -> Reference:
    times, problem = at[:, 0], scipy_problem(batch, at)
    max_steps = min(max_steps, max(_SCIPY_WORK // (len(batch.system.tape.rows) + 1), 10_000))
    taylor = _stepped(batch, at, _FINEST)
    solver, tolerance = ("DOP853", 1e-12) if _suits_an_explicit_solver(batch, at, taylor) else ("LSODA", 1e-13)
    values, failure = run_scipy(solver, problem, times, tolerance, max_steps)
    solved = np.isfinite(values).all(axis=0)
    with np.errstate(all="ignore"):
        size = np.fmax.accumulate(np.abs(values).max(axis=0))
        second, route = Run(taylor.values[:, :, 0], ""), "a Taylor integrator"
        gap = np.abs(values - second.values).max(axis=0)
        if not (gap <= 1e-7 * np.maximum(size, problem.floors.max()))[solved].all():
            other = 1e-12 if solver == "LSODA" else 1e-13
            second, route = run_scipy("LSODA", problem, times, other, max_steps), f"LSODA at {readable(other)}"
            gap = np.abs(values - second.values).max(axis=0)
    doubtful = np.flatnonzero(solved & ~(gap <= _USELESS_ACCURACY * size + 1e-9 * problem.floors.max()))
    if doubtful.size:
        unchecked = second.failure if np.isnan(gap[doubtful[0]]) else ""
        values[:, doubtful[0] :] = gap[doubtful[0] :] = size[doubtful[0] :] = np.nan
        failure = unchecked or (
            f"two solvers part ways at t = {readable(times[doubtful[0]])}, where the solution has become too "
            "sensitive to rounding"
        )
    so_far = np.fmax.accumulate(np.nan_to_num(np.fmax(gap, _BEST_ACCURACY * size)))
    method = f"SciPy {solver} at tolerance {readable(tolerance)}, checked against {route}"
    return Reference(values[:, :, None], float(so_far[-1]), method, failure, so_far)
