"""Seeded random models with closed forms. No value may lie outside the accuracy that is stated for its output."""

import os

import mpmath
import numpy as np
import pytest

from solvers.reference.compiled import compiled_reference
from tests.helpers import case

SEEDS = range(int(os.environ.get("TRIALS", 12)))


def check(lines, end, exact, best=1e-6):
    """One case, and the same as a map's cell. `exact` gives (output, point) at any times."""
    one = case("model", equations="\n".join(lines), t_end=end)
    problem, batch = one.reactor.problem, one.batch()
    at = problem.points(batch)
    at = at[:: len(at) // 40 + 1]
    truth, single = exact(at[:, 0]), problem.reference(batch, at)
    many = compiled_reference(batch, at)
    many = many if many.known[0] else compiled_reference(batch, at, stiff=True)
    sizes = np.abs(problem.reference(batch, problem.plot_points(batch)).values).max(axis=(1, 2))
    for values, accuracy in ((single.values, single.accuracies[:, -1]), (many.values, many.accuracy[:, 0])):
        assert (np.abs(values[:, :, 0] - truth).max(axis=1) <= accuracy).all(), lines
        assert (accuracy <= best * sizes).all(), lines


def network(random, decades):
    """First-order steps among species whose units differ widely: (the terms of each rate, the matrix)."""
    count = random.integers(2, 6)
    units, matrix = 10 ** random.uniform(-12, 6, count), np.zeros((count, count))
    steps = [(i, i + 1) for i in range(count - 1)] + [tuple(random.choice(count, 2, replace=False)) for _ in range(2)]
    for source, target in steps:
        rate = 10 ** random.uniform(-1, decades)
        matrix[source, source] -= rate
        matrix[target, source] += rate * random.uniform(0.1, 0.99) * units[target] / units[source]
    terms = [" + ".join(f"({float(each)!r})*S{j}" for j, each in enumerate(row) if each) or "0" for row in matrix]
    return terms, matrix, units


def propagator(matrix):
    """t -> the exponential of t times the matrix, in many digits."""
    values, vectors = mpmath.eig(mpmath.matrix(matrix.tolist()))
    inverse = vectors**-1
    return lambda rule: vectors * mpmath.diag([rule(value) for value in values]) * inverse


def as_array(columns):
    return np.array([[float(mpmath.re(each)) for each in column] for column in columns]).T


@pytest.mark.parametrize("seed", SEEDS)
def test_networks_of_any_stiffness_and_scale(seed):
    random = np.random.default_rng([1, seed])
    terms, matrix, units = network(random, decades=(1, 4, 8)[seed % 3])
    start = units * (random.random(len(units)) < 0.4)
    start[0] = units[0]
    lines = [f"S{i}' = {rate}\nS{i}(0) = {float(start[i])!r}" for i, rate in enumerate(terms)]
    with mpmath.workdps(80):
        apply, first = propagator(matrix), mpmath.matrix(start.tolist())
        check(
            lines,
            10 ** random.uniform(-1, 2),
            lambda times: as_array([apply(lambda v, t=t: mpmath.exp(v * t)) * first for t in times]),
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_trains_of_doses(seed):
    random = np.random.default_rng([2, seed])
    terms, matrix, units = network(random, decades=(0, 3)[seed % 2])
    period, count = 10 ** random.uniform(-1, 1.5), int(random.integers(2, 12))
    width, centre, height = period * 10 ** random.uniform(-4, -0.7), period * random.uniform(0.2, 0.8), float(units[0])
    centres = [centre + n * period for n in range(count)]
    forms = [
        f"step(cos(2*pi*(t - {centre!r})/{period!r}) - {float(np.cos(np.pi * width / period))!r})",
        " + ".join(f"step({width / 2!r} - abs(t - {each!r}))" for each in centres),
        " + ".join(f"step(t - {each - width / 2!r}) - step(t - {each + width / 2!r})" for each in centres),
    ]
    terms[0] += f" + {height!r}*({forms[seed % 3]})"
    lines = [f"S{i}' = {rate}\nS{i}(0) = 0" for i, rate in enumerate(terms)]
    with mpmath.workdps(80):
        half = (
            mpmath.acos(np.cos(np.pi * width / period)) * period / (2 * mpmath.pi)
            if seed % 3 == 0
            else mpmath.mpf(width) / 2
        )
        apply, feed = propagator(matrix), mpmath.matrix([height] + [0] * (len(units) - 1))

        def response(value, time):
            ages = [(max(time - (each - half), 0), max(time - (each + half), 0)) for each in centres]
            return sum(
                a - b if abs(value) < 1e-40 else (mpmath.exp(value * a) - mpmath.exp(value * b)) / value
                for a, b in ages
            )

        check(
            lines,
            count * period,
            lambda times: as_array([apply(lambda v, t=t: response(v, t)) * feed for t in times]),
            1e-5,
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_reactions_of_any_order_beside_a_temperature(seed):
    random = np.random.default_rng([3, seed])
    order, size, end = (
        (0.0, random.uniform(0.05, 0.95), random.uniform(1.1, 3))[seed % 3],
        10 ** random.uniform(-12, 9),
        10 ** random.uniform(-3, 4),
    )
    pace = 10 ** random.uniform(0, 1.5) / end
    left = f"({size!r} - P)" if seed % 2 else "A"
    rate = f"{pace * size ** (1 - order)!r}*" + (f"{left}^{order!r}" if order else f"step({left})")
    lines = [
        f"A' = -{rate}",
        f"P' = {rate}",
        f"T' = {3 / end!r}*(298 - T)",
        f"A(0) = {size!r}",
        "P(0) = 0",
        "T(0) = 350",
    ]

    def exact(times):
        share = np.maximum(1 - (1 - order) * pace * times, 0) ** (1 / (1 - order))
        return np.array([size * share, size * (1 - share), 298 + 52 * np.exp(-3 * times / end)])

    check(lines, end, exact)
