"""Functions held by their values at Chebyshev nodes of the first kind, along the last axis."""

from functools import lru_cache

import numpy as np
from scipy import fft

from solvers.kernel.lanes import WIDTH, aligned
from solvers.support.arrays import Floats


def nodes(count: int) -> Floats:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def to_coefficients(values: Floats) -> Floats:
    coefficients = fft.dct(values, axis=-1, norm="forward")
    coefficients[..., 1:] *= 2
    return coefficients


def integrated(coefficients: Floats) -> Floats:
    """The coefficients of the integral from -1, without its highest one, which vanishes at the nodes."""
    degrees = np.arange(1, coefficients.shape[-1])
    result = np.empty_like(coefficients)
    result[..., 1:] = coefficients[..., :-1]
    result[..., 1] *= 2
    result[..., 1:-1] -= coefficients[..., 2:]
    result[..., 1:] /= 2 * degrees
    highest = coefficients[..., -1] / (2 * (degrees[-1] + 1)) * (-1.0) ** (degrees[-1] + 1)
    result[..., 0] = result[..., 1::2].sum(axis=-1) - result[..., 2::2].sum(axis=-1) - highest
    return result


@lru_cache(maxsize=8)
def integration_matrix(count: int) -> Floats:
    """(block, node, lane): what each node's value adds to the integral from -1 at the nodes of each block."""
    coefficients = integrated(to_coefficients(np.eye(count)))
    coefficients[:, 1:] /= 2
    matrix = aligned(count // WIDTH, count, WIDTH)
    matrix[...] = fft.idct(coefficients, axis=-1, norm="forward").reshape(count, -1, WIDTH).transpose(1, 0, 2)
    return matrix
