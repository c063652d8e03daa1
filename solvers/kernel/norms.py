"""The largest entry of each curve, in one pass. NumPy takes several, and each hands the interpreter over."""

import numpy as np

from solvers.kernel.jit import kernel
from solvers.kernel.lanes import WIDTH, larger, load, magnitude, muladd, padded, splat, store
from solvers.support.arrays import Floats


@kernel
def _largest(a: Floats, b: Floats, skip: int, out: Floats) -> None:
    outputs, points, cases = a.shape
    for first in range(0, cases, WIDTH):
        for output in range(outputs):
            most, poison = splat(0.0), splat(0.0)
            for index, point in enumerate(range((points - 1) % skip, points, skip)):
                value = load(a, (output * points + point) * cases + first)
                if b.size:
                    value = value - load(b, (output * b.shape[1] + index) * cases + first)
                most, poison = larger(most, magnitude(value)), muladd(value, 0.0, poison)
            store(out, output * cases + first, most + poison)


def largest(values: Floats, minus: Floats | None = None, skip: int = 1) -> Floats:
    """max |values - minus| as (output, case); NaN where anything is not finite.

    With `skip`, `minus` holds only every skip-th point, counted back from the last.
    """
    if minus is not None and minus.shape != sampled(values, skip).shape:
        raise ValueError("The two sets of curves differ in shape.")
    whole = padded(values)
    out = np.empty(whole.shape[::2])
    _largest(whole, np.empty((0, 0, 0)) if minus is None else padded(minus), skip, out)
    return out[:, : values.shape[2]]


def sampled(array: Floats, skip: int) -> Floats:
    return array[..., (array.shape[-2] - 1) % skip :: skip, :]
