"""The Taylor series restarted in steps, with dense output.

Each lane takes its own steps, so a case's numbers do not depend on its neighbours in the block.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernel.jit import helper, kernel
from solvers.kernel.lanes import (
    WIDTH,
    Lanes,
    aligned,
    any_less,
    if_less,
    larger,
    load,
    magnitude,
    padded,
    rough_power,
    smaller,
    splat,
    store,
)
from solvers.kernel.series import (
    Program,
    expand,
    get,
    load_block,
    put,
    slope_at,
    taylor_coefficients,
    value_at,
    workspace,
)
from solvers.kernel.tape import Tape
from solvers.support.arrays import Flags, Floats, Points

_SHORTEST_STEP = 1e-15  # relative to the time reached


class Stepping(NamedTuple):
    order: int  # degree of the polynomial that is summed
    probe: int  # a step keeps terms `probe` and `probe - 1` below the tolerance
    tolerance: float
    max_steps: int
    max_defect: float  # a case is given up when a step's end misses the equation by more


class Marched(NamedTuple):
    values: Floats  # NaN from where a case was given up
    slopes: Floats
    finished: Flags
    stalled: Flags  # the steps shrank to nothing: a singularity lies ahead
    steps: Floats


@helper
def _weight(work: Floats, state: int, limits: Floats, first: int) -> Lanes:
    return magnitude(get(work, state, 0)) + load(limits, (2 + state) * limits.shape[1] + first)


@helper
def _step_size(work: Floats, states: int, limits: Floats, first: int, rule: Stepping) -> Lanes:
    last, before = splat(0.0), splat(0.0)
    for state in range(states):
        scale = 1.0 / (_weight(work, state, limits, first) * rule.tolerance)
        last = larger(last, magnitude(get(work, state, rule.probe)) * scale)
        before = larger(before, magnitude(get(work, state, rule.probe - 1)) * scale)
    # Two terms, because one of them vanishes for an even or odd function.
    return smaller(
        rough_power(magnitude(last), -1.0 / rule.probe),
        rough_power(magnitude(before), -1.0 / (rule.probe - 1)),
    )


@helper
def _write_points(
    work: Floats, order: int, at: Points, first: int, pending: int, span: tuple, out: Floats, slopes: Floats
) -> int:
    """Fill the points that this step covers; return the first point that some lane still lacks."""
    origin, after, until = span
    states, points, cases = out.shape
    for point in range(pending, points):
        target = load(at, point * cases + first)
        later = if_less(until, target, 1.0, 0.0)
        elsewhere = if_less(after, target, later, 1.0)
        if any_less(elsewhere, 1.0):
            for state in range(states):
                place = (state * points + point) * cases + first
                value = value_at(work, state, order, target - origin)
                store(out, place, if_less(elsewhere, 1.0, value, load(out, place)))
                if slopes.size:
                    slope = slope_at(work, state, order, target - origin)
                    store(slopes, place, if_less(elsewhere, 1.0, slope, load(slopes, place)))
        # Lanes that have stopped have after = until = infinity.
        if not any_less(0.0, later):
            pending += point == pending
        elif not any_less(if_less(until, np.inf, later, 1.0), 1.0):
            break
    return pending


@kernel
def _march(
    program: Program,
    work: Floats,
    constants: Floats,
    start: Floats,
    at: Points,
    limits: Floats,
    rule: Stepping,
    out: Floats,
    slopes: Floats,
    report: Floats,
) -> None:
    states, points, cases = out.shape
    arrival = work.shape[1] - 1  # the spare coefficient holds the slope with which a step arrived
    for first in range(0, cases, WIDTH):
        load_block(program, work, constants, start, first)
        shortest, longest = load(limits, first), load(limits, cases + first)
        end = load(at, (points - 1) * cases + first)
        time, step, steps, after = splat(0.0), splat(0.0), splat(0.0), splat(-1.0)
        trusted = splat(-1.0)  # the time up to which the values written are good
        running, stalled, pending = splat(1.0), splat(0.0), 0
        for count in range(rule.max_steps + 1):
            stepping = count == 0 or (count < rule.max_steps and any_less(time, end * running))
            expand(program, work, time, splat(1.0), max(rule.order, rule.probe) if stepping else 1)
            if count:
                for state in range(states):
                    defect = magnitude(get(work, state, 1) - get(work, state, arrival)) * step
                    running = if_less(defect, _weight(work, state, limits, first) * rule.max_defect, running, 0.0)
                trusted = if_less(0.0, running, time, trusted)
                running = if_less(time, end, running, 0.0)
            if not stepping:
                break
            step = larger(shortest, smaller(longest, _step_size(work, states, limits, first, rule)))
            reached = smaller(end, time + step)
            stuck = if_less(step, time * _SHORTEST_STEP, running, 0.0)
            stalled, running = stalled + stuck, running - stuck
            span = (time, if_less(0.0, running, after, np.inf), if_less(0.0, running, reached, np.inf))
            pending = _write_points(work, rule.order, at, first, pending, span, out, slopes)
            step = reached - time
            for state in range(states):
                put(work, state, arrival, slope_at(work, state, rule.order, step))
                put(work, state, 0, value_at(work, state, rule.order, step))
            time = after = if_less(0.0, running, reached, time)
            steps = steps + running
        store(report, first, trusted)
        store(report, cases + first, stalled)
        store(report, 2 * cases + first, steps)


def negligible(tape: Tape, constants: Floats, start: Floats, end: Floats) -> Floats:
    """(state, case): the size below which a state is controlled in absolute terms, not relative ones.

    A trace can ignite a whole reactor, so a state that starts from zero is measured by its own first terms.
    """
    sizes = np.abs(start)
    if not sizes.all():
        early = np.abs(taylor_coefficients(tape, constants, start, 3, end / 10)).max(axis=1)
        others = np.where(sizes > 0, sizes, 1.0).min(axis=0)
        sizes = np.where(sizes > 0, sizes, np.where(early > 0, np.minimum(early, others), others))
    return 0.1 * np.clip(sizes, 1e-200, 1.0)


def march(
    tape: Tape,
    constants: Floats,
    start: Floats,
    at: Points,
    rule: Stepping,
    shortest: Floats | float = 0.0,
    longest: Floats | float = np.inf,
    with_slopes: bool = False,
) -> Marched:
    """Solve from t = 0 at the (point, case) times `at`, which ascend for each case."""
    cases = start.shape[1]
    limits = np.empty((2 + len(start), cases))
    limits[0], limits[1], limits[2:] = shortest, longest, negligible(tape, constants, start, at[-1])
    times = padded(at)
    out = aligned(len(start), *times.shape)
    slopes = np.empty(out.shape if with_slopes else (0, 0, 0))
    report = np.empty((3, times.shape[1]))
    work = workspace(tape, max(rule.order, rule.probe))
    _march(tape.program, work, padded(constants), padded(start), times, padded(limits), rule, out, slopes, report)
    finished = report[0] >= times[-1]
    if not finished.all():
        lost = times > report[0]
        out[:, lost] = np.nan
        if with_slopes:
            slopes[:, lost] = np.nan
    stalled, steps = report[1:, :cases]
    return Marched(out[..., :cases], slopes[..., :cases], finished[:cases], stalled > 0, steps)
