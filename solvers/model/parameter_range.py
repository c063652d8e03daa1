"""Evenly or logarithmically spaced values of one parameter."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from solvers.model.parameters import Parameter
from solvers.support.arrays import Floats


@lru_cache(maxsize=256)
def _spaced(low: float, high: float, count: int, log: bool, integer: bool) -> Floats:
    values = (np.geomspace if log else np.linspace)(low, high, count)
    return np.unique(np.round(values)) if integer else values


@dataclass(frozen=True)
class ParameterRange:
    parameter: Parameter
    low: float
    high: float
    log: bool
    count: int

    @cached_property
    def values(self) -> Floats:
        return _spaced(self.low, self.high, self.count, self.log, self.parameter.integer).copy()

    @property
    def identity(self) -> tuple[object, ...]:
        return self.parameter.key, float(self.low), float(self.high), self.log, self.count
