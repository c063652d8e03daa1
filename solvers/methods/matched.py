"""The matched asymptotic expansion of the dispersion problem: an outer solution plus the outlet layer.

It expands in eps at fixed k, so its error is O(eps^2). Not the stretched series of `perturbation`.
"""

from typing import Any

import numpy as np

from solvers.methods.base import Curves, Method
from solvers.model.batch import Batch
from solvers.reference.dispersion import pair
from solvers.support.arrays import Floats, Points


def _profile(k: Any, eps: Floats, z: Floats) -> Any:
    return np.exp(-k * z) * (1 + eps * k * (k * z - 1)) + eps * k * np.exp(-k) * np.exp((z - 1) / eps)


def _applied(k: Any, eps: Floats, z: Floats) -> Any:
    """eps y'' - y', which the layer term does not enter."""
    return k * np.exp(-k * z) * (1 + eps * k * (k * z - 1) + (eps * k) ** 2 * (k * z - 3))


class Matched(Method):
    key = "matched"
    label = "matched expansion"
    controls = ()
    is_remedy = True

    def title(self, order: int) -> str:
        return "the matched expansion"

    def evaluate(self, batch: Batch, at: Points, applied: bool = False) -> Curves:
        return Curves(pair(_profile, batch, at), pair(_applied, batch, at) if applied else None)
