"""The references of many initial-value problems at once. Each is run twice, and the gap gives its accuracy."""

from typing import Any, NamedTuple

import numpy as np

from solvers.kernel.march import Stepping
from solvers.kernel.norms import largest, sampled
from solvers.kernel.radau import Control, Outcome
from solvers.model.batch import Batch
from solvers.model.switching import switching_of
from solvers.model.system import System
from solvers.reference.runs import first_scales, rescaled, run
from solvers.reference.solution import MAP_ACCURACY, References
from solvers.reference.timeline import Timeline, timeline_of
from solvers.support.arrays import Floats, Ints, PerCase, Points, Profiles

USELESS_ACCURACY = 1e-3  # relative to the solution's size
GOOD_ACCURACY = 1e-8  # relative to each output's; below this a costlier route is not tried
FEW_TAYLOR_STEPS = 2500  # up to about this many, the Taylor integrator is the quicker one
_CHECKED_EVERY = 8  # points
_PROBE = Stepping(order=13, probe=13, tolerance=1e-12, max_steps=48, max_defect=1e-8)


class Route(NamedTuple):
    fine: Stepping | Control
    coarse: Stepping | Control

    def with_steps(self, steps: int) -> "Route":
        return Route(self.fine._replace(max_steps=steps), self.coarse._replace(max_steps=2 * steps))


_TAYLOR = Route(
    Stepping(order=18, probe=18, tolerance=1e-12, max_steps=300, max_defect=1e-9),
    Stepping(order=14, probe=14, tolerance=1e-10, max_steps=600, max_defect=1e-8),
)
_FINE = Control(
    stages=7, tolerance=1e-11, accuracy=3e-14, floor=1e-2, max_steps=0, keeps_invariants=False, most_crawling=1200
)
_RADAU = Route(_FINE, _FINE._replace(tolerance=1e-9, accuracy=3e-13))
_STRICT_RADAU = Route(*(rule._replace(floor=1e-14, keeps_invariants=True) for rule in _RADAU))  # type: ignore[call-arg]


