"""Interpret a tape with Taylor-series recurrences, a block of cases at a time.

`work` is (slot, coefficient, lane). One compiled interpreter serves every model.
"""

import math

import numpy as np

from solvers.kernel import tape as op
from solvers.kernel.jit import helper, kernel, routine
from solvers.kernel.lanes import WIDTH, Lanes, aligned, exponential, load, muladd, padded, splat, store
from solvers.kernel.tape import Tape
from solvers.support.arrays import Floats, Ints, Points

Program = tuple[Ints, Ints, Ints, Ints]


@helper
def get(work: Floats, slot: int, k: int) -> Lanes:
    return load(work, (slot * work.shape[1] + k) * WIDTH)


@helper
def put(work: Floats, slot: int, k: int, value: Lanes) -> None:
    store(work, (slot * work.shape[1] + k) * WIDTH, value)


@routine
def elementary(operation: int, x: float, exponent: float) -> float:
    if operation == op.POWER:
        return math.pow(x, exponent)
    if operation == op.LOG:
        return math.log(x)
    if operation == op.SIN:
        return math.sin(x)
    if operation == op.COS:
        return math.cos(x)
    if operation == op.TAN:
        return math.tan(x)
    if operation == op.SINH:
        return math.sinh(x)
    if operation == op.COSH:
        return math.cosh(x)
    if operation == op.TANH:
        return math.tanh(x)
    if operation == op.ASIN:
        return math.asin(x)
    if operation == op.ACOS:
        return math.acos(x)
    if operation == op.ATAN:
        return math.atan(x)
    if operation == op.ASINH:
        return math.asinh(x)
    if operation == op.ACOSH:
        return math.acosh(x)
    if operation == op.ATANH:
        return math.atanh(x)
    if operation == op.ABS:
        return abs(x)
    # At zero |x| has no series, and NaN says so.
    return x / abs(x)


@routine
def _start_function(work: Floats, operation: int, result: int, a: int, c: int) -> None:
    for lane in range(WIDTH):
        work[result, 0, lane] = elementary(operation, work[a, 0, lane], work[c, 0, lane])


@routine
def _start_root(work: Floats, result: int, a: int, b: int, c: int) -> None:
    """As `root` in functions.py, but undefined well below zero. Slot b holds its slope, core and that depth."""
    for lane in range(WIDTH):
        base, exponent, core = work[a, 0, lane], work[c, 0, lane], work[b, 2, lane]
        if base < -work[b, 4, lane] or base >= core or exponent <= 0 or exponent % 1 == 0:
            value = math.pow(base, exponent)
            slope = exponent * (value / base if base else math.pow(base, exponent - 1)) if exponent else 0.0
        else:
            slope = math.pow(core, exponent - 1)
            value = base * slope
        work[result, 0, lane], work[b, 0, lane] = value, slope


