"""The home page."""

import base64
from functools import cache

import dash
import numpy as np
from dash import html

from dashboard.figures import axes, style
from dashboard.layout.parts import Component
from dashboard.links.query import query_of
from dashboard.links.reading import read_pairs
from dashboard.links.view import EQUATIONS
from dashboard.pages.catalogue import PAGES
from dashboard.pages.page import Page, as_pairs
from dashboard.results.study import Study
from solvers.reactors.typed.gallery import BOUNDARY_GALLERY, Example

INTRODUCTION = (
    "Papers solve reactor models by series and report good agreement at one set of parameters. Here you "
    "can move those parameters, see each series beside an accurate solution, and map its error. A link "
    "holds the whole view, and every figure downloads ready for a report."
)
_WIDTH, _HEIGHT = 320, 130


@cache
def picture(page: Page) -> str:
    """A sketch of the page's own main figure, computed like any other."""
    chart = page.live[0].build(Study(read_pairs(page.schema, as_pairs(page.picture)).strict()))
    shapes = []
    for panel in chart.panels[-1:] if page.heavy else chart.panels[:1] if len(chart.panels) < 3 else chart.panels:
        y = panel.y if len(chart.panels) < 3 else axes.framing("", [each.lines[0].y for each in chart.panels])
        for line in (line for line in panel.lines if line.name):
            across = (line.x - chart.x.limits[0]) / np.ptp(chart.x.limits) * _WIDTH
            up = np.clip(_HEIGHT - 8 - (line.y - y.limits[0]) / np.ptp(y.limits) * (_HEIGHT - 16), -50, _HEIGHT + 50)
            points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across, up, strict=True) if np.isfinite(b))
            look = (
                'stroke-width="7" opacity=".4"'
                if line.stroke.dash == "solid"
                else 'stroke-width="2" stroke-dasharray="6 4"'
            )
            colour = style.SKY if line.stroke.colour == style.BLUE else line.stroke.colour  # shows in both themes
            shapes.append(f'<polyline points="{points}" fill="none" stroke="{colour}" {look}/>')
    drawing = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(shapes)}</svg>'
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}"


def _card(page: Page) -> Component:
    paper = page.reactor_for(None).paper
    parts = [
        html.Img(src=picture(page), alt="", width=_WIDTH, height=_HEIGHT),
        html.H3(page.title),
        html.P(paper.cited if paper else "Equations or reactions", className="source"),
        html.P(page.summary),
    ]
    return html.A(parts, href=dash.get_relative_path(f"/{page.key}"), className="card-link")


def _example_card(example: Example) -> Component:
    comment = (line.removeprefix("# ") for line in example.equations.splitlines() if line.startswith("#"))
    settings = {EQUATIONS: example.equations, **example.settings}
    parts = [html.H3(example.name), html.P(" ".join(comment).split(". ")[0].rstrip(".") + ".")]
    return html.A(parts, href=f"{dash.get_relative_path('/model')}?{query_of(settings)}", className="card-link example")


def home(missing: bool = False) -> Component:
    cards = [_card(page) for page in PAGES.values()]
    further = [html.H2("Further"), html.Div(cards[4:], className="cards")] if cards[4:] else []
    return html.Div(
        [
            html.P("There is no page at this address. These are the ones we have.", className="notice")
            if missing
            else None,
            html.H1("Where does the series hold?"),
            html.P(
                INTRODUCTION,
                className="lead",
            ),
            html.H2("Four papers"),
            html.Div(cards[:4], className="cards"),
            *further,
            html.H2("Pellets, films and dispersed reactors"),
            html.Div([_example_card(each) for each in BOUNDARY_GALLERY], className="cards"),
            html.P(
                "In the papers' pictures, the broad line is the true solution and a dashed one is a series.",
                className="source",
            ),
        ],
        className="home",
    )
