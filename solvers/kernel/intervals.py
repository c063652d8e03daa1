"""Bound every slot of a tape over a box of its variables. Unlike samples, bounds cannot miss a narrow feature.

`box` is (slot, 4): the lowest and highest value, and the same for the derivative. NaN means that there is no bound.
"""

import math

import numpy as np

from solvers.kernel import tape as op
from solvers.kernel.jit import helper, routine
from solvers.kernel.series import elementary
from solvers.kernel.tape import Tape
from solvers.support.arrays import Floats, Ints

HIGH_DEGREE = 12  # a polynomial of lower degree cannot hide a peak from a step
Bounds = tuple[float, float]


@helper
def _times(a: Bounds, b: Bounds) -> Bounds:
    if a[0] == 0 == a[1] or b[0] == 0 == b[1]:
        return 0.0, 0.0
    p, q, r, s = a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]
    if p != p or q != q or r != r or s != s:
        return np.nan, np.nan
    return min(p, q, r, s), max(p, q, r, s)


@helper
def _sizes(a: Bounds) -> Bounds:
    return (0.0 if a[0] < 0 < a[1] else min(abs(a[0]), abs(a[1]))), max(abs(a[0]), abs(a[1]))


@helper
def _inverse(a: Bounds) -> Bounds:
    return (-np.inf, np.inf) if a[0] <= 0 <= a[1] and a[0] != a[1] else (1 / a[1], 1 / a[0])


@helper
def _holds(a: Bounds, first: float, period: float) -> bool:
    """Whether first + n * period lies inside, for some whole n."""
    return a[0] < a[1] and first + np.ceil((a[0] - first) / period) * period <= a[1]


@routine
def _function(operation: int, a: Bounds, exponent: float) -> Bounds:
    is_power = operation in (op.POWER, op.ROOT)
    if operation in (op.COSH, op.ABS) or (is_power and exponent % 2 == 0):
        a = _sizes(a)
    elif is_power and exponent % 1 and exponent > 0:
        a = max(a[0], 0.0), max(a[1], 0.0)
    if (operation == op.TAN and _holds(a, np.pi / 2, np.pi)) or (is_power and exponent < 0 and a[0] < 0 < a[1]):
        return -np.inf, np.inf
    operation = op.POWER if is_power else operation
    p = math.exp(a[0]) if operation == op.EXP else elementary(operation, a[0], exponent)
    q = p if a[0] == a[1] else math.exp(a[1]) if operation == op.EXP else elementary(operation, a[1], exponent)
    if p != p or q != q:
        return np.nan, np.nan
    if operation in (op.SIN, op.COS):
        crest = np.pi / 2 if operation == op.SIN else 0.0
        return -1.0 if _holds(a, crest + np.pi, 2 * np.pi) else min(p, q), 1.0 if _holds(a, crest, 2 * np.pi) else max(
            p, q
        )
    return min(p, q), max(p, q)


@helper
def _read(box: Floats, slot: int, k: int) -> Bounds:
    return box[slot, 2 * k], box[slot, 2 * k + 1]


@helper
def _plus(a: Bounds, b: Bounds) -> Bounds:
    return a[0] + b[0], a[1] + b[1]


@routine
def enclose(rows: Ints, terms: Ints, box: Floats, k: int, rounding: float) -> None:
    """The values (k = 0), or after them the derivatives (k = 1). Each result is widened by the relative `rounding`."""
    for row in range(rows.shape[0]):
        operation, result, a, b, c = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4]
        if operation == op.LINEAR:
            found = _read(box, c, k)
            for term in range(a, b):
                found = _plus(found, _times(_read(box, terms[term, 0], k), _read(box, terms[term, 1], 0)))
        elif k == 0:
            if operation == op.PRODUCT:
                found = _times(_read(box, a, 0), _read(box, b, 0))
            elif operation == op.SQUARE:
                found = _times(_sizes(_read(box, a, 0)), _sizes(_read(box, a, 0)))
            elif operation == op.QUOTIENT:
                found = _times(_read(box, a, 0), _inverse(_read(box, b, 0)))
            else:
                found = _function(operation, _read(box, a, 0), box[c, 0])
        elif operation <= op.SQUARE:
            found = _plus(_times(_read(box, a, 1), _read(box, b, 0)), _times(_read(box, a, 0), _read(box, b, 1)))
        elif operation == op.QUOTIENT:
            low, high = _times(_read(box, result, 0), _read(box, b, 1))
            found = _times(_plus(_read(box, a, 1), (-high, -low)), _inverse(_read(box, b, 0)))
        else:
            found = _times(_read(box, a, 1), _read(box, b, 0))
        slack = rounding * max(abs(found[0]), abs(found[1])) if rounding else 0.0
        box[result, 2 * k], box[result, 2 * k + 1] = found[0] - slack, found[1] + slack


@helper
def _is_narrow(a: Bounds, allowed: float, share: float) -> bool:
    """Far from zero a function has long been flat or monotone, so there a share of that distance is allowed too."""
    return not a[1] - a[0] > max(allowed, share * _sizes(a)[0])


@helper
def _keeps_its_size(a: Bounds, allowed: float, share: float) -> bool:
    low, high = _sizes(a)
    if not high > 1e-100 or low > 1e100 or high <= 4 * low:
        return True
    return low > 0 and _is_narrow((math.log(low), math.log(high)), allowed, share)


@routine
def is_resolved(rows: Ints, sharp: Ints, box: Floats) -> bool:
    """Whether each of the `sharp` rows is about as smooth over the box as a polynomial of low degree."""
    for index in range(sharp.size):
        row = sharp[index]
        operation, argument, exponent = rows[row, 0], _read(box, rows[row, 2], 0), box[rows[row, 4], 0]
        is_power = operation in (op.POWER, op.ROOT)
        if operation <= op.SQUARE or (is_power and abs(exponent) > HIGH_DEGREE):
            smooth = _keeps_its_size(_read(box, rows[row, 1], 0), 8.0, 0.5)
        elif operation == op.QUOTIENT:
            smooth = _keeps_its_size(_read(box, rows[row, 3], 0), 1.4, 0.125)
        elif operation == op.LOG or is_power:
            smooth = (is_power and exponent >= 0) or _keeps_its_size(argument, 1.4, 0.125)
        elif operation in (op.SIN, op.COS, op.TAN):
            smooth = _is_narrow(argument, 4.0, 0.0)
        else:
            smooth = _is_narrow(argument, 8.0 if operation == op.EXP else 4.0, 0.5)
        if not smooth:
            return False
    return True


def sharp_rows(tape: Tape) -> list[int]:
    """Those that feed a result and could peak or jump within a step."""
    degrees = [int(len(own) > 0 and min(own) <= len(tape.rates)) for own in tape.sources]
    rows, sharp = tape.rows.tolist(), []
    for number, row in enumerate(rows):
        parts = [degrees[slot] for slot in tape.operands(row)]
        degrees[row[1]] = sum(parts) if row[0] in (op.PRODUCT, op.SQUARE) else max(parts)
        divides = row[0] == op.QUOTIENT and parts[1] > 0
        if (
            divides
            or (row[0] > op.QUOTIENT and parts[0] > 0)
            or (row[0] != op.LINEAR and degrees[row[1]] > HIGH_DEGREE)
        ):
            sharp.append(number)
    used = {*tape.rates.tolist(), *tape.watched.tolist()}
    for row in reversed(rows):
        if row[1] in used:
            used.update(tape.operands(row))
    return [number for number in sharp if rows[number][1] in used]
