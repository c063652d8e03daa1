"""Reference solutions of initial-value problems: SciPy for one case, the compiled stepper for many.

Each comes with a measured accuracy, from a second solution by another route.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate

from solvers.arrays import Flags, Floats
from solvers.case import Batch
from solvers.deadline import check_time
from solvers.kernel.march import Marched, Stepping, march, negligible
from solvers.kernel.norms import largest, sampled
from solvers.number_text import readable

# We read LSODA's status and put it in words; its warning would only repeat that on stderr.
warnings.filterwarnings("ignore", message="lsoda: ")

MAP_ACCURACY = 1e-10  # relative to the solution's size; a map claims no better
_BEST_ACCURACY = 1e-11  # likewise for one case
_USELESS_ACCURACY = 1e-3
_FINE = Stepping(order=18, probe=18, tolerance=1e-12, max_steps=300, max_defect=1e-9)
_COARSE = Stepping(order=13, probe=13, tolerance=3e-11, max_steps=600, max_defect=1e-8)
_CHECKED_EVERY = 8  # points
_PATIENT_WORK = 200_000  # steps times tape rows
_MOST_RESTARTS = 100
_EXPLICIT_STEPS = 40  # beyond this many Taylor steps, LSODA is quicker than DOP853
SCIPY_STEPS = 80_000
_SCIPY_WORK = 4_000_000  # steps times tape rows, so that a large model takes no longer to give up


@dataclass(frozen=True)
class Reference:
    """One case. Values are NaN where there is no solution, and `failure` then says why."""

    values: Floats
    accuracy: float
    method: str
    failure: str = ""


class References(NamedTuple):
    values: Floats
    accuracy: Floats  # per case; infinite where there is no solution
    size: Floats  # the largest magnitude in each case
    hopeless: Flags  # more work would not help


def finite_size(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0, where=np.isfinite(values)))


def _stepped(batch: Batch, at: Floats, rule: Stepping, patience: int = 1) -> Marched:
    rule = rule._replace(max_steps=rule.max_steps * patience)
    return march(batch.system.tape, batch.constants, batch.start, at, rule)


def compiled_reference(batch: Batch, at: Floats, patient: bool = False) -> References:
    """Two runs at different orders and tolerances. Their gap shows where errors are amplified."""
    patience = max(1, _PATIENT_WORK // (_FINE.max_steps * max(len(batch.system.tape.rows), 8))) if patient else 1
    fine = _stepped(batch, at, _FINE, patience)
    coarse = _stepped(batch, sampled(at, _CHECKED_EVERY), _COARSE, patience if fine.finished.any() else 0)
    with np.errstate(all="ignore"):
        size = largest(fine.values)
        accuracy = np.maximum(largest(fine.values, coarse.values, _CHECKED_EVERY), MAP_ACCURACY * size)
    chaotic = accuracy > _USELESS_ACCURACY * size
    accuracy[chaotic | np.isnan(accuracy)] = np.inf
    undefined = ~np.isfinite(batch.start).all(axis=0) | ~np.isfinite(batch.constants).all(axis=0)
    return References(fine.values, accuracy, size, fine.stalled | chaotic | undefined)


class Run(NamedTuple):
    values: Floats  # (state, point)
    failure: str


def run_scipy(
    solver: str,
    rates: Callable[[float, Floats], Any],
    start: Floats,
    times: Floats,
    tolerance: float,
    max_steps: int = SCIPY_STEPS,
) -> Run:
    """Step a SciPy solver through ascending times, for a bounded number of steps."""
    values = np.full((len(start), len(times)), np.nan)
    if not (np.isfinite(start).all() and np.isfinite(rates(0.0, start)).all()):
        return Run(values, "the equations have no finite value at the start, t = 0")
    done = int(np.searchsorted(times, 0.0, side="right"))
    values[:, :done] = start[:, None]
    floor = tolerance * float(negligible(start[:, None])[0]) * (1e-2 if solver == "LSODA" else 1.0)
    time, state, restarts = 0.0, start, 0
    begin = partial(getattr(integrate, solver), rates, t_bound=times[-1], rtol=tolerance, atol=floor)
    with np.errstate(all="ignore"):
        stepper = begin(time, state)
        for _ in range(max_steps):
            check_time()
            if done == len(times):
                return Run(values, "")
            stepper.step()
            if stepper.status == "failed" or not stepper.t > time:
                break
            if not np.isfinite(stepper.y).all():
                # LSODA accepts a step that overshoots to where the equations are undefined.
                restarts, overshoot = restarts + 1, stepper.t - time
                if restarts > _MOST_RESTARTS or overshoot < 1e-9 * time:
                    break
                stepper = begin(time, state, first_step=overshoot / 1000)
                continue
            time, state = stepper.t, stepper.y
            if time >= times[done]:
                reached = int(np.searchsorted(times, time, side="right"))
                values[:, done:reached] = stepper.dense_output()(times[done:reached])
                done = reached
        else:
            limit = f"the solver reached its limit of {max_steps} steps at t = {readable(time, 4)}"
            return Run(values, "" if done == len(times) else limit)
    if np.abs(state).max() > 1e6 * max(np.abs(start).max(), 1.0):
        return Run(values, f"the solution blows up near t = {readable(time, 4)}")
    return Run(values, f"the equations become singular or undefined near t = {readable(time, 4)}")


def scipy_reference(batch: Batch, at: Floats, max_steps: int = SCIPY_STEPS) -> Reference:
    times, start = at[:, 0], batch.start[:, 0]
    max_steps = min(max_steps, max(_SCIPY_WORK // (len(batch.system.tape.rows) + 1), 10_000))
    rates = batch.system.right_hand_side(batch.first(), dust=1e-9 * float(negligible(batch.start)[0]))
    taylor = _stepped(batch, at, _FINE._replace(tolerance=1e-14, order=20, probe=20), 8)
    gentle = taylor.finished[0] and taylor.steps[0] <= _EXPLICIT_STEPS
    solver, tolerance = ("DOP853", 1e-12) if gentle else ("LSODA", 1e-13)
    values, failure = run_scipy(solver, rates, start, times, tolerance, max_steps)
    solved = np.isfinite(values).all(axis=0)
    if np.isfinite(taylor.values[:, solved]).all():
        second, route = Run(taylor.values[:, :, 0], ""), "a Taylor integrator"
    else:
        second, route = run_scipy(solver, rates, start, times, 1e-12, max_steps), "a run at 10⁻¹²"
    with np.errstate(all="ignore"):
        gap = np.abs(values - second.values).max(axis=0)
        size_so_far = np.fmax.accumulate(np.abs(values).max(axis=0))
    doubtful = np.flatnonzero(solved & ~(gap <= _USELESS_ACCURACY * size_so_far))
    if doubtful.size:
        unchecked = second.failure if np.isnan(gap[doubtful[0]]) else ""
        values[:, doubtful[0] :] = gap[doubtful[0] :] = np.nan
        failure = unchecked or (
            f"two solvers part ways at t = {readable(times[doubtful[0]])}, where the solution has become too "
            "sensitive to rounding"
        )
    accuracy = max(finite_size(gap), _BEST_ACCURACY * finite_size(values))
    method = f"SciPy {solver} at tolerance {readable(tolerance)}, checked against {route}"
    return Reference(values[:, :, None], accuracy, method, failure)
