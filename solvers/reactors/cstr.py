"""A cooled stirred tank with non-monotonic kinetics, after Akbari et al. (2018)."""

from collections.abc import Mapping
from typing import Any

import sympy

from solvers.case import Case
from solvers.methods.agm import AGM
from solvers.methods.base import by_key
from solvers.methods.multistage import STAGES, Multistage
from solvers.methods.pade import Pade
from solvers.parameters import Parameter
from solvers.reactor import Paper, Quantity, Reactor, horizon_parameter, order_parameter, variant_choice
from solvers.system import System, symbols

X, Y, r, w = symbols("X Y r w")
X0, Y0, Xf, Yf, Yc, gamma, alpha0, K0, Kc, Lm, beta = symbols("X0 Y0 Xf Yf Yc gamma alpha0 K0 Kc Lm beta")


def tank(consumption: sympy.Expr, heat: sympy.Expr) -> System:
    """The balances, for a rate of consumption and a rate of heat release."""
    return System(
        states=(X, Y),
        equations=(Xf - X - consumption, (Yf - Y + heat - Kc * (Y - Yc)) / (1 + Lm)),
        initial=(X0, Y0),
        definitions={w: sympy.exp(-gamma / Y), r: alpha0 * w * X / (1 + K0 * w * X) ** 2},
    )


AS_PRINTED = tank(r, -r)
# Two other models, which reproduce the columns of the paper's Table 1.
TABLE_RUNGE_KUTTA_MODEL = tank(r, alpha0 * w * X / (1 + K0 * w * X))
TABLE_AGM_MODEL = tank(alpha0 * w * X / (1 + K0 * w * X), alpha0 * w * X)

# The paper's Table 1 and its equation (29), as printed.
TABLE_TIMES = (0.0, 0.28, 0.56, 0.84, 1.12, 1.4)
PRINTED_TABLE = {
    ("X", "agm"): ("0.20000000", "0.31305900", "0.39517300", "0.45474310", "0.49763570", "0.52741852"),
    ("X", "rk"): ("0.20000000", "0.3132269", "0.39561012", "0.455564743", "0.49919756", "0.530947229"),
    ("Y", "agm"): ("1.50000000", "1.54146570", "1.5777777", "1.60933540", "1.63658561", "1.65988560"),
    ("Y", "rk"): ("1.50000000", "1.54141198", "1.577642105", "1.609130103", "1.636351816", "1.659783591"),
}
PRINTED_COEFFICIENTS = {
    "X": ("0.2", "0.427", "-0.2685", "0.10244", "-0.02983", "0.007218", "-0.0015711"),
    "Y": ("1.5", "0.15744", "-0.03569", "0.002043", "0.001437", "-0.0007016", "0.00022647"),
}

_AMOUNT, _TEMPERATURE = (0.0, 1e4), (1e-3, 1e4)


class StirredTank(Reactor):
    key = "cstr"
    name = "Stirred tank"
    paper = Paper(
        ("Akbari, M. R.", "Akbari, Sara", "Kalantari, Esmail", "Ganji, D. D."),
        2018,
        "Akbari-Ganji's method “AGM” to chemical reactor design for non-isothermal and non-adiabatic of "
        "mixed flow reactors",
    )
    parameters = (
        order_parameter(6, 40, "highest power of t"),
        horizon_parameter(1.4, (0.1, 20), "paper"),
        STAGES,
        Parameter("alpha0", "α₀", "Damköhler number", 0.2, (0, 1e15), (0.01, 100), "Reaction", "paper", True),
        Parameter("gamma", "γ", "activation energy", 0.5, (0, 200), (0, 5), "Reaction", "paper"),
        Parameter("K0", "K₀", "inhibition by the reactant", 0.1, (0, 1e15), (0.01, 100), "Reaction", "paper", True),
        Parameter("beta", "β", "heat of reaction", 1, (-1e3, 1e3), (-2, 5), "Reaction"),
        Parameter("Xf", "X_f", "feed concentration", 0.7, _AMOUNT, (0, 10), "Feed and start", "paper"),
        Parameter("Yf", "Y_f", "feed temperature", 2, _TEMPERATURE, (0.5, 4), "Feed and start", "paper"),
        Parameter("X0", "X₀", "initial concentration", 0.2, _AMOUNT, (0, 2), "Feed and start", "paper"),
        Parameter("Y0", "Y₀", "initial temperature", 1.5, _TEMPERATURE, (0.5, 4), "Feed and start", "paper"),
        Parameter("Kc", "K_c", "heat transfer to the coolant", 0.5, (0, 1e4), (0, 5), "Cooling", "paper"),
        Parameter("Yc", "Y_c", "coolant temperature", 1.2, _TEMPERATURE, (0.5, 4), "Cooling", "paper"),
        Parameter("Lm", "L_m", "heat capacity of the metal", 1.4, (0, 1e4), (0, 5), "Cooling", "paper"),
    )  # fmt: skip
    choices = (variant_choice(printed="As printed: (16) with −r"),)
    outputs = (Quantity("X", "X", "concentration"), Quantity("Y", "Y", "temperature"))
    derived = (
        Quantity("rate", "r", "reaction rate", r),
        Quantity("conversion", "1 − X/X_f", "conversion", 1 - X / Xf),
        Quantity("dXdt", "dX/dt", "accumulation", Xf - X - r),
    )
    methods = by_key(AGM(), Pade(), Multistage())
    default_methods = ("agm",)
    family_axis = "Xf"
    map_axes = ("alpha0", "gamma")
    equations = tank(r, beta * r)

    def system(self, values: Mapping[str, Any]) -> System:
        return AS_PRINTED if values["variant"] == "printed" else self.equations

    def warnings(self, case: Case) -> list[str]:
        if case["variant"] != "printed":
            return []
        return ["Both curves use equation (16) as printed, with −r in the energy balance, so β has no effect."]


CSTR = StirredTank()