def affordable_steps(system: System, work: float, most: int) -> int:
    """So that a large model takes no longer to give up. `work` is in steps times rows of the tape."""
    return int(np.clip(work / max(len(system.tape.rows), 8), most // 8, most))


def taylor_steps(batch: Batch, at: Points, timeline: Timeline) -> PerCase:
    """About how many the Taylor integrator would need, going by its first few. Infinite if it cannot be used."""
    if switching_of(batch.system).in_state:
        return np.full(batch.size, np.inf)
    probe = run(batch, at[-1:], _PROBE, timeline, first_scales(batch, at, _PROBE))
    with np.errstate(all="ignore"):
        paced = _PROBE.max_steps * at[-1] / probe.reached
    return np.select([probe.outcome == Outcome.STALLED, probe.outcome == Outcome.OUT_OF_STEPS], [np.inf, paced], 0.0)


def _twice(route: Route, batch: Batch, at: Points, timeline: Timeline, scales: Floats | None = None) -> References:
    guess = first_scales(batch, at, route.fine) if scales is None else scales
    fine = run(batch, at, route.fine, timeline, guess)
    finished, size = fine.outcome == Outcome.FINISHED, largest(fine.values)
    is_implicit = isinstance(route.fine, Control)
    if not finished.any():
        stalled = is_implicit & (fine.outcome == Outcome.STALLED)
        return References(fine.values, np.full(size.shape, np.inf), size, stalled)
    skip = 1 if timeline.counts.any() else _CHECKED_EVERY
    # A case that is lost already stops at once.
    checked = timeline.nudged(at) if skip == 1 else sampled(at, skip)
    checked = checked if finished.all() else checked * finished
    # Two runs may round alike by chance. A start that is off in its last digits shows how far rounding is amplified.
    jolted = batch if switching_of(batch.system).in_state else batch.starting_from(batch.start * (1 - 1e-15))
    coarse = run(jolted, checked, route.coarse, timeline.shaken(), guess)
    gap = largest(fine.values, coarse.values, skip)
    accuracy = np.maximum(gap * (2 if skip == 1 else 1), MAP_ACCURACY * np.maximum(size, 0.1 * guess * (size > 0)))
    chaotic = accuracy.max(axis=0) > USELESS_ACCURACY * size.max(axis=0)
    accuracy[:, chaotic | np.isnan(accuracy).any(axis=0)] = np.inf
    found = References(
        fine.values, accuracy, size, (chaotic & finished) | (is_implicit & (fine.outcome == Outcome.STALLED))
    )
    better = rescaled(fine.scales, guess, size)
    if scales is None and (again := np.flatnonzero((better != guess).any(axis=0) & finished)).size:
        _improve(
            found,
            again,
            _twice(route, batch.take(again), at.take(again, axis=1), timeline.take(again), better[:, again]),
        )
    return found


def _coarseness(found: References) -> PerCase:
    """The worst accuracy of an output, against its own size."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(
            np.where(found.accuracy == 0, 0.0, found.accuracy / found.size), nan=np.inf, posinf=np.inf
        ).max(axis=0)


def _improve(found: References, cases: Ints, others: References) -> None:
    better = np.flatnonzero(_coarseness(others) <= _coarseness(found)[cases])
    found.put(cases[better], others.take(better))


def single_run(batch: Batch, at: Points) -> Profiles:
    """The first of those runs alone. NaN for a case that it does not finish."""
    if switching_of(batch.system).in_state:
        return np.full((len(batch.start), *at.shape), np.nan)
    found = run(batch, at, _TAYLOR.fine, timeline_of(batch, at[-1]), first_scales(batch, at, _TAYLOR.fine))
    return np.where(found.outcome == Outcome.FINISHED, found.values, np.nan)


def compiled_reference(batch: Batch, at: Points, stiff: bool = False) -> References:
    """By a short run of the Taylor integrator; with `stiff`, by whichever of the costlier routes each case needs."""
    timeline, system = timeline_of(batch, at[-1]), batch.system
    undefined = ~np.isfinite(batch.start).all(axis=0) | ~np.isfinite(batch.constants).all(axis=0)
    if not (stiff or switching_of(system).in_state):
        found = _twice(_TAYLOR, batch, at, timeline)
        # Left to the routes that can bring every output to its own scale.
        found.accuracy[:, _coarseness(found) > 100 * GOOD_ACCURACY] = np.inf
        return found._replace(unsolvable=found.unsolvable | undefined)
    lost = np.full((len(batch.start), batch.size), np.inf)
    found = References(np.full((len(lost), *at.shape), np.nan), lost, lost * np.nan, undefined.copy())
    if not stiff:
        return found
    paced, longest = taylor_steps(batch, at, timeline), affordable_steps(system, 2e5, 25_000)
    steps = affordable_steps(system, 1e5, 4000)
    routes: list[tuple[Route, Any]] = [
        (_TAYLOR.with_steps(FEW_TAYLOR_STEPS), paced < FEW_TAYLOR_STEPS),
        (_RADAU.with_steps(steps), True),
        (_TAYLOR.with_steps(longest), (paced >= FEW_TAYLOR_STEPS) & (paced < 2 * longest)),
        (_STRICT_RADAU.with_steps(steps), True),
    ]
    for route, suits in routes:
        # A trace that was lost under the floor can look like chaos or a singularity, until the strict run.
        wanted = (
            suits & ~undefined & (_coarseness(found) > GOOD_ACCURACY) & (~found.unsolvable | (route is routes[-1][0]))
        )
        if (cases := np.flatnonzero(wanted)).size:
            part = _twice(route, batch.take(cases), at.take(cases, axis=1), timeline.take(cases))
            if len(cases) == batch.size and not found.known.any():
                found = part
            else:
                _improve(found, cases, part)
    return found