@helper
def advance(program: Program, work: Floats, k: int) -> None:
    """Coefficient k of every slot, given coefficients 0 to k of the states."""
    rows, terms = program[0], program[1]
    for row in range(rows.shape[0]):
        operation, result, a, b, c = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4]
        total = splat(0.0)
        if operation == op.LINEAR:
            if k == 0:
                total = get(work, c, 0)
            for term in range(a, b):
                total = muladd(get(work, terms[term, 0], k), get(work, terms[term, 1], 0), total)
        elif operation == op.PRODUCT:
            for j in range(k + 1):
                total = muladd(get(work, a, j), get(work, b, k - j), total)
        elif operation == op.SQUARE:
            for j in range((k + 1) // 2):
                total = muladd(get(work, a, j), get(work, a, k - j), total)
            total = total + total
            if k % 2 == 0:
                total = muladd(get(work, a, k // 2), get(work, a, k // 2), total)
        elif operation == op.QUOTIENT:
            for j in range(k):
                total = muladd(get(work, result, j), get(work, b, k - j), total)
            total = (get(work, a, k) - total) / get(work, b, 0)
        elif k == 0 and operation == op.EXP:
            total = exponential(get(work, a, 0))
        elif k == 0:
            if operation == op.ROOT:
                _start_root(work, result, a, b, c)
            else:
                _start_function(work, operation, result, a, c)
            continue
        else:
            for j in range(1, k + 1):
                total = muladd(get(work, a, j) * j, get(work, b, k - j), total)
            total = total * (1.0 / k)
        put(work, result, k, total)


@helper
def load_block(program: Program, work: Floats, constants: Floats, start: Floats, first: int) -> None:
    """Set the constants and starting states of the block that begins at case `first`."""
    cases = start.shape[1]
    for index in range(constants.shape[0]):
        put(work, program[3][index], 0, load(constants, index * cases + first))
    for state in range(start.shape[0]):
        put(work, state, 0, load(start, state * cases + first))


@helper
def expand(program: Program, work: Floats, time: Lanes, unit: Lanes, order: int) -> None:
    """The states' Taylor coefficients about `time`, in powers of (t - time) / unit."""
    rates = program[2]
    put(work, rates.size, 0, time)
    put(work, rates.size, 1, unit)
    for k in range(order):
        advance(program, work, k)
        factor = unit * (1.0 / (k + 1))
        for state in range(rates.size):
            put(work, state, k + 1, get(work, rates[state], k) * factor)


@helper
def value_at(work: Floats, slot: int, order: int, x: Lanes) -> Lanes:
    total = get(work, slot, order)
    for k in range(order - 1, -1, -1):
        total = muladd(total, x, get(work, slot, k))
    return total


@helper
def slope_at(work: Floats, slot: int, order: int, x: Lanes) -> Lanes:
    total = splat(0.0)
    for k in range(order, 0, -1):
        total = muladd(total, x, get(work, slot, k) * k)
    return total


@helper
def value_and_slope_at(work: Floats, slot: int, order: int, x: Lanes) -> tuple[Lanes, Lanes]:
    value, slope = get(work, slot, order), splat(0.0)
    for k in range(order - 1, -1, -1):
        value, slope = muladd(value, x, get(work, slot, k)), muladd(slope, x, value)
    return value, slope


def workspace(tape: Tape, order: int, *blocks: int) -> Floats:
    # An odd number of coefficients keeps the slots from sharing cache sets.
    work = aligned(*blocks, tape.slots, (order + 2) | 1, WIDTH)
    work[...] = 0.0
    return work


@kernel
def _coefficients(
    program: Program, work: Floats, constants: Floats, start: Floats, unit: Floats, damping: Floats, out: Floats
) -> None:
    states, terms, cases = out.shape
    for first in range(0, cases, WIDTH):
        load_block(program, work, constants, start, first)
        put(work, states, 0, splat(0.0))
        put(work, states, 1, load(unit, first))
        for k in range(terms - 1):
            advance(program, work, k)
            for state in range(states):
                factor = load(unit, first) * (1.0 / (load(damping, state * cases + first) + (k + 1.0)))
                put(work, state, k + 1, get(work, program[2][state], k) * factor)
        for state in range(states):
            for k in range(terms):
                store(out, (state * terms + k) * cases + first, get(work, state, k))


def taylor_coefficients(
    tape: Tape, constants: Floats, start: Floats, order: int, unit: Floats, damping: Floats | None = None
) -> Floats:
    """(state, power, case): the coefficients in powers of t / unit, of y with y' = rate - damping * y / t."""
    cases = start.shape[1]
    start = padded(start)
    out = np.empty((len(start), order + 1, start.shape[1]))
    damping = np.zeros_like(start) if damping is None else padded(damping)
    _coefficients(tape.program, workspace(tape, order), padded(constants), start, padded(unit), damping, out)
    return out[..., :cases]


@kernel
def _polynomials(coefficients: Floats, at: Points, out: Floats) -> None:
    outputs, terms, cases = coefficients.shape
    points = at.shape[0]
    for output in range(outputs):
        for point in range(points):
            for first in range(0, cases, WIDTH):
                x = load(at, point * cases + first)
                total = load(coefficients, ((output + 1) * terms - 1) * cases + first)
                for k in range(terms - 2, -1, -1):
                    total = muladd(total, x, load(coefficients, (output * terms + k) * cases + first))
                store(out, (output * points + point) * cases + first, total)


def polynomial_values(coefficients: Floats, at: Points) -> Floats:
    """Evaluate (output, power, case) polynomials at (point, case)."""
    cases = at.shape[1]
    if coefficients.shape[2] != cases or coefficients.shape[1] == 0:
        raise ValueError("Each case needs its own points and at least one coefficient.")
    at = padded(at)
    out = aligned(len(coefficients), *at.shape)
    _polynomials(padded(coefficients), at, out)
    return out[..., :cases]


def differentiated(coefficients: Floats) -> Floats:
    """The derivatives of (output, power, case) polynomials."""
    if coefficients.shape[1] == 1:
        return np.zeros_like(coefficients)
    return coefficients[:, 1:] * np.arange(1, coefficients.shape[1])[:, None]


@kernel
def next_coefficients(program: Program, work: Floats, k: int) -> None:
    """`work` is (block, slot, coefficient, lane). With nodes for lanes, this gives Adomian's polynomials."""
    for block in range(len(work)):
        advance(program, work[block], k)
