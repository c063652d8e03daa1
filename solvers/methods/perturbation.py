"""The perturbation series in the stretched variable r = z / eps, after Nuryaman and Gunawan (2017).

Every order solves the same problem. With G_0 = 1 and

    eps G_n'' - G_n' = G_{n-1},    eps G_n'(0) = G_n(0),    G_n'(1) = 0,

the terms are eps^n u_n = k2^n G_n and eps^n v_n = -k5 (k2^{n-1} + k2^{n-2} k4 + ... + k4^{n-1}) G_n.
So the series is really one in k2 and k4. Not the matched expansion of `matched`.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import sympy
from scipy.optimize import brentq

from solvers.kernel.series import polynomial_values
from solvers.methods.base import Curves, Method
from solvers.model.batch import Batch
from solvers.support.arrays import Floats, Points
from solvers.support.number_text import readable

# Above this eps the polynomial and layer parts of G_n cancel, and a power series about z = 1 does not.
_THICK_LAYER = 0.15
_EXTRA_POWERS = 50


def _thin_layer_shapes(eps: Floats, z: Floats, order: int) -> Iterator[Floats]:
    """G_n = P(z) + Q(xi) exp(xi), with xi = (z - 1) / eps."""
    xi = np.maximum((z - 1) / eps, -745.0)
    layer, inlet = np.exp(xi), xi.dtype.type(-1) / np.maximum(eps, 1 / 745)
    outer, inner = np.ones((1, len(eps))), np.zeros((1, len(eps)))
    for n in range(1, order + 1):
        # The slopes p = P' and q = Q' solve eps p' - p = P_{n-1} and q' + q = eps Q_{n-1}.
        p, q = np.zeros((2, n + 1, len(eps)))
        for j in range(n - 1, -1, -1):
            p[j] = eps * (j + 1) * p[j + 1] - outer[j]
            q[j] = eps * inner[j] - (j + 1) * q[j + 1]
        powers = np.arange(1, n + 1)[:, None]
        inner = np.vstack([-eps * p.sum(axis=0) - q[0], q[:-1] / powers])
        at_inlet = np.polynomial.polynomial.polyval(inlet, q, tensor=False) * np.exp(inlet)
        outer = np.vstack([eps * p[0] + at_inlet, p[:-1] / powers])
        yield polynomial_values(outer[None], z)[0] + polynomial_values(inner[None], xi)[0] * layer


def _thick_layer_shapes(eps: Floats, z: Floats, order: int) -> Iterator[Floats]:
    """G_n as a power series in z - 1."""
    count = 2 * order + _EXTRA_POWERS
    shape = np.zeros((count, len(eps)))
    shape[0] = 1.0
    powers = np.arange(count)[:, None]
    for _ in range(order):
        source, shape = shape, np.zeros_like(shape)
        for j in range(count - 2):
            shape[j + 2] = ((j + 1) * shape[j + 1] + source[j]) / (eps * (j + 1) * (j + 2))
        shape[0] = -(shape * (-1.0) ** powers * (eps * powers + 1)).sum(axis=0)
        yield polynomial_values(shape[None], z - 1)[0]


def _shapes(eps: Floats, z: Floats, order: int) -> Iterator[Floats]:
    thick = eps > _THICK_LAYER
    forms = [(thick, _thick_layer_shapes), (~thick, _thin_layer_shapes)]
    parts = [(cases, form(eps[cases], z[:, cases], order)) for cases, form in forms if cases.any()]
    for _ in range(order):
        shape = np.empty_like(z)
        for cases, generator in parts:
            shape[:, cases] = next(generator)
        yield shape


def rate_limit(eps: float) -> float:
    """The series converges when k2 and k4 are below this: the problem's lowest eigenvalue."""
    half = 1 / (2 * eps)
    wave = brentq(lambda w: w - 2 * np.arctan2(half, w), 0.0, np.pi, xtol=1e-14)
    return eps * (half**2 + wave**2)


R, DEPTH, TAIL = sympy.symbols("r L E")  # DEPTH stands for 1/eps and TAIL for exp(-1/eps)


@lru_cache(maxsize=16)
def symbolic_shape(n: int) -> tuple[sympy.Poly, sympy.Poly]:
    """G_n / eps^n as P(r) + Q(r) exp(r - 1/eps), with exact coefficients."""
    ring = sympy.QQ[DEPTH, TAIL]
    if n == 0:
        return sympy.Poly(1, R, domain=ring), sympy.Poly(0, R, domain=ring)
    outer, inner = symbolic_shape(n - 1)
    p = sum((-outer.diff((R, j)) for j in range(1, n + 1)), -outer)
    q = sum(((-1) ** j * inner.diff((R, j)) for j in range(1, n + 1)), inner)
    outlet = (p + q + q.integrate()).eval(DEPTH)
    return p.integrate() + (p.eval(0) + TAIL * q.eval(0)), q.integrate() - outlet


class Perturbation(Method):
    key = "perturbation"
    label = "perturbation"

    def shapes(self, batch: Batch, at: Points, n: int, shape: Floats) -> tuple[Floats, Floats | None]:
        """G_n for chi and theta, and what that adds to eps G'' - G'. A printed term may differ here."""
        return shape, None

    def _sums(self, batch: Batch, at: Points, order: int) -> Iterator[Curves]:
        eps, k2, k4, k5 = (batch.column(key) for key in ("eps", "k2", "k4", "k5"))
        values, applied = np.zeros((2, 2, *at.shape))
        values[0] = 1.0
        weights, previous = np.array([np.ones_like(k2), np.zeros_like(k2)]), np.ones_like(at)
        for n, shape in enumerate(_shapes(eps, at, order), start=1):
            weights = np.array([k2 * weights[0], k4 * weights[1] - k5 * weights[0]])
            shown, surplus = self.shapes(batch, at, n, shape)
            values = values + weights[:, None] * shown
            applied = applied + weights[:, None] * (previous if surplus is None else previous + surplus)
            previous = shape
            yield Curves(values, applied)

    def evaluate(self, batch: Batch, at: Points, applied: bool = False) -> Curves:
        sums = self._sums(batch, at, batch.order)
        return next(curves for n, curves in enumerate(sums, start=1) if n == batch.order)

    def ladder(self, batch: Batch, at: Points, orders: Sequence[int]) -> Iterator[Curves]:
        return (curves for n, curves in enumerate(self._sums(batch, at, orders[-1]), start=1) if n in orders)

    def divergence(self, batch: Batch, at: Points) -> str:
        values = batch.first()
        limit = rate_limit(values["eps"])
        if max(values["k2"], values["k4"] if values["k5"] else 0.0) < limit:
            return ""
        return (
            f"The perturbation series diverges: at ε = {readable(values['eps'])} it needs k₂ and k₄ below "
            f"{readable(limit)}."
        )
