"""Functions of x held as truncated Taylor series about the point of interest ("jets").

A jet's last two axes are (power of x, case). Differentiating one is exact, and costs its highest power.
"""

import numpy as np

from solvers.support.arrays import Floats


def summed_products(a: Floats, b: Floats, length: int) -> Floats:
    """The sum over axis -3 of the products of two stacks of jets, to `length` powers."""
    shape = np.broadcast_shapes(a.shape[:-3], b.shape[:-3])
    total = np.zeros((*shape, a.shape[-2], a.shape[-1]))
    for power in range(min(length, a.shape[-2])):
        left, right = a[..., : power + 1, :], b[..., power::-1, :]
        total[..., power, :] = np.einsum("...kjc,...kjc->...c", left, right)
    return total


def divided(numerator: Floats, denominator: Floats) -> Floats:
    result = np.empty_like(numerator)
    for power in range(len(result)):
        known = np.einsum("jc,jc->c", result[:power], denominator[power:0:-1])
        result[power] = (numerator[power] - known) / denominator[0]
    return result


def exponential(jet: Floats) -> Floats:
    result = np.empty_like(jet)
    result[0] = np.exp(jet[0])
    slope = derivative(jet)
    for power in range(1, len(jet)):
        result[power] = np.einsum("jc,jc->c", slope[:power], result[power - 1 :: -1]) / power
    return result


def derivative(jet: Floats) -> Floats:
    result = np.zeros_like(jet)
    result[..., :-1, :] = jet[..., 1:, :] * np.arange(1, jet.shape[-2])[:, None]
    return result
