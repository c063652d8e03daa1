"""The second route: the same problem solved again on another mesh, by collocation at Chebyshev points.

It evaluates the equations and their Jacobian from SymPy rather than the tape, in the user's own variables, and solves
with LAPACK and SuperLU. It starts from the first route's solution, and says how far it moved.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers.reference.boundary.search import Search, Solution
from solvers.support.arrays import Floats
from solvers.support.deadline import check_time

_x = chebyshev.chebpts1(10)
_NODES, _ANTIDERIVATIVES = (_x + 1) / 2, chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(_x, 9)), lbnd=-1, scl=0.5)
_INTEGRAL, _WEIGHTS = chebyshev.chebval(_x, _ANTIDERIVATIVES).T, chebyshev.chebval(1.0, _ANTIDERIVATIVES)
_DERIVATIVE = np.linalg.inv(_INTEGRAL)
_SPLIT = 0.382  # of each piece
_MOST_NUMBERS = 2_000_000  # in the pieces' matrices at once


def _inner(widths: Floats, jacobians: Floats, defects: Floats) -> Floats:
    """(piece, point, state, each state at the piece's start and then 1): how far the states move from that start.

    It solves for the states, since in a stiff piece the changes in the slopes would cancel.
    """
    pieces, points, states, _ = jacobians.shape
    check_time()
    steps = _DERIVATIVE / widths[:, None, None]
    matrices = np.einsum("pab,sr->pasbr", steps, np.eye(states)) - np.einsum(
        "pasr,ab->pasbr", jacobians, np.eye(points)
    )
    matrices = matrices.reshape(pieces, points * states, -1)
    sides = np.concatenate([jacobians, defects[..., None]], axis=3).reshape(pieces, points * states, -1)
    scales = np.abs(matrices).max(axis=2, keepdims=True)
    return np.linalg.solve(matrices / scales, sides / scales).reshape(pieces, points, states, -1)


def _at_nodes(growth: Floats, jumps: Floats, conditions: Floats, misfits: Floats) -> Floats:
    """(node, state), from next = growth @ this + jump on each piece, and the linearised conditions."""
    pieces, states, _ = growth.shape
    size, scales = (pieces + 1) * states, 1 / np.abs(conditions).max(axis=1)
    piece, row, column = np.indices(growth.shape).reshape(3, -1)
    end_row, end_column = np.indices(conditions.shape).reshape(2, -1)
    rows = [piece * states + row, np.arange(size - states), size - states + end_row]
    columns = [
        piece * states + column,
        np.arange(states, size),
        end_column + (end_column >= states) * (size - 2 * states),
    ]
    entries = [-growth.ravel(), np.ones(size - states), (conditions * scales[:, None]).ravel()]
    matrix = sparse.csc_array((np.concatenate(entries), (np.concatenate(rows), np.concatenate(columns))))
    return splu(matrix).solve(np.append(jumps, -misfits * scales)).reshape(-1, states)


@np.errstate(all="ignore")
def disagreement(search: Search, solution: Solution) -> Floats:
    """Each state's largest gap between the two routes; NaN if the second fails."""
    system, length, count = search.system, search.length, len(search.system.states)
    mesh = np.sort(np.append(solution.mesh, solution.mesh[:-1] + _SPLIT * np.diff(solution.mesh)))
    points, widths = mesh[:-1, None] + np.diff(mesh)[:, None] * _NODES, np.diff(mesh) * length
    ours, nodes = search.states_at(solution, points.ravel()), search.states_at(solution, mesh)
    # From here on each state counts in its own size, and arrays are (piece, point, state).
    sizes = np.maximum(search.unscaled(solution.accuracy), 1e-9 * np.abs(ours).max(axis=1)) * 1e9
    ours, nodes = ours.T.reshape(*points.shape, count) / sizes, nodes.T / sizes
    slopes = _DERIVATIVE @ (ours - nodes[:-1, None]) / widths[:, None, None]
    numbers = search.numbers_of(solution)
    named = search.homotopy.named(search.values, numbers, points * length, np.moveaxis(ours * sizes, 2, 0))
    rates, jacobians = search.homotopy.first_order_form(named, points.shape)
    jacobians = np.moveaxis(jacobians, (0, 1), (2, 3)) * (sizes / sizes[:, None])
    defects = np.moveaxis(rates, 0, 2) / sizes - slopes
    misfits, conditions = system.misfits(search.values, nodes[0] * sizes, nodes[-1] * sizes)
    try:
        parts = np.array_split(np.arange(len(widths)), 1 + 100 * len(widths) * count**2 // _MOST_NUMBERS)
        inner = np.concatenate([_inner(widths[own], jacobians[own], defects[own]) for own in parts if own.size])
        rises = np.einsum("a,pasr->psr", _WEIGHTS @ _DERIVATIVE, inner)
        jumps = rises[..., -1] + nodes[:-1] - nodes[1:] + widths[:, None] * (_WEIGHTS @ slopes)
        moves = _at_nodes(np.eye(count) + rises[..., :-1], jumps, conditions * np.tile(sizes, 2), misfits)
    except (np.linalg.LinAlgError, RuntimeError):
        return np.full(count, np.nan)
    changes = np.einsum("pasr,pr->pas", inner[..., :-1], moves[:-1]) + inner[..., -1]
    return sizes * np.maximum(np.abs(moves[:-1, None] + changes).max(axis=(0, 1)), np.abs(moves).max(axis=0))
