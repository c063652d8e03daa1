"""The stage equations of Radau IIA, solved by Newton's method with the tape's exact Jacobian, on a block of cases.

In the eigenvectors of the method's matrix they fall apart into one complex linear system for each pair of stages
(Hairer and Wanner, 1996, section IV.8). The factors keep the Jacobian's zeros. They are not pivoted, since lanes
cannot differ in that: poor factors only slow Newton's method, and a shorter step makes the diagonal dominate.
"""

from functools import cache
from typing import NamedTuple

import mpmath
import numpy as np

from solvers.kernel import tape as op
from solvers.kernel.jit import helper, routine
from solvers.kernel.lanes import (
    WIDTH,
    Lanes,
    aligned,
    any_less,
    blend,
    if_less,
    larger,
    load,
    magnitude,
    muladd,
    splat,
    store,
)
from solvers.kernel.series import Program, advance, get, put, workspace
from solvers.kernel.tape import Tape
from solvers.support.arrays import Floats, Ints

_MOST_ITERATIONS = 12
_RUN_OUT = 1e-8  # of its size: a root's base that is further below zero has not just run out


class Tableau(NamedTuple):
    nodes: Floats
    inverse: Floats  # of the Runge-Kutta matrix
    eigenvalues: Floats  # (system, real or imaginary), one of each conjugate pair
    forward: Floats  # (system, real or imaginary, stage): into the eigenvectors
    back: Floats  # the same, out of them
    powers: Floats  # (power, stage): from the stages' increments to a polynomial on [-1, 1]


class Stages(NamedTuple):
    """Work arrays. Their last axis is the lane."""

    values: Floats  # the tape's workspace
    start: Floats  # (state, 1)
    weights: Floats  # (state or time, 2): the size against which each is controlled, and its largest
    scales: Floats  # (watched, 1): the same for what is watched
    increments: Floats  # (state, stage)
    residuals: Floats  # (state, stage)
    watched: Floats  # (watched, stage)
    jacobian: Floats  # (row, column)
    factors: Floats  # (system and row and column, real or imaginary)
    vector: Floats  # (system and state, real or imaginary)
    pattern: Ints  # (row, column): where the factors are not zero


@cache
def tableau(stages: int) -> Tableau:
    """Of order 2 * stages - 1."""
    legendre = np.polynomial.Legendre.basis
    rough = np.sort((legendre(stages) - legendre(stages - 1)).roots())
    precise = mpmath.mp.clone()
    precise.dps = 40
    roots = [
        precise.findroot(lambda x: precise.legendre(stages, x) - precise.legendre(stages - 1, x), x) for x in rough
    ]
    nodes = [(x + 1) / 2 for x in roots]
    monomials = precise.matrix([[c ** (k + 1) for k in range(stages)] for c in nodes])
    slopes = precise.matrix([[(k + 1) * c**k for k in range(stages)] for c in nodes])
    inverse = np.array((slopes * monomials**-1).tolist(), dtype=float)
    powers = precise.matrix([[x**k for k in range(stages + 1)] for x in (-1, *roots)]) ** -1
    eigenvalues, vectors = np.linalg.eig(inverse)
    own = eigenvalues.imag >= 0
    back = (vectors * np.where(eigenvalues.imag > 0, 2, 1)).conj().T[own]
    values, forward, backward = (
        np.stack([z.real, z.imag], axis=1) for z in (eigenvalues[own], np.linalg.inv(vectors)[own], back)
    )
    return Tableau(
        np.array(nodes, dtype=float),
        inverse,
        values,
        forward,
        backward,
        np.array(powers.tolist(), dtype=float)[:, 1:].copy(),
    )


def stages_for(tape: Tape, method: Tableau) -> Stages:
    states, watched, count, systems = len(tape.rates), len(tape.watched), len(method.nodes), len(method.eigenvalues)
    pattern = np.array(
        [[j == i or j in tape.sources[slot] for j in range(states)] for i, slot in enumerate(tape.rates)]
    )
    for k in range(states):
        pattern[k + 1 :, k + 1 :] |= np.outer(pattern[k + 1 :, k], pattern[k, k + 1 :])
    shapes = [(states, 1), (states + 1, 2), (watched, 1), (states, count), (states, count), (watched, count)]
    shapes += [(states, states), (systems * states**2, 2), (systems * states, 2)]
    return Stages(workspace(tape, 3), *(aligned(*shape, WIDTH) for shape in shapes), pattern.astype(np.int64))  # type: ignore[call-arg, arg-type]


