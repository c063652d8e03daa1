"""Find a fixed point of the half-cycle map, and tell whether it attracts.

These are generators that yield after each half cycle, so that a caller can pause there.
"""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from solvers.reference.cycle.level import Level, Unsolved
from solvers.support.arrays import Floats

T = TypeVar("T")
Steps = Generator[None, None, T]
Secants = list[tuple[Floats, Floats]]  # pairs of (change in the residual, change in the image)

_TOLERANCE = 1e-7
_MEMORY = 30
_LONGEST_LEAP = 0.25  # of the peak temperature
_FEWEST_ARNOLDI_STEPS, _ARNOLDI_STEPS = 12, 60


def distance(a: Floats, b: Floats, floor: float = 1.0) -> float:
    """Between two temperature profiles, relative to the hotter one or to the floor."""
    return float(np.abs(a[1] - b[1]).max() / max(a[1].max(), b[1].max(), floor))


def anderson(level: Level, state: Floats, most: int) -> Steps[Floats | None]:
    """Anderson's acceleration. Its leaps are kept short, so that it stays with the solution that is near."""
    secants: Secants = []
    previous, image = None, state
    for _ in range(most):
        try:
            image = level.image(state)
        except Unsolved:
            if previous is None:
                raise
            state, secants, previous = previous[1], [], None
            continue
        yield
        residual = image - state
        if max(distance(image, state, 0.01), np.abs(residual[0]).max() / 100) < _TOLERANCE:
            return image
        if previous is not None:
            secants = [*secants[1 - _MEMORY :], (residual - previous[0], image - previous[1])]
        previous, state = (residual, image), image
        if secants:
            changes = np.array([change.ravel() for change, _ in secants]).T
            sizes = np.maximum(np.linalg.norm(changes, axis=0), 1e-300)
            weights = np.linalg.lstsq(changes / sizes, residual.ravel(), rcond=1e-10)[0] / sizes
            leap = -np.tensordot(weights, [change for _, change in secants], axes=1)
            shortening = max(1.0, np.abs(leap[1]).max() / (_LONGEST_LEAP * max(image[1].max(), 1.0)))
            state = image + leap / shortening
            state = np.maximum(state, np.minimum(image, 0.0))
    return None


def largest_multiplier(level: Level, state: Floats) -> Steps[float]:
    """The factor by which the slowest disturbance changes in a half cycle, by Arnoldi's method."""
    z = np.linspace(0, 1, state.shape[1])
    start = np.array([0 * z, (1 + z) * (1 + state[1]) * (1.5 + np.cos(7 * z))])
    basis, hessenberg = [start / np.linalg.norm(start)], np.zeros((_ARNOLDI_STEPS + 1, _ARNOLDI_STEPS))
    image, nudge = level.image(state), 1e-3
    for column in range(_ARNOLDI_STEPS):
        vector = (level.image(state + nudge * basis[-1]) - image) / nudge
        yield
        for row, earlier in enumerate(basis):
            hessenberg[row, column] = np.vdot(earlier, vector)
            vector -= hessenberg[row, column] * earlier
        hessenberg[column + 1, column] = np.linalg.norm(vector)
        values, vectors = np.linalg.eig(hessenberg[: column + 1, : column + 1])
        leading = np.abs(values).argmax()
        size, doubt = abs(values[leading]), hessenberg[column + 1, column] * abs(vectors[-1, leading])
        # The map is far from normal, so early estimates mislead, even about which side of 1 they are on.
        if hessenberg[column + 1, column] < 1e-7 or (column >= _FEWEST_ARNOLDI_STEPS and doubt < 0.02 * abs(1 - size)):
            break
        basis.append(vector / hessenberg[column + 1, column])
    return float(size)
