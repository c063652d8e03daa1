"""SciPy's solvers on one case, for a bounded amount of work. They use the equations themselves, and not the tape."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate

from solvers.reference.trajectory import Trajectory
from solvers.support.arrays import Floats
from solvers.support.deadline import check_time

# We read LSODA's status ourselves.
warnings.filterwarnings("ignore", category=integrate.ODEintWarning, module=__name__)

_NODES = np.cos(np.pi * np.arange(9) / 8)  # enough for any of SciPy's Runge-Kutta interpolants
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).T
_TOO_CLOSE = 1e-13  # relative to the time: LSODA refuses a shorter first step


class Phase(NamedTuple):
    """Smooth rates, from the end of the phase before."""

    end: float
    rates: Callable[[float, Floats], Any]


@dataclass(frozen=True)
class SciPyProblem:
    start: Floats
    phases: Sequence[Phase]
    floors: Floats  # for each state, the size below which it is controlled in absolute terms
    cuts: Floats = field(default_factory=lambda: np.empty(0))  # further times at which a step must end


def _steps(solver: str, problem: SciPyProblem, tolerance: float, max_steps: int) -> Iterator[tuple[float, float, Any]]:
    """For each step until the end, or until the solver fails: (the origin of its clock, its end, the solver).

    Each piece has its own clock from zero, which lets its first steps be as short as they need.
    """
    time, state = 0.0, problem.start
    for phase in problem.phases:
        for end in (*problem.cuts[(problem.cuts > time) & (problem.cuts < phase.end)], phase.end):
            if not (end > time and np.isfinite(state).all()):
                continue
            rates = partial(_from_origin, phase.rates, time)
            try:
                stepper = getattr(integrate, solver)(
                    rates, 0.0, state, end - time, rtol=tolerance, atol=tolerance * problem.floors
                )
                while stepper.status == "running":
                    check_time()
                    stepper.step()
                    max_steps -= 1
                    if max_steps < 0 or stepper.status == "failed" or not np.isfinite(stepper.y).all():
                        return
                    yield time, end if stepper.status == "finished" else time + stepper.t, stepper
            except ValueError:  # an implicit solver met an overflow
                return
            time, state = end, stepper.y


def _from_origin(rates: Callable[[float, Floats], Any], origin: float, time: float, state: Floats) -> Any:
    return rates(origin + time, state)


def _lsoda(problem: SciPyProblem, times: Floats, tolerance: float, max_steps: int, values: Floats) -> None:
    """Through `odeint`, since SciPy's LSODA class never frees its work arrays."""
    time, state, left = 0.0, problem.start, 3 * max_steps

    def rates(now: float, y: Floats, own: Callable[[float, Floats], Any]) -> Any:
        nonlocal left
        if (left := left - 1) % 512 == 0:
            check_time()
        return own(time + now, y) if left > 0 else y * np.nan

    for end, own in problem.phases:
        first, inside, last = np.searchsorted(times, [time, time * (1 + _TOO_CLOSE), end], side="right")
        values[:, first:last] = state[:, None]
        if end > time * (1 + _TOO_CLOSE):
            cuts = np.append(problem.cuts[(problem.cuts > time * (1 + _TOO_CLOSE)) & (problem.cuts < end)], end)
            wanted = np.unique([time, *times[inside:last], *cuts])
            found, report = integrate.odeint(
                rates, state, wanted - time, (own,), full_output=True, rtol=tolerance, atol=tolerance * problem.floors,
                tcrit=cuts - time, mxstep=max_steps, tfirst=True,
            )  # fmt: skip
            if "successful" not in report["message"]:
                found[1 + np.argmin(report["tcur"] >= (wanted[1:] - time) * (1 - _TOO_CLOSE)) :] = np.nan
            values[:, inside:last], state = found[np.searchsorted(wanted, times[inside:last])].T, found[-1]
        else:
            state = state + (end - time) * np.array(own(time, state))
        if not np.isfinite(state).all():
            return
        time = end


def scipy_values(solver: str, problem: SciPyProblem, times: Floats, tolerance: float, max_steps: int) -> Floats:
    """(state, point) at ascending times; NaN from where the solver gave up."""
    values = np.where(times <= 0, problem.start[:, None], np.nan)
    done = int(np.searchsorted(times, 0.0, side="right"))
    with np.errstate(all="ignore"):
        if solver == "LSODA":
            _lsoda(problem, times, tolerance, max_steps, values)
            return values
        for clock, end, stepper in _steps(solver, problem, tolerance, max_steps):
            if done < len(times) and end >= times[done]:
                reached = int(np.searchsorted(times, end, side="right"))
                values[:, done:reached], done = stepper.dense_output()(times[done:reached] - clock), reached
    return values


def scipy_trajectory(solver: str, problem: SciPyProblem, tolerance: float, max_steps: int) -> Trajectory:
    """By a Runge-Kutta solver, as far as it gets."""
    pieces, middle = [], len(_NODES) // 2
    with np.errstate(all="ignore"):
        for clock, end, stepper in _steps(solver, problem, tolerance, max_steps):
            origin, half = (stepper.t_old + stepper.t) / 2, (stepper.t - stepper.t_old) / 2
            samples = stepper.dense_output()(origin + half * _NODES)
            powers = (samples - samples[:, [middle]]) @ _TO_POWERS
            powers[:, 0] = samples[:, middle]
            pieces.append(np.hstack([np.tile([end, clock + origin, 1 / half], (len(powers), 1)), powers]))
    return Trajectory(problem.start, np.reshape(pieces, (-1, len(problem.start), 3 + len(_NODES))))