@routine
def run_tape(program: Program, values: Floats, k: int) -> None:
    advance(program, values, k)


@helper
def linearise(program: Program, watched: Ints, own: Stages, accuracy: float) -> None:
    """The Jacobian at the point in `own.values`, and with it the scale of each watched value and each root's base."""
    rows, rates, values = program[0], program[2], own.values
    run_tape(program, values, 0)
    for index in range(watched.size):
        put(own.scales, index, 0, magnitude(get(values, watched[index], 0)) + 1e-300)
    has_roots = False
    for row in range(len(rows)):
        if rows[row, 0] == op.ROOT:
            put(values, rows[row, 3], 1, splat(1e-290))
            put(values, rows[row, 3], 3, splat(0.0))
            has_roots = True
    for column in range(rates.size + (1 if has_roots or watched.size else 0)):
        put(values, column, 1, splat(1.0))
        run_tape(program, values, 1)
        for state in range(rates.size if column < rates.size else 0):
            entry = get(values, rates[state], 1)
            put(own.jacobian, state, column, if_less(magnitude(entry), np.inf, entry, 0.0))
        for index in range(watched.size):
            _add_share(own.scales, index, 0, get(values, watched[index], 1) * get(own.weights, column, 0))
        for row in range(len(rows) if has_roots else 0):
            if rows[row, 0] == op.ROOT:
                _add_share(values, rows[row, 3], 1, get(values, rows[row, 2], 1) * get(own.weights, column, 0))
                _add_share(values, rows[row, 3], 3, get(values, rows[row, 2], 1) * get(own.weights, column, 1))
        put(values, column, 1, splat(0.0))
    for row in range(len(rows) if has_roots else 0):
        if rows[row, 0] == op.ROOT:
            put(values, rows[row, 3], 2, get(values, rows[row, 3], 1) * accuracy)
            put(values, rows[row, 3], 4, get(values, rows[row, 3], 3) * _RUN_OUT)


@helper
def _add_share(array: Floats, index: int, k: int, share: Lanes) -> None:
    put(array, index, k, get(array, index, k) + if_less(magnitude(share), np.inf, magnitude(share), 0.0))


@helper
def _product(a: tuple, b: tuple) -> tuple[Lanes, Lanes]:
    return a[0] * b[0] - a[1] * b[1], muladd(a[0], b[1], a[1] * b[0])


@helper
def _less_product(a: tuple, b: tuple, c: tuple) -> tuple[Lanes, Lanes]:
    return muladd(b[1], c[1], a[0]) - b[0] * c[0], a[1] - muladd(b[0], c[1], b[1] * c[0])


@helper
def _pair(array: Floats, index: int) -> tuple[Lanes, Lanes]:
    return load(array, 2 * index * WIDTH), load(array, (2 * index + 1) * WIDTH)


@helper
def _put_pair(array: Floats, index: int, pair: tuple) -> None:
    store(array, 2 * index * WIDTH, pair[0])
    store(array, (2 * index + 1) * WIDTH, pair[1])


@helper
def _factor(method: Tableau, own: Stages, step: Lanes) -> None:
    """Each eigenvalue less step * Jacobian, as L U. The diagonal holds the pivots' inverses."""
    n, factors, pattern = len(own.pattern), own.factors, own.pattern
    for system in range(len(method.eigenvalues)):
        base = system * n * n
        for i in range(n):
            for j in range(n):
                if pattern[i, j]:
                    real, imaginary = method.eigenvalues[system, 0] * (i == j), method.eigenvalues[system, 1] * (i == j)
                    _put_pair(factors, base + i * n + j, (real - step * get(own.jacobian, i, j), splat(imaginary)))
        for k in range(n):
            real_part, imaginary_part = _pair(factors, base + k * n + k)
            size = 1.0 / muladd(real_part, real_part, imaginary_part * imaginary_part)
            inverse = real_part * size, (0.0 - imaginary_part) * size
            _put_pair(factors, base + k * n + k, inverse)
            for i in range(k + 1, n):
                if pattern[i, k]:
                    multiple = _product(_pair(factors, base + i * n + k), inverse)
                    _put_pair(factors, base + i * n + k, multiple)
                    for j in range(k + 1, n):
                        if pattern[k, j]:
                            place = base + i * n + j
                            _put_pair(
                                factors,
                                place,
                                _less_product(_pair(factors, place), multiple, _pair(factors, base + k * n + j)),
                            )


