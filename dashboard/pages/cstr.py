"""The stirred tank of Akbari et al. (2018)."""

from functools import cache

import sympy

from dashboard.page import Preset, Text
from dashboard.pages import common, cstr_notes
from dashboard.study import Study
from dashboard.text import markdown
from dashboard.text.formulas import aligned, equation_lines, start_lines, typeset
from solvers.methods.agm import condition
from solvers.reactors.cstr import CSTR
from solvers.system import System, symbols


@cache
def _first_conditions(system: System) -> list[str]:
    trial = [symbols("a0 a1"), symbols("b0 b1")]
    return [f"0 &= {typeset(CSTR, sympy.S(residual))}" for residual in condition(system, trial, 0)]


def _equations(study: Study) -> str:
    view = study.view
    return markdown.paragraphs(
        "### The model",
        "Mass and energy balances of a cooled tank, in which the reactant inhibits its own reaction:",
        markdown.display(aligned([*equation_lines(view.case), *start_lines(view.case)])),
        "### Akbari-Ganji's method",
        r"AGM takes $X = \sum a_k t^k$ and $Y = \sum b_k t^k$, sets $a_0 = X_0$ and $b_0 = Y_0$, and asks that each "
        "residual and its derivatives vanish at $t = 0$. The first pair of conditions is",
        markdown.display(aligned(_first_conditions(view.case.batch().system))),
        "and each further derivative fixes one more pair of coefficients. These are the conditions that define the "
        "Taylor polynomial, so AGM shares its radius of convergence. For the current values:",
        common.typeset_series(view, "agm"),
    )


def _figure(number: int, query: str, about: str) -> Preset:
    return Preset(str(number), query, "family" if "family" in query else "comparison", about)


PAGE = common.comparison_page(
    CSTR,
    summary="A cooled tank whose reactant inhibits its own reaction, solved by Akbari-Ganji's method (AGM).",
    tabs=(
        common.FAMILIES,
        common.CONVERGENCE,
        common.equations_tab(Text("model", _equations)),
        common.notes_tab(cstr_notes.notes),
        common.numbers_tab(),
    ),
    picture="t_end=4",
    presets=(
        Preset("The paper's case", ""),
        Preset("Past the radius", "t_end=5", about="The series fails: no order reaches this far"),
        Preset("Fast reaction", "alpha0=5", about="The series fails within the paper's own time range"),
        Preset("Reaching further", "order=12&t_end=10&methods=agm,pade,multistage"),
    ),
    paper_figures=(
        _figure(2, "family_values=0.7&family_of=X", "X against time"),
        _figure(3, "family_values=0.7&family_of=Y", "Y against time"),
        _figure(4, "family_values=0.7&family_of=rate", "The rate against time"),
        _figure(5, "family_values=0.7&family_of=conversion", "The conversion against time"),
        _figure(6, "family_of=conversion", "The conversion for several feed concentrations (our values)"),
        _figure(7, "family=X0&family_of=X", "X for several initial concentrations (our values)"),
        _figure(8, "family=Y0&family_of=X", "X for several initial temperatures (our values)"),
        _figure(9, "family_values=0.7&family_of=X", "AGM against the numerical solution, for X"),
        _figure(10, "family_values=0.7&family_of=Y", "AGM against the numerical solution, for Y"),
    ),
)
