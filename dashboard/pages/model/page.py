"""The page's views, presets and files."""

from dataclasses import dataclass

from dashboard.links.fields import Field, Several
from dashboard.links.options import DRAWN, MOST_PANELS, comparison_options, shown_outputs
from dashboard.links.view import EQUATIONS
from dashboard.pages import common
from dashboard.pages.page import Preset, Tab, Text
from dashboard.results.study import Study
from dashboard.text import markdown, syntax
from dashboard.text.formulas import aligned, equation_lines, start_lines, typeset
from dashboard.text.symbols import as_latex
from solvers.methods.formula import Formula
from solvers.reactors.catalogue import reactor_named
from solvers.reactors.reactor import Reactor
from solvers.reactors.typed.gallery import BRUSSELATOR, GALLERY, MICHAELIS_MENTEN
from solvers.reactors.typed.model import typed_model

_LONGEST_TYPESET = 12_000  # characters of LaTeX


@dataclass(frozen=True)
class _Equations:
    key: str = EQUATIONS
    meaning: str = "Equations"
    default: str = MICHAELIS_MENTEN.equations

    def parse(self, given: object) -> str:
        return str(typed_model(str(given)).text)

    def text(self, value: str) -> str:
        return value


def _options(reactor: Reactor) -> list[Field]:
    outputs = {each.key: each.symbol for each in reactor.outputs}
    drawn = Several(
        "outputs", f"States to draw, up to {MOST_PANELS}", outputs, tuple(outputs)[:MOST_PANELS], MOST_PANELS
    )
    derived = {each.key: each.symbol for each in reactor.derived}
    rates = Several(DRAWN, "Expressions to draw", derived, tuple(derived)[:2], MOST_PANELS)
    return [_Equations(), *comparison_options(reactor), drawn, rates]


def _formula_lines(study: Study) -> list[str]:
    reactor = study.view.reactor
    if not isinstance(formula := reactor.methods.get("formula"), Formula) or not formula.covers:
        return []
    lines = aligned(
        [
            rf"{as_latex(reactor.outputs[row].symbol)} &\approx {typeset(reactor, formula.expressions[row])}"
            for row in formula.covers
        ]
    )
    return [
        "### Your formula",
        markdown.display(lines) if len(lines) < _LONGEST_TYPESET else "It is too long to typeset here.",
    ]


def _equations(study: Study) -> str:
    view = study.view
    model = aligned([*equation_lines(view.case), *start_lines(view.case)])
    return markdown.paragraphs(
        "### The model, as we read it",
        markdown.display(model) if len(model) < _LONGEST_TYPESET else "It is too long to typeset here.",
        *_formula_lines(study),
        "### The Taylor series",
        "The differential transform (DTM), Adomian decomposition (ADM) and Akbari-Ganji's method (AGM) all give this "
        "same polynomial for an initial-value problem, so the verdict on it is the verdict on them.",
        common.typeset_series(view, "taylor", [each.key for each in shown_outputs(view)]),
        "### The other methods",
        r"HAM uses $L = d/dt + \beta$, $H = e^{-\beta t}$ and the first guess $y(0)\,e^{-\beta t}$. That guess "
        r"decays, so for a state that does not, such as a temperature, choose $\beta$ well below $1/t_\mathrm{end}$. "
        "Padé turns the polynomial into a ratio of two, and multistage restarts it in steps. VIM solves "
        "$L y_{n+1} = N(y_n)$ with the initial conditions, where $L$ is the highest derivative with any $s y'/x$ term.",
    )


PAGE = common.comparison_page(
    reactor_named("model"),
    title="Your own model",
    summary="Type equations or reactions and get the same analysis. The link carries the model.",
    reactor_for=lambda text: reactor_named("model", text),
    options_for=_options,
    further_tabs=(
        common.equations_tab(Text("model", _equations)),
        common.FAMILIES,
        common.CONVERGENCE,
        Tab("syntax", "How to write a model", (Text("syntax", lambda _: syntax.as_markdown()),)),
        common.numbers_tab(),
    ),
    files={name: make for name, make in common.FILES.items() if name != "paper.bib"},
    picture={EQUATIONS: BRUSSELATOR.equations, "t_end": 25},
    presets=tuple(Preset(each.name, {EQUATIONS: each.equations, **each.settings}) for each in GALLERY),
)
