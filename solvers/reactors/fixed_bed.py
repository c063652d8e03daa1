"""Hydrolysis of ethyl acetate in a fixed bed, after Pundir et al. (2016)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from solvers.arrays import Floats
from solvers.case import Batch, Case
from solvers.methods.adomian import ADM
from solvers.methods.base import Method, by_key
from solvers.methods.characteristics import (
    AlongCharacteristics,
    characteristic_reference,
    characteristic_references,
)
from solvers.methods.multistage import STAGES, Multistage
from solvers.methods.pade import Pade
from solvers.methods.rdtm import RDTM
from solvers.methods.transport import POSITION, Transport
from solvers.number_text import readable
from solvers.parameters import Choice, Parameter
from solvers.reactor import Paper, Quantity, Reactor, horizon_parameter, order_parameter, variant_choice
from solvers.reference import Reference, References
from solvers.system import System, symbols

u, v, r, q, k0, gamma, alpha, tau, Tj, u_in = symbols("u v r q k0 gamma alpha tau Tj u_in")
_ONE, _TENTH = sympy.S.One, sympy.Rational(1, 10)
_BUMP = sympy.exp(-((5 * POSITION - 5 * sympy.S.Half) ** 2))

_BEDS = {
    name: Transport(
        states=(u, v),
        equations=(-r, -alpha * r + q / tau * (Tj - v)),
        initial=profiles,
        definitions={r: q * k0 * sympy.exp(-gamma / v) * u},
        inlet=(u_in, _ONE),
    )
    for name, profiles in {
        "uniform": (_ONE, _ONE),
        "ramp": (1 + POSITION / 2, 1 + POSITION * _TENTH),
        "hot-spot": (_ONE, 1 + 3 * _TENTH * _BUMP),
        "wave": (1 + sympy.sin(2 * sympy.pi * POSITION) / 4, _ONE),
    }.items()
}


class BedRDTM(RDTM):
    def source(self, batch: Batch, k: int, transformed: Floats, current: Floats) -> Floats:
        if batch.values["variant"] != "printed":
            return transformed
        # As printed, the recurrence for V has no alpha, and has Tj at every k.
        jacket = -current[1]
        jacket[0] += batch.column("Tj")
        return np.array([transformed[0], transformed[0] + batch.column("q") / batch.column("tau") * jacket])


class BedADM(ADM):
    def terms(self, batch: Batch) -> Floats:
        terms = super().terms(batch)
        if batch.values["variant"] == "printed" and batch.values["profile"] == "uniform" and batch.order >= 2:
            u1, u2 = terms[0, 1, 0], terms[0, 2, 0]
            cooling = batch.column("q") / batch.column("tau") * (batch.column("Tj") - 1)
            terms[1, 2, 0] = u2 + (batch.column("alpha") * u1 - cooling) / 2  # v2 as printed
        return terms


class FixedBed(Reactor):
    key = "fixed-bed"
    name = "Fixed bed"
    paper = Paper(
        ("Pundir, A. S.", "Singh, Kailash", "Dohare, Rajeev K."),
        2016,
        "Simulation of fixed bed catalytic reactor through adomian decomposition method and reduced "
        "differential transform method",
    )
    parameters = (
        order_parameter(2, 12, "highest power of t", limit=30),
        horizon_parameter(2, (0.1, 10)),
        STAGES,
        Parameter("x", "x", "position; outlet at 1", 1, (0, 100), (0, 1), "Position and feed"),
        Parameter("u_in", "u_in", "feed concentration", 1, (0, 1e3), (0, 2), "Position and feed"),
        Parameter("k0", "k₀", "frequency factor", 20, (0, 1e12), (1, 200), "Reaction", log=True),
        Parameter("gamma", "γ", "activation energy", 3, (0, 100), (1, 8), "Reaction"),
        Parameter("alpha", "α", "reaction heat uptake", 0.1, (-10, 10), (-0.5, 0.5), "Reaction"),
        Parameter("q", "q", "flow time scale", 1, (0, 1e4), (0.1, 10), "Flow and jacket", log=True),
        Parameter("tau", "τ", "jacket time constant", 2, (1e-4, 1e9), (0.1, 20), "Flow and jacket", log=True),
        Parameter("Tj", "T_j", "jacket temperature", 1.1, (1e-2, 100), (0.5, 2), "Flow and jacket"),
    )  # fmt: skip
    choices = (
        Choice(
            "profile",
            "Initial profile",
            {"uniform": "Uniform (the paper's)", "ramp": "Ramp", "hot-spot": "Hot spot", "wave": "Wave"},
        ),
        variant_choice(printed="As printed: V recurrence and v₂"),
    )
    outputs = (Quantity("u", "u", "concentration"), Quantity("v", "v", "temperature"))
    derived = (
        Quantity("rate", "r", "reaction rate", r),
        Quantity("conversion", "1 − u/u_in", "conversion", 1 - u / u_in),
    )
    methods = by_key(BedADM(), BedRDTM(), AlongCharacteristics(Pade()), AlongCharacteristics(Multistage()))
    default_methods = ("adm", "rdtm")
    family_axis = "k0"
    map_axes = ("k0", "t_end")
    equations = _BEDS["uniform"]

    def system(self, values: Mapping[str, Any]) -> System:
        return _BEDS[values["profile"]]

    def reference(self, batch: Batch, at: Floats) -> Reference:
        return characteristic_reference(batch, at)

    def references(self, batch: Batch, at: Floats, patient: bool = False) -> References:
        return characteristic_references(batch, at, patient)

    def adapted(self, method: Method) -> Method:
        return AlongCharacteristics(method)

    def warnings(self, case: Case) -> list[str]:
        found = []
        if case["t_end"] > case["x"] or (case["t_end"] == case["x"] and case["u_in"] != 1):
            found.append(
                f"From t = {readable(case['x'], 6)} on, the fluid at this x came in through the inlet. "
                "ADM and RDTM never use the inlet condition, so no order makes them follow it."
            )
        if case["variant"] == "printed":
            adm = "ADM its printed v₂" if case["profile"] == "uniform" else "ADM has no printed form for this profile"
            found.append(f"RDTM uses the recurrence for V as printed, and {adm}.")
        return found


FIXED_BED = FixedBed()
