"""What a reference is: values, and how far each output can be trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solvers.kernel.norms import largest
from solvers.support.arrays import Flags, Floats, Ints, Profiles

MAP_ACCURACY = 1e-10  # relative to each output's size; a map claims no better


@dataclass(frozen=True)
class Reference:
    """One case. Values are NaN where there is no solution, and `failure` then says why."""

    values: Profiles
    bounds: Floats | float  # on the error up to each point, as (output, point) or anything that broadcasts to it
    method: str
    failure: str = ""
    # When each switch in the rates first changes side, by its name; infinity if it never does.
    switches: Mapping[str, float] = field(default_factory=dict)

    @property
    def accuracies(self) -> Floats:
        """(output, point)"""
        return np.broadcast_to(self.bounds, self.values.shape[:2])

    @property
    def accuracy(self) -> float:
        """Of the least accurate output."""
        return float(np.max(self.bounds))


class References(NamedTuple):
    values: Profiles
    accuracy: Floats  # (output, case); infinite where there is no solution
    size: Floats  # (output, case): the largest magnitude
    unsolvable: Flags  # more work would not help

    @classmethod
    def of(cls, cases: Sequence[Reference]) -> "References":
        values = np.concatenate([each.values for each in cases], axis=2)
        size = largest(values)
        lost = np.isnan(size).any(axis=0)
        accuracy = np.maximum(np.transpose([each.accuracies[:, -1] for each in cases]), MAP_ACCURACY * size)
        return cls(values, np.where(lost, np.inf, accuracy), size, lost)

    @classmethod
    def joined(cls, parts: Sequence["References"]) -> "References":
        return parts[0] if len(parts) == 1 else cls(*(np.concatenate(own, axis=-1) for own in zip(*parts, strict=True)))

    @property
    def known(self) -> Flags:
        return np.isfinite(self.accuracy).all(axis=0)

    def take(self, cases: Ints) -> "References":
        if np.array_equal(cases, np.arange(len(self.unsolvable))):
            return self
        return References(*(part.take(cases, axis=-1) for part in self))

    def put(self, cases: Ints, others: "References") -> None:
        for whole, part in zip(self, others, strict=True):
            whole[..., cases] = part


def finite_size(values: Floats, axis: int | None = None) -> Any:
    return np.abs(values).max(axis=axis, initial=0.0, where=np.isfinite(values))
