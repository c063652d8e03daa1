"""One case: the reference, each method's curve, and what can be said of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.analysis.measures import reach
from solvers.analysis.series import evaluation, radius_of_convergence
from solvers.methods.base import Method
from solvers.model.batch import Batch
from solvers.reactors.case import Case
from solvers.reference.solution import Reference, finite_size
from solvers.support.arrays import Floats, Ints
from solvers.support.deadline import check_time
from solvers.support.number_text import readable
from solvers.support.words import listed, sentence_case

# The radius is an estimate; nearer than this to the end of the range it proves nothing.
_RADIUS_MARGIN = 1.02


@dataclass(frozen=True)
class Approximation:
    """One method's curve, as (output, point), and its distance from the reference."""

    method: Method
    title: str
    values: Floats
    gaps: Floats
    error: float  # the largest, where there is a reference; infinite if the curve is not finite there
    radius: float
    divergence: str  # why more terms would not help, where no radius says it
    remarks: tuple[str, ...]


class Comparison:
    def __init__(self, case: Case, methods: Sequence[str] = (), at: Floats | None = None) -> None:
        self.case, self.reactor = case, case.reactor
        self.at = self.reactor.problem.plot_points(self.batch) if at is None else np.array(at)[:, None]
        self.axis = self.at[:, 0]
        self.reference: Reference = self.reactor.problem.reference(self.batch, self.at)
        self.truth = self.reference.values[:, :, 0]
        self.solved = np.asarray(np.isfinite(self.truth).all(axis=0))
        self.approximations = {key: self.approximate(key) for key in methods}

    @property
    def batch(self) -> Batch:
        # Not stored: a comparison is pickled into the cache, and a system's compiled functions cannot be.
        return self.case.batch()

    @property
    def accuracies(self) -> Floats:
        """The reference's, at each point."""
        so_far = self.reference.accuracy_so_far
        return np.full(len(self.axis), self.reference.accuracy) if so_far is None else so_far

    def approximate(self, key: str) -> Approximation:
        check_time()
        method = self.reactor.methods[key]
        (curves, divergence, remarks), radius = (
            evaluation(self.case, key, self.at),
            radius_of_convergence(self.case, key),
        )
        with np.errstate(all="ignore"):
            gaps = np.abs(curves.values[:, :, 0] - self.truth)
        error = float(gaps[:, self.solved].max()) if self.solved.any() else np.nan
        if self.solved.any() and (np.isnan(error) or (curves.unbounded is not None and curves.unbounded[0])):
            error = np.inf
        return Approximation(
            method, method.title(self.batch.order), curves.values[:, :, 0], gaps, error, radius, divergence, remarks
        )

    def diverges(self, approximation: Approximation) -> bool:
        """Whether the range goes beyond the series' radius of convergence."""
        return bool(approximation.radius * _RADIUS_MARGIN < self.axis[-1])

    @property
    def divergence(self) -> tuple[str, float] | None:
        """("AGM diverges", the radius), if the range goes beyond that of any power series shown."""
        beyond = [each for each in self.approximations.values() if self.diverges(each)]
        if not beyond:
            return None
        subject = f"{listed([each.method.label for each in beyond])} diverge{'s' * (len(beyond) == 1)}"
        return subject, min(each.radius for each in beyond)

    def where(self, position: float) -> str:
        return f"{self.reactor.axis.symbol} = {readable(position, 6)}"

    @cached_property
    def warnings(self) -> list[str]:
        found = [*self.reactor.warnings(self.case.values, self.axis, self.truth)]
        if self.reference.failure:
            found.append(f"The reference is incomplete: {self.reference.failure}. No error is given past that.")
        if self.divergence:
            subject, radius = self.divergence
            found.append(
                f"{subject} beyond about {self.reactor.axis.symbol} = {readable(radius)}, the estimated radius of "
                "convergence. No order helps there."
            )
        for each in self.approximations.values():
            found += [*each.remarks, each.divergence]
            lost = ~np.isfinite(each.values).all(axis=0)
            if lost.any():
                start = self.where(float(f"{self.axis[lost][0]:.3g}"))
                found.append(f"{sentence_case(each.title)} has no finite value at {start}: {_no_value(each)}.")
        return [text for text in dict.fromkeys(found) if text]

    def cautions(self, tolerance: float) -> list[str]:
        """The warnings, and one more if meeting this tolerance says little."""
        size = finite_size(self.truth)
        if not self.solved.all() or tolerance < 0.1 * size:
            return self.warnings
        if not size:
            return [*self.warnings, "The solution is zero throughout. Check the initial values."]
        return [
            *self.warnings,
            f"The solution never exceeds {readable(size, 2)}, so meeting this tolerance says little.",
        ]

    def reach(self, approximation: Approximation, tolerance: float) -> float:
        """How far the error stays within the tolerance; -1 if not even at the start."""

        def errors_at(_: Ints, points: Floats) -> Floats:
            values = self.reactor.problem.reference(self.batch, points).values
            return np.abs(approximation.method.evaluate(self.batch, points).values - values).max(axis=0)

        errors = approximation.gaps.max(axis=0)[:, None]
        with np.errstate(all="ignore"):
            return float(reach(self.at, errors, tolerance, errors_at, digits=5)[0])

    def error_text(self, error: float) -> str:
        if np.isinf(error):
            return "unbounded"
        accuracy = self.reference.accuracy
        return readable(error, 2) if error > accuracy else f"below {readable(accuracy, 1)}" if accuracy else "0"


def _no_value(approximation: Approximation) -> str:
    if np.isnan(approximation.radius) and not np.isfinite(approximation.values[:, 0]).all():
        return "it cannot be formed from this start, or its terms overflow"
    return "it overflows or cannot be continued"
