"""The reference of one boundary-value problem: every solution that was found, each checked by the second route."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.kernel.pieces import values_at
from solvers.model.batch import Batch
from solvers.model.boundary import SOLUTION
from solvers.model.system import Formulas
from solvers.reference.boundary.check import disagreement
from solvers.reference.boundary.search import TOLERANCE, Found, Search, Solution, boundary_of
from solvers.reference.boundary.sharpening import finished
from solvers.reference.compiled import USELESS_ACCURACY
from solvers.reference.initial_value import BEST_ACCURACY
from solvers.reference.solution import Reference
from solvers.support.arrays import Floats, Points
from solvers.support.memo import CASES
from solvers.support.number_text import readable

METHOD = "adaptive Gauss collocation, checked by Chebyshev collocation on another mesh"
_MOST_EXTRA = 600  # points for a plot


class Solutions(NamedTuple):
    found: list[Solution]  # by rising mean of the first state, with unscaled accuracies
    default: int
    failure: str  # why there are none
    near: Floats  # the left end's states of the nearest problem that has a solution, or else ones
    notes: tuple[str, ...]
    cores: list[str]  # a remark on each one's dead core

    def chosen(self, values: Mapping[str, Any]) -> int:
        """Its place, which may be beyond the last."""
        wanted = values.get(SOLUTION.key, "auto")
        return self.default if wanted == "auto" else int(wanted) - 1


def states_of(batch: Batch, solution: Solution, at: Floats) -> Floats:
    """(state, point) of one case; NaN beyond its interval."""
    system, length = boundary_of(batch), float(batch.span[0])
    scaled = values_at(system.chains, solution.mesh, solution.unknowns, at / length)[: len(system.states)]
    # What a condition sets to zero is otherwise left as rounding.
    scaled[(np.abs(scaled) < 1e-25 * np.abs(solution.unknowns[:, : len(scaled)]).max(axis=0)[:, None])] = 0.0
    return np.where(at <= length * (1 + 1e-12), scaled / length ** system.depths[:, None], np.nan)


def _as_parameters(search: Search, where: Solution, strength: float) -> str:
    """That strength of the reaction, in those parameters of which it is a power and which do nothing else."""
    system, named, reactions = search.system, search.along(where), search.homotopy.reactions
    rest = [source - reaction for source, reaction in zip(system.parts[1], reactions, strict=True)]
    elsewhere = {symbol for each in (*system.conditions, *system.parts[0], *rest) for symbol in each.free_symbols}
    formulas, found = Formulas(reactions), []
    for name in (symbol.name for symbol in system.parameters if symbol not in elsewhere):
        usual, doubled, tripled = (formulas(named | {name: n * named[name]}, named["t"].shape) for n in (1, 2, 3))
        power = np.log2(np.abs(doubled).sum() / np.abs(usual).sum())
        if abs(power) > 0.1 and all(
            np.allclose(own, usual * n**power, 1e-9, 0) for n, own in ((2, doubled), (3, tripled))
        ):
            found.append(f"{name.removeprefix('model.')} = {readable(named[name] * strength ** (1 / power), 6)}")
    return " or ".join(found[:2]) or f"{readable(100 * strength, 5)}% of the reaction's strength"


def why_none(search: Search, found: Found) -> str:
    if found.solutions:
        undefined = "a root's base is negative in what" if search.homotopy.bases else "we could not confirm what"
        return f"no solution was found: {undefined} the search came upon"
    if found.last is None:
        if not (np.isfinite(search.task.numbers).all() and search.length > 0):
            return "the equations, or the interval, have no finite value with these parameters"
        return "no solution was found from any of our starts. There may be none, or the conditions may not settle one"
    where = _as_parameters(search, found.last.at_position(0.0), float(np.exp(found.last.position)))
    if found.turns_back:
        return f"no solution was found: the branch from no reaction turns back at a fold. The last one is at {where}"
    named = search.along(found.last)
    divisors = np.abs(search.homotopy.divisor_values(named, named["t"].shape))
    if (divisors.min(axis=1, initial=np.inf) < 0.02 * divisors.max(axis=1, initial=0.0)).any():
        return f"no solution was found: the branch from no reaction is lost by a pole of the rate law near {where}"
    return f"no solution was found: we could follow the branch from no reaction only to {where}, though it may go on"


def _core(search: Search, solution: Solution) -> str:
    """Where an argument stays at zero."""
    if solution.held is None:
        return ""
    points, (sizes, sides, pinned) = search.along(solution)["t"], search.homotopy.of_arguments(solution.held)
    for argument in (search.arguments(solution) * (sides / sizes)[:, None])[pinned > 0]:
        dead = points[argument < 1e-13]
        if dead.size and np.ptp(dead) > 1e-3 * search.length:
            ends = np.where([dead[0] == points[0], dead[-1] == points[-1]], [0.0, search.length], dead[[0, -1]])
            first, last = (search.system.clock.where(each, 2) for each in ends)
            return f"There is a dead core, from about {first} to {last}. No series can follow the solution into it."
    return ""


@np.errstate(all="ignore")
def _solutions(batch: Batch) -> Solutions:
    search = Search(batch)
    found, confirmed, lost = search.solutions(), [], 0
    for rough in found.solutions:
        solution = finished(search, rough)
        gaps = disagreement(search, solution) if solution else np.array(np.nan)
        if solution and (gaps <= USELESS_ACCURACY / TOLERANCE * (own := search.unscaled(solution.accuracy))).all():
            # The first route's estimate is cautious, and counts in full only for what the second shares with it.
            least = own * (1.0 if solution.held is not None else BEST_ACCURACY / TOLERANCE)
            confirmed.append(solution._replace(accuracy=np.maximum(2 * gaps, least) * (own > 1e-270)))
        else:
            lost += 1
    order = np.argsort([search.mean(each) for each in confirmed]).tolist()
    near = found.last or next(iter(found.solutions), None)
    notes = [f"{lost} more came up in the search, but could not be confirmed."] if lost and confirmed else []
    if confirmed and not found.is_continued:
        notes.append("The branch from no reaction does not lead here, so this solution is from another start.")
    return Solutions(
        [confirmed[place] for place in order],
        order.index(0) if order else 0,
        "" if confirmed else why_none(search, found),
        search.states_at(near, np.zeros(1))[:, 0] if near else np.ones(len(search.system.states)),
        tuple(notes),
        [_core(search, confirmed[place]) for place in order],
    )


def solutions_of(batch: Batch) -> Solutions:
    return CASES.remember(("solutions", batch.identity(batch.system.inputs)), lambda: _solutions(batch))


def own_points(batch: Batch) -> Floats:
    """Where one case's solutions change quickly."""
    meshes = [each.mesh for each in solutions_of(batch).found]
    inner = [mesh[:-1, None] + np.diff(mesh)[:, None] * np.arange(4) / 4 for mesh in meshes]
    points = [own[(np.diff(mesh) < 0.02) & (np.diff(mesh) > 1e-11)] for own, mesh in zip(inner, meshes, strict=True)]
    every = np.sort(np.concatenate([np.empty(0), *(each.ravel() for each in points)]))
    return every[:: len(every) // _MOST_EXTRA + 1] * batch.span[0]


def boundary_reference(batch: Batch, at: Points) -> Reference:
    solutions = solutions_of(batch)
    count, place = len(solutions.found), solutions.chosen(batch.values)
    every = tuple(states_of(batch, each, at[:, 0])[:, :, None] for each in solutions.found)
    if place >= count:
        few = f"solution {place + 1} was asked for, and only {count} {'was' if count == 1 else 'were'} found"
        nothing = np.full((len(solutions.near), *at.shape), np.nan)
        return Reference(nothing, 0.0, METHOD, solutions.failure or few, solutions=every, chosen=place)
    notes = [*solutions.notes, solutions.cores[place]]
    if count > 1:
        which = ", the one continued from no reaction" if place == solutions.default and not solutions.notes else ""
        notes.insert(0, f"{count} solutions were found, and there may be more. Number {place + 1} is judged{which}.")
    failure = "" if np.isfinite(every[place]).all() else "it ends with the interval"
    accuracy = solutions.found[place].accuracy[:, None]
    # A state that is all rounding is zero.
    every[place][
        np.abs(solutions.found[place].unknowns[:, : len(accuracy)]).max(axis=0)
        < 1e-3 * accuracy[:, 0] * batch.span ** boundary_of(batch).depths
    ] *= 0
    return Reference(
        every[place], accuracy, METHOD, failure, solutions=every, chosen=place, notes=(*filter(None, notes),)
    )


def left_ends(batch: Batch) -> Floats:
    """One case's states at the left end: the chosen solution's, or the nearest that there are."""
    solutions = solutions_of(batch)
    if not solutions.found:
        return solutions.near[:, None]
    return states_of(batch, solutions.found[min(solutions.chosen(batch.values), len(solutions.found) - 1)], np.zeros(1))
