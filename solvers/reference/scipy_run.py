"""Step a SciPy solver through one case, for a bounded number of steps, and say why if it stops."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import integrate

from solvers.reference.trajectory import Trajectory
from solvers.support.arrays import Floats
from solvers.support.deadline import check_time
from solvers.support.number_text import readable

# We read LSODA's status and put it in words; its warning would only repeat that on stderr.
warnings.filterwarnings("ignore", message="lsoda: ")

_NODES = np.cos(np.pi * np.arange(13) / 12)  # enough for any of SciPy's interpolants
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).T
_MOST_RESTARTS = 100
_BESIDE = 1e-14  # how far from a switch, relative to its time, the rates on either side are taken


@dataclass(frozen=True)
class SciPyProblem:
    rates: Callable[[float, Floats], Any]
    start: Floats
    floors: Floats  # for each state, the size below which it is controlled in absolute terms
    stops: Sequence[float] = ()  # times at which the rates may jump or peak
    longest: float = np.inf  # of a step


def _cause(problem: SciPyProblem, time: float, state: Floats) -> str:
    if np.abs(state).max() > 1e300:
        return "the solution outgrows double precision"
    rates = problem.rates(time, state)
    fastest = int(np.abs(np.nan_to_num(rates)).argmax())
    # Growing by its own size in a tiny fraction of the time that has passed.
    racing = rates[fastest] * np.sign(state[fastest]) * time > 1e6 * abs(state[fastest]) > 0
    if (racing and abs(state[fastest]) > 2 * abs(problem.start[fastest])) or np.abs(state).max() > 1e100:
        return "the solution blows up"
    return "the equations become singular or undefined"


def run_scipy(solver: str, problem: SciPyProblem, until: float, tolerance: float, max_steps: int) -> Trajectory:
    state = problem.start
    spans: list[tuple[float, float]] = []
    samples: list[Floats] = []

    def stopped(failure: str, start: Floats = problem.start) -> Trajectory:
        first, last = np.reshape(spans, (-1, 2)).T
        values = np.reshape(samples, (-1, len(start), len(_NODES)))
        with np.errstate(all="ignore"):
            powers = (values - values[..., 6:7]) @ _TO_POWERS
        powers[..., 0] = values[..., 6]
        ends = last if failure else np.append(last[:-1], until)[: len(last)]
        return Trajectory(start, ends, (first + last) / 2, (last - first) / 2, powers, failure)

    if not (np.isfinite(state).all() and np.isfinite(problem.rates(0.0, state)).all()):
        return stopped("the equations have no finite value at the start, t = 0", state * np.nan)
    is_multistep = solver == "LSODA"  # it looks at the rates once a step, where the others look many times
    floors, longest = problem.floors * (1e-2 if is_multistep else 1.0), problem.longest / (8 if is_multistep else 1)
    begin = partial(
        getattr(integrate, solver), problem.rates, rtol=tolerance, atol=tolerance * floors, max_step=longest
    )
    steps = restarts = 0
    with np.errstate(all="ignore"):
        for first, last in pairwise([0.0, *problem.stops, until]):
            time, end = first * (1 + _BESIDE), last * (1 - _BESIDE) if last < until else last
            stepper = begin(time, state, end) if time < end else None
            while stepper and time < end:
                check_time()
                if (steps := steps + 1) > max_steps:
                    return stopped(f"the solver reached its limit of {max_steps} steps at t = {readable(time, 4)}")
                try:
                    stepper.step()
                except ValueError:  # an implicit solver met an overflow
                    stepper.status = "failed"
                overshoot = stepper.t - time if not np.isfinite(stepper.y).all() else 0.0
                if overshoot > 1e-9 * time and (restarts := restarts + 1) <= _MOST_RESTARTS:
                    # LSODA accepts a step that overshoots to where the equations are undefined.
                    stepper = begin(time, state, end, first_step=overshoot / 1000)
                    continue
                if stepper.status == "failed" or overshoot or not stepper.t > time:
                    return stopped(f"{_cause(problem, time, state)} near t = {readable(time, 4)}")
                spans.append((time, stepper.t))
                samples.append(stepper.dense_output()(time + (stepper.t - time) * (1 + _NODES) / 2))
                time, state = stepper.t, stepper.y
    return stopped("")
