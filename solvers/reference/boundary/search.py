"""Find one case's solutions: from no reaction to well past the reaction's own strength, and from other starts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from solvers.kernel.continuation import FOLD, LEVEL, STUCK, Pace, follow, settled
from solvers.kernel.newton import MOST_STRICT, Report, Task
from solvers.kernel.pieces import NODES, STAGES, on_mesh, values_at
from solvers.model.batch import Batch
from solvers.model.boundary import MOST_SOLUTIONS, BoundarySystem
from solvers.reference.boundary.homotopy import MARGIN, REACTION, TRANSPORT, homotopy_of
from solvers.reference.timeline import timeline_of
from solvers.support.arrays import Floats
from solvers.support.deadline import check_time

TOLERANCE = 3e-10  # of each state's size
STRONGEST = 1e3  # times the reaction's own strength: how far the path is followed
ROUGH = 1e-5
PATIENT = 30  # iterations
_MOST_STEPS = 600
_GUESSES = (1.0, 0.5, 0.0, 300.0, -1.0)
_BUMPS = (-0.9, 1.0, 4.0)  # times a state's size
_MARGINS = (1e-2, 1e-13)  # the first and the last, of a divisor's size
_SAMPLES = (np.arange(16) + 0.5) / 16


class Solution(NamedTuple):
    mesh: Floats
    unknowns: Floats
    accuracy: Floats  # each state's, scaled as the unknowns are
    held: Floats | None = None  # where its rounding is not the first

    @property
    def position(self) -> float:
        return float(self.unknowns[-1, -1])

    def at_position(self, position: float) -> "Solution":
        unknowns = self.unknowns.copy()
        unknowns[-1, -1] = position
        return self._replace(unknowns=unknowns)


class Found(NamedTuple):
    solutions: list[Solution]  # in the order of the path, and with the first rounding
    folds: list[float]  # as strengths of the reaction
    last: Solution | None  # the nearest to the problem that the path came, if not to it
    is_continued: bool = True  # whether the first solution lies on the path

    @property
    def turns_back(self) -> bool:
        """Whether a fold is what keeps the path from the problem."""
        return self.last is not None and math.exp(self.last.position) in self.folds


def boundary_of(batch: Batch) -> BoundarySystem:
    assert isinstance(batch.system, BoundarySystem)
    return batch.system


def fixed_nodes(batch: Batch) -> Floats:
    """One case's ends, and where its inputs switch or peak, on the unit interval."""
    system = boundary_of(batch)
    if not system.has_inputs:
        return np.array([0.0, 1.0])
    length = batch.span
    marks = timeline_of(Batch(system.regular, batch.values), length).marks(length / 8, 200)[:, 0] / length
    marks = marks[(np.diff(marks, prepend=0.0) > 1e-12) & (marks < 1 - 1e-12)]
    return np.concatenate([[0.0], marks, [1.0]])


