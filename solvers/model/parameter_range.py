"""Evenly or logarithmically spaced values of one parameter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.model.parameters import Parameter
from solvers.support.arrays import Floats


@dataclass(frozen=True)
class ParameterRange:
    parameter: Parameter
    low: float
    high: float
    log: bool
    count: int

    @cached_property
    def values(self) -> Floats:
        values = (np.geomspace if self.log else np.linspace)(self.low, self.high, self.count)
        return np.unique(np.round(values)) if self.parameter.integer else values

    @property
    def identity(self) -> tuple[object, ...]:
        return self.parameter.key, float(self.low), float(self.high), self.log, self.count
