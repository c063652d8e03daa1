"""HAM's explicit coefficients of exp(-j beta t), in arithmetic wide enough for their cancellation.

Numbers are Python integers with a fixed binary point. The system's rates must be polynomials in its states.
"""

from collections.abc import Mapping
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy

from solvers.methods.homotopy import HAM, has_exponential_terms
from solvers.methods.steady_shift import passive_states, shifted
from solvers.model.batch import Batch
from solvers.model.system import Formulas, System
from solvers.support.deadline import check_time

Polynomial = Any  # an object array of integers: entry j multiplies exp(-j beta t)
Monomial = tuple[int, ...]  # the states that are multiplied, with repeats


@lru_cache(maxsize=8)
def _monomials(system: System) -> tuple[list[tuple[int, Monomial]], Formulas]:
    """(equation, monomial) pairs, and their weights."""
    places, weights = [], []
    for equation, rate in enumerate(system.rates):
        for powers, weight in sympy.Poly(rate, *system.states).terms():
            if any(powers):
                places.append((equation, tuple(i for i, power in enumerate(powers) for _ in range(power))))
                weights.append(weight)
    return places, Formulas(weights)


def _added(a: Polynomial, b: Polynomial) -> Polynomial:
    total = np.zeros(max(len(a), len(b)), dtype=object)
    total[: len(a)] += a
    total[: len(b)] += b
    return total


def _times(polynomial: Polynomial, factor: Fraction) -> Polynomial:
    return polynomial * factor.numerator // factor.denominator


def _integral(source: Polynomial, beta: Fraction) -> Polynomial:
    """From 0 to t, of a polynomial without a constant term."""
    result = -_times(source, 1 / beta) // np.array([1, *range(1, len(source))], dtype=object)
    result[0] = -result[1:].sum()
    return result


def has_explicit_terms(batch: Batch) -> bool:
    about = shifted(batch)
    return (
        has_exponential_terms(about.batch.system) and bool(np.isfinite(about.limits).all()) and not about.drifts.any()
    )


def explicit_coefficients(method: HAM, batch: Batch) -> list[list[Decimal]]:
    """For each state of one case, the coefficients of exp(-j beta t) for j = 0, 1, ..., to 30 decimals."""
    batch, limits, _ = shifted(batch)
    values, bits = batch.first(), 192 + 8 * batch.order
    (hbar, beta), misprints = (Fraction(values[key]) for key in method.keys), method.misprints(batch)
    places, formulas = _monomials(batch.system)
    weights = [Fraction(weight) for weight in formulas(values)]
    passive = passive_states(batch.system)
    starts = [int(Fraction(value) * 2**bits) for value in batch.start[:, 0]]
    terms: dict[Monomial, list[Polynomial]] = {
        (state,): [np.array([0, start], dtype=object)] for state, start in enumerate(starts)
    }

    def product(monomial: Monomial, m: int) -> Polynomial:
        known = terms.setdefault(monomial, [])
        if len(known) == m:
            pairs = (np.convolve(product(monomial[:-1], k), terms[monomial[-1:]][m - k]) for k in range(m + 1))
            known.append(reduce(_added, pairs) >> bits)
        return known[m]

    def source(state: int, products: Mapping[Monomial, Polynomial]) -> Polynomial:
        parts = zip(places, weights, strict=True)
        own = [_times(products[monomial], weight) for (row, monomial), weight in parts if row == state]
        return reduce(_added, own, np.zeros(1, dtype=object))

    for m in range(1, batch.order + 1):
        check_time()
        products = {monomial: product(monomial, m - 1) for _, monomial in places}
        for state in (state for state, idle in enumerate(passive) if not idle):
            last = terms[(state,)][-1]
            sign = 1 if m == 1 and state in misprints.flipped else -1
            defect = _added(last, sign * _integral(source(state, products), beta))
            defect[0] -= last.sum()
            term = np.concatenate([np.zeros(1, dtype=object), _times(defect, hbar)])
            terms[(state,)].append(term if m == 1 else _added(last, term))

    nothing = np.zeros(1, dtype=object)
    sums = [reduce(_added, terms[(state,)][misprints.without_guess :], nothing) for state in range(len(starts))]
    offsets = [int(Fraction(value) * 2**bits) for value in limits[:, 0]]
    whole = {
        monomial: reduce(lambda a, b: np.convolve(a, b) >> bits, (sums[state] for state in monomial))
        for row, monomial in places
        if passive[row]
    }
    for state in np.flatnonzero(passive).tolist():
        sums[state] = _integral(source(state, whole), beta)
        sums[state][0] += starts[state]
    for row, constant in zip(sums, offsets, strict=True):
        row[0] += constant
    wide = Context(prec=10_000)
    return [[Decimal((c * 10**30 + (1 << bits - 1)) >> bits).scaleb(-30, wide) for c in row] for row in sums]