class Search:
    """Of one case. Unless a path is being followed, a solution's position is 0."""

    def __init__(self, batch: Batch, numbers: Floats | None = None, parameter: str = "") -> None:
        self.system, self.values = boundary_of(batch), batch.first()
        self.homotopy, self.length = homotopy_of(self.system, parameter), float(batch.span[0])
        numbers = self.homotopy.numbers(self.values, 1)[0] if numbers is None else numbers
        self.task: Task = self.homotopy.task(numbers, fixed_nodes(batch))

    @contextmanager
    def holding(self, place: int, value: float) -> Iterator[None]:
        before, self.task.numbers[place] = self.task.numbers[place], value
        try:
            yield
        finally:
            self.task.numbers[place] = before

    def numbers_of(self, solution: Solution | None) -> Floats:
        if solution is None or solution.held is None:
            return self.task.numbers
        return np.concatenate([solution.held, self.task.numbers[len(solution.held) :]])

    def varying(self, place: int, unit: float = 1.0, solution: Solution | None = None) -> Task:
        return self.task._replace(varied=place, unit=unit, numbers=self.numbers_of(solution))

    def settle(self, guess: Solution, tolerance: float, most: int = MOST_STRICT) -> tuple[Solution | None, Report]:
        task = self.varying(REACTION, float(self.task.numbers[REACTION]), guess)
        mesh, unknowns, report, accuracy = settled(task, guess.mesh, guess.unknowns, tolerance, most)
        return Solution(mesh, unknowns, accuracy, guess.held) if accuracy[0] < np.inf else None, report

    def states_at(self, solution: Solution, points: Floats) -> Floats:
        """(state, point), unscaled, at points of the unit interval."""
        return self.unscaled(self.scaled_states_at(solution, points))

    def scaled_states_at(self, solution: Solution, points: Floats) -> Floats:
        return values_at(self.system.chains, solution.mesh, solution.unknowns, points)[: len(self.system.states)]

    def unscaled(self, rows: Floats) -> Floats:
        return rows if self.length == 1 else (rows.T / self.length**self.system.depths).T

    def along(self, solution: Solution) -> dict[str, Floats]:
        """All that a formula may use, at the solution's Gauss points."""
        points = (solution.mesh[:-1, None] + np.diff(solution.mesh)[:, None] * NODES).ravel()
        states = self.states_at(solution, points)
        return self.homotopy.named(self.values, self.numbers_of(solution), points * self.length, states)

    def arguments(self, solution: Solution) -> Floats:
        """(argument, Gauss point), of what is rounded off."""
        named = self.along(solution)
        return self.homotopy.argument_values(named, named["t"].shape)

    def path(
        self, task: Task, start: Solution, levels: list[float], heading: int, pace: Pace
    ) -> Iterator[tuple[Solution, int]]:
        """Its points after the start, each with its event. The start may be on a level, which it then leaves."""
        mesh, here, tangent = start.mesh, start.unknowns, np.zeros_like(start.unknowns)
        above = np.searchsorted(levels, start.position + 1e-8 * heading)
        going, tangent[-1, -1] = np.array([pace.longest / 2, heading, above], dtype=float), heading
        # A large system takes few steps at a time, so that the time limit is seen.
        pace = pace._replace(steps=max(2, 400 // len(self.system.orders) ** 2 // 4))
        for _ in range(_MOST_STEPS // pace.steps * (0 < above < len(levels))):
            check_time()
            points, tangent = follow(task, mesh, here, tangent, np.array(levels), pace, going)
            for mesh, here, event in points[1:-1]:
                yield Solution(mesh, here, start.accuracy, start.held), event
            if len(points) <= 2 or event == STUCK or not 0 < going[2] < len(levels):
                return
            mesh, here, _ = points[-1]

    def _with_fixed(self, mesh: Floats) -> Floats:
        fixed = self.task.fixed
        return mesh if len(fixed) == 2 else np.union1d(fixed, mesh[np.abs(mesh[:, None] - fixed).min(axis=1) > 1e-9])

    def on_its_nodes(self, solution: Solution) -> Solution:
        """Another case's solution, as a guess."""
        if np.array_equal(mesh := self._with_fixed(solution.mesh), solution.mesh):
            return solution
        return solution._replace(
            mesh=mesh, unknowns=on_mesh(self.system.chains, solution.mesh, solution.unknowns, mesh)
        )

    def _constant(self, value: float) -> Solution:
        mesh = self._with_fixed(np.linspace(0.0, 1.0, 5))
        unknowns = np.zeros((len(mesh), len(self.system.states) + STAGES * len(self.system.orders)))
        unknowns[:, self.system.chains[:-1]] = value
        return Solution(mesh, unknowns, np.full(len(self.system.states), np.inf))

    def _lifted(self, start: Solution, place: int) -> Solution | None:
        """The solution at a strength so small that it is plainly the start's own continuation."""
        for strength in 10.0 ** -np.arange(1, 40, 1.5):
            with self.holding(place, strength):
                found, report = self.settle(start, ROUGH)
            if found and report.iterations <= 3 and report.contraction < 0.05 and self.is_near(found, start, 0.1):
                return found.at_position(math.log(strength))
        return None

    def is_near(self, a: Solution, b: Solution, share: float) -> bool:
        """In each state that is not zero throughout `b`."""
        rows = self.system.chains[:-1]
        own, other = (self.states_at(each, _SAMPLES)[rows] for each in (a, b))
        sizes = np.abs(other).max(axis=1)
        return bool((np.abs(own - other).max(axis=1) <= share * sizes)[sizes > 1e-14 * sizes.max()].all())

    def _without_reaction(self) -> Iterator[Solution]:
        """If that leaves the solution open, as with no flux at either end, then with very little."""
        for strength, guess in ((strength, guess) for strength in (0.0, 1e-4) for guess in _GUESSES):
            with self.holding(REACTION, strength):
                with self.holding(TRANSPORT, 0.0):
                    still = self.settle(self._constant(guess), ROUGH, PATIENT)[0]
                found = self.settle(still or self._constant(guess), ROUGH, MOST_STRICT if still else PATIENT)[0]
                if still and not found:
                    found = self._reached(self.varying(TRANSPORT), self._lifted(still, TRANSPORT), 0.0, ROUGH)
            if found:
                yield found

    def _start(self) -> tuple[Solution | None, Solution | None]:
        """The solution with no reaction, and the first point of the path from it."""
        tried: list[Solution] = []
        for base in self._without_reaction():
            if not any(self.is_same(base, other, 1e-6) for other in tried):
                self._measure_arguments(base)
                if start := self._lifted(base, REACTION):
                    return base, start
                tried.append(base)
        return next(iter(tried), None), None

    def _measure_arguments(self, start: Solution) -> None:
        if self.homotopy.arguments:
            sizes = np.abs(self.arguments(start)).max(axis=1)
            self.homotopy.of_arguments(self.task.numbers)[0] = np.where(sizes > 0, sizes, 1.0)

    def _others(self, base: Solution, known: list[Solution]) -> Iterator[Solution]:
        """From the base with a bump on it. None is negative where the base is not, since that is no concentration."""
        system, states = self.system, len(self.system.states)
        points = np.column_stack([base.mesh, base.mesh[:, None] + np.diff(base.mesh, append=1.0)[:, None] * NODES])
        values = self.states_at(base, _SAMPLES)[system.chains[:-1]]
        shape = [1.0, 0.0, -1.0] if not base.unknowns[0, 1:2].any() and system.orders[0] > 1 else [0.0, 4.0, -4.0]
        bump, derivatives = np.zeros_like(base.unknowns), [np.polynomial.polynomial.polyder(shape, n) for n in range(9)]
        for chain, (first, order) in enumerate(zip(system.chains, system.orders, strict=False)):
            rows = [np.polynomial.polynomial.polyval(points, own) for own in derivatives[: order + 1]]
            size = np.abs(values[chain]).max() or 1.0
            bump[:, first : first + order] = size * np.array(rows)[:-1, :, 0].T
            bump[:-1, states + chain * STAGES : states + (chain + 1) * STAGES] = size * rows[-1][:-1, 1:]
        signs = self.settle(known[0], ROUGH)[1].signs if known and self.homotopy.divisors else None
        for height in _BUMPS:
            check_time()
            found, report = self.settle(base._replace(unknowns=base.unknowns + height * bump), ROUGH, PATIENT // 2)
            if found and signs in (None, report.signs):
                own = self.states_at(found, _SAMPLES)[system.chains[:-1]]
                if ((own.min(axis=1) > -1e-3 * np.abs(own).max(axis=1)) | (values.min(axis=1) < 0)).all() or not known:
                    yield found

    def is_same(self, a: Solution, b: Solution, share: float) -> bool:
        own, other = (self.states_at(each, np.array([0.0, *_SAMPLES, 1.0])) for each in (a, b))
        rows = self.system.chains[:-1]
        gaps, sizes = np.abs(own - other)[rows].max(axis=1), np.abs(other)[rows].max(axis=1)
        return bool((gaps <= share * sizes + 1e-12 * (sizes.max() or 1.0)).all())

    def _reached(self, task: Task, start: Solution | None, level: float, tolerance: float) -> Solution | None:
        """The first solution at that position, on the path towards it."""
        if start is None:
            return None
        heading = 1 if level > start.position else -1
        levels, pace = sorted([start.position - 5 * heading, level]), Pace(tolerance, 2.0, 0, 1e-12)
        points = (point for point, event in self.path(task, start, levels, heading, pace) if event == LEVEL)
        return next((point.at_position(0.0) for point in points if abs(point.position - level) < 1e-6), None)

    def _beside_a_pole(self, base: Solution) -> list[Solution]:
        """As y/(K + y) with a tiny K, whose front is too thin to move: it is put in place, and then thinned."""
        named = self.along(base)
        self.homotopy.of_divisors(self.task.numbers)[:] = self.homotopy.divisor_values(named, named["t"].shape).mean(
            axis=1
        )
        with self.holding(MARGIN, _MARGINS[0]):
            wide = self._reached(self.varying(REACTION), self._lifted(base, REACTION), 0.0, ROUGH)
            wide = wide and self.settle(wide, TOLERANCE, PATIENT)[0]
        widest, least = np.log(_MARGINS)
        thin = self._reached(self.varying(MARGIN), wide and wide.at_position(widest), least, TOLERANCE)
        found = thin and self.settle(thin, TOLERANCE)[0]
        return [found] if found else []

    def solutions(self, thorough: bool = True, most: int = MOST_SOLUTIONS) -> Found:
        """Without `thorough`, other starts are tried only if the path gives nothing, or nothing but its own start."""
        if not (np.isfinite(self.task.numbers).all() and self.length > 0):
            return Found([], [], None)
        if self.system.is_linear and (only := self.settle(self._constant(0.0), TOLERANCE)[0]):
            return Found([only], [], None)
        (base, start), found, folds, last = self._start(), list[Solution](), [], None
        if start:
            last = start
            levels = [start.position - 12, 0.0, math.log(STRONGEST)]
            for point, event in self.path(self.varying(REACTION), start, levels, 1, Pace(ROUGH, 1.2, 0, 1e-11)):
                last = point if last.position < point.position <= 0 else last
                folds += [math.exp(point.position)] * (event == FOLD)
                found += [point.at_position(0.0)] * (event == LEVEL and abs(point.position) < 1e-6)
                if len(found) == most or (found and self.system.is_linear):
                    break
        if base and not (found or folds) and self.homotopy.divisors:
            found += self._beside_a_pole(base)
        is_continued = bool(found)
        if not self.system.is_linear and (thorough or not found or (base and self.is_same(found[0], base, 1e-9))):
            for each in self._others(base or self._constant(1.0), found):
                if len(found) < most and not any(self.is_same(each, other, 2e-3) for other in found):
                    found.append(each)
        return Found(found, folds, None if found else last, is_continued)

    def mean(self, solution: Solution) -> float:
        """Of the first state."""
        edges = solution.mesh
        values = self.states_at(solution, np.sort(np.append(edges, (edges[:-1] + edges[1:]) / 2)))[0]
        return float(np.diff(edges) @ (values[:-1:2] + 4 * values[1::2] + values[2::2]) / 6)
