"""The references of a map's boundary-value problems, each continued from its neighbour.

Near a fold a neighbour may lead to another branch. So the corners of each tile of cases are searched in full, and if
any search in the tile meets a fold or a second solution, every case of that tile is searched in full.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernel.continuation import from_neighbours
from solvers.kernel.norms import largest
from solvers.model.batch import Batch
from solvers.model.boundary import SOLUTION
from solvers.reference.boundary.homotopy import homotopy_of
from solvers.reference.boundary.search import TOLERANCE, Search, Solution, boundary_of
from solvers.reference.boundary.sharpening import finished
from solvers.reference.solution import References
from solvers.support.arrays import Ints, Points
from solvers.support.deadline import check_time

TILE = (8, 32)  # cases up and across
_LARGEST_CHANGE = 0.5  # of a state's size, from one case to the next


class _Searched(NamedTuple):
    search: Search
    rough: list[Solution]  # with the default first
    is_plain: bool  # one solution, and no fold
    is_none: bool  # a fold is why there is no solution


def _tiles(batch: Batch) -> list[tuple[Ints, Ints, Ints]]:
    """For each: its cases in the order of a snake, which of them go straight on, and its corners."""
    varied = [own for key in batch.system.inputs if isinstance(own := batch.values[key], np.ndarray)]
    ranks = [np.unique(own, return_inverse=True)[1] for own in varied[:2]]
    up, across = sorted([*ranks, np.zeros(batch.size, int), np.zeros(batch.size, int)][:2], key=np.max)
    labels, found = up // TILE[0] * batch.size + across // TILE[1], list[tuple[Ints, Ints, Ints]]()
    places = {(up[case], across[case]): case for case in np.flatnonzero(across % TILE[1] == 0)}
    order = np.lexsort((np.where(up % 2, -across, across), up, labels))
    for cases in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        rows, columns = up[cases], across[cases]
        is_straight = np.append([0, 0], (np.diff(rows, 2) == 0) & (np.diff(columns, 2) == 0))[: len(cases)]
        corners = np.unique([np.argmax(a * rows + b * columns) for a in (-1, 1) for b in (-1, 1)])
        # Those on the right stand next to the following tile's, which serve for both.
        beside = [places.get((rows[each], columns[each] + 1)) for each in corners if columns[each] == columns.max()]
        own = [
            cases[each]
            for each in corners
            if columns[each] < columns.max() or None in beside or not columns.max() % TILE[1]
        ]
        found.append(
            (cases, is_straight.astype(np.int64), np.array([*own, *(each for each in beside if each is not None)]))
        )
    return found


class _Cells:
    def __init__(self, batch: Batch, at: Points) -> None:
        self.batch, self.system, self.homotopy = batch, boundary_of(batch), homotopy_of(boundary_of(batch))
        self.numbers, self.wanted = (
            self.homotopy.numbers(batch.values, batch.size),
            batch.values.get(SOLUTION.key, "auto"),
        )
        self.points = np.ascontiguousarray((at / batch.span).T)
        self.values = np.full((batch.size, len(self.system.states), len(at)), np.nan)
        self.accuracy = np.full((len(self.system.states), batch.size), np.inf)
        self.counts = np.full(batch.size, -1)
        self._searched: dict[int, _Searched] = {}

    def _search(self, case: int) -> Search:
        return Search(self.batch.take([case]), self.numbers[case])

    def searched(self, case: int) -> _Searched:
        if case not in self._searched:
            check_time()
            found = (search := self._search(case)).solutions(thorough=self.wanted != "auto")
            is_plain = len(found.solutions) == 1 and found.is_continued and not found.folds
            self._searched[case] = _Searched(search, found.solutions, is_plain, found.turns_back)
        return self._searched[case]

    def _finish(self, case: int, search: Search, rough: Solution, count: int) -> None:
        if solution := finished(search, rough, self.points[case], 3 * TOLERANCE):
            self.values[case] = search.scaled_states_at(solution, self.points[case])
            self.accuracy[:, case], self.counts[case] = solution.accuracy, count

    def solve_alone(self, case: int) -> None:
        search, rough, _, is_none = self.searched(case)
        self.values[case], self.accuracy[:, case], self.counts[case] = np.nan, np.inf, -1
        if self.wanted != "auto":
            rough, count = sorted(rough, key=search.mean)[int(self.wanted) - 1 :], len(rough)
        else:
            count = len(rough)
        if rough:
            self._finish(case, search, rough[0], count)
        elif count or is_none:
            self.counts[case] = 0

    def _chained(self, cases: Ints, is_straight: Ints) -> int:
        """How many were solved, from the first on."""
        search, (start,), *_ = self.searched(cases[0])
        held, largest_change = len(self.homotopy.held), np.inf if self.system.is_linear else _LARGEST_CHANGE
        if not (self.homotopy.arguments or self.system.has_inputs):
            task = search.task._replace(numbers=search.task.numbers.copy())
            done = from_neighbours(
                task, start.mesh, start.unknowns, self.numbers, cases, is_straight, self.points, TOLERANCE,
                largest_change, self.values, self.accuracy,
            )  # fmt: skip
            self.counts[cases[:done]] = 1
            return done
        # Each has its own rounding to narrow, or its own nodes.
        self.numbers[cases, :held] = search.task.numbers[:held]
        for done, case in enumerate(cases.tolist()):
            check_time()
            own = self._search(case)
            found, report = own.settle(own.on_its_nodes(start), 1e-7)
            if not found or report.first > largest_change or (report.contraction > 0.25 and report.first > 1e-5):
                return done
            self._finish(case, own, start := found, 1)
        return len(cases)

    def solve_tile(self, cases: Ints, is_straight: Ints, corners: Ints) -> None:
        checked, done = [cases[0]] if self.system.is_linear else corners.tolist(), 0
        is_plain = self.wanted in ("auto", "1") and all(self.searched(case).is_plain for case in checked)
        while is_plain and done < len(cases) and (is_plain := self.searched(cases[done]).is_plain):
            solved = self._chained(cases[done:], is_straight[done:])
            if not solved:
                self.solve_alone(cases[done])
            done += max(solved, 1)
        for case in () if is_plain else cases.tolist():
            self.solve_alone(case)
        self._searched = {case: self._searched[case] for case in checked if case in self._searched}


@np.errstate(all="ignore")
def boundary_references(batch: Batch, at: Points) -> References:
    cells = _Cells(batch, at)
    for tile in _tiles(batch):
        cells.solve_tile(*tile)
    scales = batch.span ** -cells.system.depths[:, None].astype(float)
    values = np.ascontiguousarray(cells.values.transpose(1, 2, 0)) * scales[:, None]
    values[:, at > batch.span * (1 + 1e-12)] = np.nan
    accuracy = np.where(cells.accuracy > 1e-270, 3 * cells.accuracy * scales, 0.0)
    return References(values, accuracy, largest(values), cells.counts <= 0, cells.counts)
