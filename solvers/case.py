"""A validated case of a reactor, and a batch of cases for the vectorised methods."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.parameters import InputError, quoted
from solvers.system import System

if TYPE_CHECKING:
    from solvers.reactor import Reactor


@dataclass(frozen=True)
class Batch:
    """Cases of one system at one order. A value is one number for all of them, or an array."""

    system: System
    values: Mapping[str, Any]
    size: int = 1

    @property
    def order(self) -> int:
        return int(self.values["order"])

    def column(self, key: str) -> Floats:
        return np.full(self.size, self.values[key], dtype=float)

    def take(self, index: Ints | list[int]) -> Batch:
        values = {key: v[index] if isinstance(v, np.ndarray) else v for key, v in self.values.items()}
        return Batch(self.system, values, len(index))

    def changed(self, **values: Any) -> Batch:
        return replace(self, values={**self.values, **values})

    def first(self) -> dict[str, Any]:
        """The first case, in plain numbers."""
        return {key: float(v[0]) if isinstance(v, np.ndarray) else v for key, v in self.values.items()}

    @cached_property
    def constants(self) -> Floats:
        return self.system.constants(self.values, (self.size,))

    @cached_property
    def start(self) -> Floats:
        return self.system.start(self.values, (self.size,))


@dataclass(frozen=True)
class Case:
    """A reactor with a valid value for each of its parameters and choices."""

    reactor: Reactor
    values: Mapping[str, Any]

    @classmethod
    def default(cls, reactor: Reactor) -> Case:
        return cls(reactor, {key: field.default for key, field in reactor.fields.items()})

    def changed(self, given: Mapping[str, object]) -> Case:
        """The case with other values, which may be numbers or text."""
        fields = self.reactor.fields
        for key, value in given.items():
            if key not in fields:
                message = f"{quoted(key)} (given as {quoted(value)}) is not a parameter."
                raise InputError(key, f"{message} Allowed: {', '.join(fields)}.")
        return Case(self.reactor, {**self.values, **{key: fields[key].parse(v) for key, v in given.items()}})

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    @property
    def departures(self) -> dict[str, str]:
        """The values that differ from the defaults, as canonical text in the declared order."""
        fields = self.reactor.fields.items()
        return {key: field.text(self[key]) for key, field in fields if self[key] != field.default}

    @property
    def identity(self) -> str:
        """Equal for equal cases and for no others."""
        return f"{self.reactor.identity!r} {self.departures!r}"

    def batch(self, varied: Mapping[str, Floats] | None = None) -> Batch:
        """This case alone, or one case for each entry of the arrays in `varied`."""
        size = len(next(iter(varied.values()))) if varied else 1
        values = {**self.values, **(varied or {})}
        return Batch(self.reactor.system(values), values, size)