@routine
def _substitute(method: Tableau, own: Stages) -> None:
    """Solve each system for its part of the residuals."""
    n, factors, vector = len(own.pattern), own.factors, own.vector
    for system in range(len(method.eigenvalues)):
        base, top = system * n * n, system * n
        for i in range(n):
            real, imaginary = splat(0.0), splat(0.0)
            for stage in range(method.nodes.size):
                residual = get(own.residuals, i, stage)
                real = muladd(residual, method.forward[system, 0, stage], real)
                imaginary = muladd(residual, method.forward[system, 1, stage], imaginary)
            total = real, imaginary
            for j in range(i):
                if own.pattern[i, j]:
                    total = _less_product(total, _pair(factors, base + i * n + j), _pair(vector, top + j))
            _put_pair(vector, top + i, total)
        for i in range(n - 1, -1, -1):
            total = _pair(vector, top + i)
            for j in range(i + 1, n):
                if own.pattern[i, j]:
                    total = _less_product(total, _pair(factors, base + i * n + j), _pair(vector, top + j))
            _put_pair(vector, top + i, _product(total, _pair(factors, base + i * n + i)))


@helper
def move_to(own: Stages, method: Tableau, stage: int, time: Lanes, step: Lanes) -> None:
    for state in range(len(own.start)):
        put(own.values, state, 0, get(own.start, state, 0) + get(own.increments, state, stage))
    put(own.values, len(own.start), 0, muladd(step, method.nodes[stage], time))


@helper
def solve_stages(
    program: Program, method: Tableau, own: Stages, time: Lanes, step: Lanes, wanted: Lanes, tolerance: float
) -> Lanes:
    """Improve `own.increments` in the lanes wanted, and flag those that converge. The others' lanes do not matter."""
    n, count, rates = len(own.start), method.nodes.size, program[2]
    _factor(method, own, step)
    converged, previous = splat(0.0), splat(np.inf)
    for iteration in range(_MOST_ITERATIONS):
        for stage in range(count):
            move_to(own, method, stage, time, step)
            run_tape(program, own.values, 0)
            for state in range(n):
                residual = get(own.values, rates[state], 0) * step
                for other in range(count):
                    residual = muladd(get(own.increments, state, other), -method.inverse[stage, other], residual)
                put(own.residuals, state, stage, residual)
        _substitute(method, own)
        size, poison = splat(0.0), splat(0.0)
        for state in range(n):
            largest = splat(0.0)
            for stage in range(count):
                change = splat(0.0)
                for system in range(len(method.eigenvalues)):
                    real, imaginary = _pair(own.vector, system * n + state)
                    change = muladd(
                        real, method.back[system, 0, stage], muladd(imaginary, method.back[system, 1, stage], change)
                    )
                put(own.increments, state, stage, get(own.increments, state, stage) + blend(wanted, change, 0.0))
                largest = larger(largest, magnitude(change))
            weight = get(own.weights, state, 0) + magnitude(get(own.increments, state, count - 1))
            size, poison = larger(size, largest / weight), muladd(largest, 0.0, poison)
        size = (size + poison) * (1 / tolerance)
        rate = size / previous
        # What further iterations would add, if they go on at this rate.
        left = if_less(rate, 0.9, size * rate / (1.0 - rate), np.inf) if iteration else splat(np.inf)
        done = if_less(left, 1.0, wanted, if_less(size, 1.0, wanted, 0.0))
        converged, wanted = converged + done, if_less(rate, 0.9 if iteration > 1 else 4.0, wanted - done, 0.0)
        if not any_less(0.0, wanted):
            break
        previous = size
    return converged
