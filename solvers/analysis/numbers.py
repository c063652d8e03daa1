"""A typed model's named numbers, from the reference and from each method."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.methods.base import Method
from solvers.model.batch import Batch
from solvers.model.numbers import NamedNumbers
from solvers.reactors.case import Case
from solvers.support.arrays import Floats, Profiles


class TrueNumbers(NamedTuple):
    values: Mapping[str, Floats]
    accuracies: Mapping[str, Floats]


@np.errstate(all="ignore")
def true_numbers(numbers: NamedNumbers, batch: Batch, states: Profiles, accuracy: Floats | None) -> TrueNumbers:
    """From the reference at the numbers' points, and its (output, case) accuracy, which is passed on."""
    points = numbers.points(batch)

    def of(own: Profiles) -> Mapping[str, Floats]:
        return numbers.values(batch, own, batch.system.rate_values(batch.values, points, own))

    found = of(states)
    doubts = {key: 1e-15 * np.abs(value) for key, value in found.items()}
    if accuracy is None:
        return TrueNumbers(found, doubts)
    is_exact = (points == 0) & bool(batch.system.initial)
    for row, point in np.ndindex(len(states), len(points)):
        moved = states.copy()
        moved[row, point] += accuracy[row] * ~is_exact[point]
        doubts = {key: doubts[key] + np.abs(value - found[key]) for key, value in of(moved).items()}
    return TrueNumbers(found, doubts)


@np.errstate(all="ignore")
def numbers_by(method: Method, numbers: NamedNumbers, batch: Batch) -> Mapping[str, Floats]:
    curves = method.evaluate(batch, numbers.points(batch), applied=True)
    assert curves.applied is not None
    found = numbers.values(batch, curves.values, curves.applied)
    return {**found, **(method.own_numbers(batch, found) if numbers.is_typed else {})}


class Compared(NamedTuple):
    values: dict[str, float]  # "reference", and each method
    accuracy: float


def reference_numbers(case: Case, numbers: NamedNumbers) -> TrueNumbers:
    batch = case.batch()
    reference = case.reactor.problem.reference(batch, numbers.points(batch))
    return true_numbers(numbers, batch, reference.values, reference.accuracies[:, -1:])


def compared_numbers(case: Case, methods: list[str]) -> dict[str, Compared]:
    """By the numbers' keys."""
    reactor, batch, numbers = case.reactor, case.batch(), case.reactor.named_numbers
    if not numbers.quantities:
        return {}
    truth = reference_numbers(case, numbers)
    sources = {"reference": truth.values} | {key: numbers_by(reactor.methods[key], numbers, batch) for key in methods}
    return {
        each.key: Compared(
            {name: float(own[each.key][0]) for name, own in sources.items()}, float(truth.accuracies[each.key][0])
        )
        for each in numbers.quantities
    }
