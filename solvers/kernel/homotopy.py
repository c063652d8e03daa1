"""The deformation equations of the homotopy analysis method, on Chebyshev nodes.

The lanes are nodes, and the tape's power series is the one in the embedding parameter.
"""

import numpy as np

from solvers.kernel.jit import helper, kernel
from solvers.kernel.lanes import WIDTH, Lanes, aligned, load, muladd, padded, splat, store
from solvers.kernel.series import Program, advance, get, put
from solvers.support.arrays import Floats, Ints, Points

# Rows of the scratch array, each (state, node).
_SUM, _SLOPE_SUM, _SLOPE, _INTEGRAND = range(4)
SCRATCH_ROWS = 4


@helper
def _integral(matrix: Floats, block: int, integrand: Floats) -> Lanes:
    nodes = integrand.size
    total = splat(0.0)
    for node in range(nodes):
        total = muladd(load(matrix, (block * nodes + node) * WIDTH), integrand[node], total)
    return total


@kernel
def deform(
    program: Program,
    work: Floats,  # (block, slot, order, lane)
    scratch: Floats,
    matrix: Floats,  # (block, node, lane): integrates from t = 0 to each node
    constants: Floats,
    start: Floats,
    controls: Floats,  # (hbar or beta, case)
    grid: Floats,  # (case, t or exp(-beta t) or dt/dx, node)
    first_signs: Floats,  # per state: the sign of the first-order source, or 0 to leave the state out
    orders: Ints,
    out: Floats,  # (order, value or slope, state, case, node): partial sums
) -> None:
    blocks, states, rates = work.shape[0], start.shape[0], program[2]
    for case in range(start.shape[1]):
        hbar, beta = controls[0, case], controls[1, case]
        times, decays, stretch = grid[case, 0], grid[case, 1], grid[case, 2]
        for block in range(blocks):
            here, own = block * WIDTH, work[block]
            for index in range(constants.shape[0]):
                put(own, program[3][index], 0, splat(constants[index, case]))
            put(own, states, 0, load(times, here))
            for state in range(states):
                guess = load(decays, here) * start[state, case]
                put(own, state, 0, guess)
                store(scratch[_SUM, state], here, guess)
                store(scratch[_SLOPE, state], here, guess * -beta)
                store(scratch[_SLOPE_SUM, state], here, guess * -beta)
        wanted = 0
        for m in range(1, orders[-1] + 1):
            for block in range(blocks):
                advance(program, work[block], m - 1)
            carry = 0.0 if m == 1 else 1.0
            for state in range(states):
                if first_signs[state] == 0.0:
                    continue
                sign = first_signs[state] if m == 1 else 1.0
                integrand = scratch[_INTEGRAND, state]
                for block in range(blocks):
                    source = get(work[block], rates[state], m - 1) * sign
                    store(integrand, block * WIDTH, source * load(stretch, block * WIDTH))
                for block in range(blocks):
                    here, own = block * WIDTH, work[block]
                    last, last_slope = get(own, state, m - 1), load(scratch[_SLOPE, state], here)
                    defect = last - (1.0 - carry) * start[state, case] - _integral(matrix, block, integrand)
                    residual = last_slope - get(own, rates[state], m - 1) * sign
                    gain = load(decays, here) * hbar
                    term = last * carry + gain * defect
                    slope = last_slope * carry + gain * (residual - defect * beta)
                    put(own, state, m, term)
                    store(scratch[_SLOPE, state], here, slope)
                    store(scratch[_SUM, state], here, load(scratch[_SUM, state], here) + term)
                    store(scratch[_SLOPE_SUM, state], here, load(scratch[_SLOPE_SUM, state], here) + slope)
            if m == orders[wanted]:
                for kind in range(out.shape[1]):
                    for state in range(states):
                        for here in range(0, blocks * WIDTH, WIDTH):
                            store(out[wanted, kind, state, case], here, load(scratch[kind, state], here))
                wanted += 1


@kernel
def _clenshaw(coefficients: Floats, at: Points, out: Floats) -> None:
    outputs, terms, cases = coefficients.shape
    points = at.shape[0]
    for first in range(0, cases, WIDTH):
        for output in range(outputs):
            for point in range(points):
                x = load(at, point * cases + first)
                twice, current, previous = x + x, splat(0.0), splat(0.0)
                for k in range(terms - 1, 0, -1):
                    term = load(coefficients, (output * terms + k) * cases + first)
                    current, previous = muladd(twice, current, term - previous), current
                constant = load(coefficients, output * terms * cases + first)
                store(out, (output * points + point) * cases + first, muladd(x, current, constant - previous))


def chebyshev_values(coefficients: Floats, x: Floats) -> Floats:
    """Evaluate (output, degree, case) Chebyshev series at (point, case)."""
    at = padded(x)
    out = aligned(len(coefficients), *at.shape)
    _clenshaw(padded(np.ascontiguousarray(coefficients)), at, out)
    return out[..., : x.shape[1]]
