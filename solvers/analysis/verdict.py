"""The sentence that says how far an approximation can be trusted."""

from typing import Literal, NamedTuple

import numpy as np

from solvers.analysis.comparison import Approximation, Comparison
from solvers.support.number_text import readable, rounded_down
from solvers.support.words import listed, sentence_case


class Verdict(NamedTuple):
    text: str  # one sentence, on the first method
    tone: Literal["holds", "fails", "unknown"]


def judge(comparison: Comparison, tolerance: float) -> Verdict:
    if not comparison.approximations:
        return Verdict("Only the reference is shown; choose a method to compare with it.", "unknown")
    if comparison.solved.sum() < 2 and comparison.reference.failure:
        return Verdict(f"There is no verdict, because {comparison.reference.failure}.", "unknown")
    lead, *others = comparison.approximations.values()
    # Up to here the reference can tell whether the tolerance is met.
    known = comparison.solved & (comparison.accuracies <= tolerance)
    if known.sum() < 2:
        accuracy = readable(comparison.reference.accuracy, 1)
        return Verdict(f"There is no verdict at this tolerance: the reference is good only to {accuracy}.", "unknown")
    twins = [each for each in others if _same_series(each, lead)]
    subject = sentence_case(listed([lead.title, *(each.method.label for each in twins)]))
    stays, misses, its = ("stay", "miss", "their") if twins else ("stays", "misses", "its")
    within, end = f"within {readable(tolerance, 6)}", comparison.where(comparison.axis[-1])
    size = f"{its} largest error is {comparison.error_text(lead.error)}"
    if lead.error <= tolerance and known.all():
        return Verdict(f"{subject} {stays} {within} all the way to {end}; {size}.", "holds")
    if not known.all() and lead.gaps[:, known].max() <= tolerance:
        last = comparison.where(rounded_down(comparison.axis[known.argmin() - 1]))
        lack = "the reference is too coarse to tell" if comparison.solved[known.argmin()] else "there is no reference"
        return Verdict(f"{subject} {stays} {within} up to {last}, and beyond that {lack}.", "unknown")
    limit, last = (
        comparison.reach(lead, tolerance),
        comparison.where(rounded_down(comparison.axis[comparison.solved][-1], 6)),
    )
    if limit >= comparison.axis[-1]:
        text = f"{subject} {stays} {within} except near a pole, where the error has no bound"
    elif limit > 0:
        text = f"{subject} {stays} {within} up to {comparison.where(rounded_down(limit, 4))}, but by {last} {size}"
    else:
        text = f"{subject} {misses} the tolerance of {readable(tolerance, 6)} from the start, and {size}"
    remedy = _remedy(comparison, tolerance)
    return Verdict(text + (f"; {remedy.title} holds all the way." if remedy else "."), "fails")


def _remedy(comparison: Comparison, tolerance: float) -> Approximation | None:
    """A method that meets the tolerance: one of those shown, if possible."""
    if not comparison.solved.all() or comparison.reference.accuracy > tolerance:
        return None
    spare = [key for key, method in comparison.reactor.methods.items() if method.is_remedy]
    for key in dict.fromkeys([*comparison.approximations, *spare]):
        candidate = comparison.approximations.get(key) or comparison.approximate(key)
        if candidate.error <= tolerance:
            return candidate
    return None


def _same_series(a: Approximation, b: Approximation) -> bool:
    kinds = [each.title.removesuffix(each.method.label) for each in (a, b)]
    named_alike = kinds[0] == kinds[1] and not (a.method.is_remedy or b.method.is_remedy)
    return named_alike and bool(np.allclose(a.values, b.values, rtol=1e-9, atol=1e-12))
