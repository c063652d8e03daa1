"""What a reference is: values, and how far they can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.kernel.norms import largest
from solvers.support.arrays import Flags, Floats, Ints, PerCase, Profiles

MAP_ACCURACY = 1e-10  # relative to the solution's size; a map claims no better


@dataclass(frozen=True)
class Reference:
    """One case. Values are NaN where there is no solution, and `failure` then says why."""

    values: Profiles
    accuracy: float
    method: str
    failure: str = ""
    # The accuracy up to each point, where it is known to be better at first.
    accuracy_so_far: Floats | None = None


class References(NamedTuple):
    values: Profiles
    accuracy: PerCase  # infinite where there is no solution
    size: PerCase  # the largest magnitude
    unsolvable: Flags  # more work would not help

    @classmethod
    def of(cls, cases: Sequence[Reference]) -> "References":
        values = np.concatenate([each.values for each in cases], axis=2)
        size = largest(values)
        accuracy = np.maximum([each.accuracy for each in cases], MAP_ACCURACY * size)
        return cls(values, np.where(np.isnan(size), np.inf, accuracy), size, np.isnan(size))

    @classmethod
    def joined(cls, parts: Sequence["References"]) -> "References":
        return parts[0] if len(parts) == 1 else cls(*(np.concatenate(own, axis=-1) for own in zip(*parts, strict=True)))

    def take(self, cases: Ints) -> "References":
        if np.array_equal(cases, np.arange(len(self.size))):
            return self
        return References(*(part.take(cases, axis=-1) for part in self))


def finite_size(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0, where=np.isfinite(values)))
