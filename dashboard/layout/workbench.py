"""A reactor's page: controls at the side; what is solved, the verdict and one view beside them.

The browser fills it in.
"""

import dash
from dash import html

from dashboard.exports.citation import full_citation
from dashboard.layout.assets import assets_version
from dashboard.layout.controls import control_slots
from dashboard.layout.dialogs import export_dialog, methods_dialog
from dashboard.layout.editor import editor
from dashboard.layout.parts import Component, aria, button, data
from dashboard.layout.views import Slots, progress, tab_strip, views
from dashboard.links.reading import Reading
from dashboard.links.view import EQUATIONS, PINS, View
from dashboard.pages.page import Page, Preset


def _preset(page: Page, preset: Preset, label: str = "") -> Component:
    target = f"?{page.opening(preset)}" + (f"#figure-{preset.figure}" if preset.figure else "")
    named = aria(label=label) if label else {}
    return html.A(preset.label, href=target, title=preset.about or None, className="chip", **named)


def _side(page: Page, slots: Slots) -> Component:
    figures = [_preset(page, each, f"Figure {each.label} of the paper") for each in page.paper_figures]
    parts = [
        html.Div([html.H2("Presets"), html.A("Reset all", href="?", className="reset")], className="bar spread group"),
        html.Div([_preset(page, each) for each in page.presets], className="bar presets"),
        html.Div(
            [html.H2("The paper's figures"), html.Div(figures, className="bar presets numbered")], className="group"
        )
        if figures
        else None,
        html.Div(slots["parameters"], id="parameters"),
        html.P([html.Span("ours", className="whose"), " marks a default that we chose."], className="source"),
    ]
    drawer = button(
        "Parameters and presets", "drawer", "drawer-handle", **aria(expanded="false", controls="side-panel")
    )
    return html.Section([drawer, html.Div(parts, id="side-panel")], className="side", **aria(label="Controls"))


def _heading(page: Page, view: View) -> Component:
    paper = view.reactor.paper
    cited = None
    if paper:
        link = html.A(paper.cited, href=paper.url, target="_blank", rel="noreferrer") if paper.url else paper.cited
        cited = html.Span([link, ", "], title=paper.title)
    unpin = [
        button(f"({number}) ×", "unpin", "chip", hidden=True, **data(key=key), **aria(label=f"Unpin case {number}"))
        for number, key in enumerate(PINS, start=1)
    ]
    tools = [*unpin, button("Pin curves", "pin"), button("Print", "print"), button("Copy link", "copy-link", "solid")]
    sketch = f"{dash.get_relative_path(f'/assets/schematics/{page.key}.svg')}?{assets_version()}"
    return html.Div(
        [
            html.Img(src=sketch, alt=page.summary, title=page.summary, className="schematic"),
            html.Div(
                [html.H1(page.title), " ", html.P([cited, html.Span(id="solved-by")], className="source")],
                className="name",
            ),
            html.Div(tools, className="bar tools"),
            html.Div(
                [html.P(id="in-brief"), html.A("Edit this model", id="edit-model") if page.editable else None],
                className="brief",
            ),
        ],
        className="heading",
    )


def _answer() -> Component:
    words = html.Div(
        [html.P(id="verdict", role="status"), html.Div(id="offers"), html.Ul(id="warnings")], className="saying"
    )
    more = button("Read all", "read-all", "chip", id="read-all", hidden=True, **aria(expanded="false"))
    return html.Div([words, more, progress("main")], className="answer stale", **data(channel="main"))


def workbench(page: Page, reading: Reading) -> Component:
    view, slots = reading.view, control_slots(page, reading)
    paper, is_typed = view.reactor.paper, EQUATIONS in view.fields
    report = [html.Div(id="text-report-table"), html.P(id="report-basis"), html.P(id="report-link")]
    parts = [
        _heading(page, view),
        html.P(full_citation(paper), className="print-only source") if paper else None,
        tab_strip(page, view.reactor),
        html.Div(id="notices", role="alert"),
        _answer(),
        html.Div(slots["tolerance"], id="tolerance"),
        html.Div(html.Div(id="text-report-head"), className="print-only prose"),
        editor(reading) if is_typed else None,
        views(page, slots),
        html.P(id="basis", className="source"),
        html.Div(report, className="print-only prose report"),
        _side(page, slots),
        export_dialog(),
        methods_dialog(view.reactor),
    ]
    return html.Div(parts, className="workbench typed" if is_typed else "workbench")
