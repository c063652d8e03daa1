"""A reactor's page: controls at the side, the verdict, the figures and then the tabs. The browser fills it in."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from dashboard.exports.citation import full_citation
from dashboard.exports.files import SIZE
from dashboard.figures.figure import Figure
from dashboard.layout.controls import Component, control_slots, data, dom_id, field_id, problem_line
from dashboard.links.reading import Reading
from dashboard.links.view import EQUATIONS
from dashboard.pages.page import Action, Controls, Item, Page, Preset, Tab

_FILE_LABELS = {
    "curves.csv": "Curves, CSV",
    "map.csv": "Map, CSV",
    "series.csv": "Coefficients, CSV",
    "table.tex": "Table, LaTeX",
    "series.tex": "Series, LaTeX",
    "script.py": "Python script",
    "paper.bib": "BibTeX",
    "curves.json": "Curves, JSON",
}


def _aria(**values: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


def _button(label: str, action: str, kind: str = "quiet", **more: Any) -> Component:
    return html.Button(label, type="button", className=kind, **data(action=action), **more)


def _preset(preset: Preset, label: str = "") -> Component:
    target = f"?{preset.query}" + (f"#figure-{preset.figure}" if preset.figure else "")
    return html.A(
        preset.label, href=target, title=preset.about or None, className="chip", **(_aria(label=label) if label else {})
    )


def _progress(channel: str) -> Component:
    parts = [html.Progress(max="1", **_aria(label="Progress")), html.Span(), _button("Cancel", "cancel")]
    return html.Div(parts, id=f"progress-{channel}", className="working", **data(channel=channel))


def _figure(figure: Figure, channel: str, place: str = "", *more: Component) -> Component:
    export = _button("Export", "export", **data(figure=figure.name))
    words = html.Div([html.Span(className="finding"), " ", html.Span(figure.help, className="help")])
    parts = [html.Div(className="plot", role="img", **_aria(label="Loading")), *more, html.Figcaption([words, export])]
    return html.Figure(
        parts, id=f"figure-{figure.name}", className=f"sheet chart stale {place}", **data(channel=channel)
    )


def _item(item: Item, slots: Mapping[str, Sequence[Component]]) -> Component:
    if isinstance(item, Figure):
        return _figure(item, "tab")
    if isinstance(item, Controls):
        play = [_button("Play", "play", "solid", **data(key=item.play))] if item.play else []
        return html.Div([*play, html.Div(slots[item.name], id=item.name, className="options")], className="bar whole")
    if isinstance(item, Action):
        outcome = html.Span(id=f"outcome-{item.name}", className="outcome", role="status")
        return html.Div([_button(item.label, "run", "solid", **data(name=item.name)), outcome], className="bar whole")
    block = html.Div(id=f"text-{item.name}")
    return html.Div(block, className="sheet prose whole stale", **data(channel="tab"))


def _downloads(page: Page) -> Component:
    names = (name for name in _FILE_LABELS if name in page.files)
    return html.Div(
        [html.A(_FILE_LABELS[name], className="chip", **data(file=name)) for name in names], className="bar whole"
    )


def _tabs(page: Page, slots: Mapping[str, Sequence[Component]]) -> list[Component]:
    def button(tab: Tab) -> Component:
        links = _aria(controls=f"panel-{tab.key}") | data(tab=tab.key)
        return html.Button(tab.label, id=f"tab-{tab.key}", type="button", role="tab", **links)

    def panel(tab: Tab) -> Component:
        parts = [*([_downloads(page)] if tab.key == "numbers" else []), *(_item(item, slots) for item in tab.items)]
        return html.Div(
            parts, id=f"panel-{tab.key}", role="tabpanel", className="pair", **_aria(labelledby=f"tab-{tab.key}")
        )

    strip = html.Div([button(tab) for tab in page.tabs], role="tablist", **_aria(label="More about this case"))
    return [
        html.H2("More about this case", className="visually-hidden"),
        strip,
        _progress("tab"),
        *map(panel, page.tabs),
    ]


def _export_dialog() -> Component:
    sizes = [
        html.Button(label, type="button", className="chip", **data(action="size", size=key))
        for key, label in SIZE.options.items()
    ]
    kinds = {"png": "PNG, 300 dpi", "svg": "SVG", "pdf": "PDF", "csv": "Numbers, CSV"}
    files = [html.A(label, className="solid", **data(file=f"figure.{kind}")) for kind, label in kinds.items()]
    return html.Dialog(
        [
            html.Div(
                [html.H2("Export this figure", id="export-title"), _button("Close", "close")], className="bar spread"
            ),
            html.Div(sizes, className="bar", role="group", **_aria(label="Size")),
            html.Div(html.Img(id="export-preview", alt="The figure as it will be exported"), className="preview"),
            html.Div(
                [*files, _button("Copy image", "copy-image"), _button("Copy caption", "copy-caption")], className="bar"
            ),
            html.P(id="export-status", role="status"),
            html.P(id="export-caption", className="caption"),
        ],
        id="export",
        **_aria(labelledby="export-title"),
    )


def _editor(reading: Reading) -> Component:
    text = reading.refused.get(EQUATIONS, reading.view[EQUATIONS])
    box = dbc.Textarea(id=field_id(EQUATIONS), value=text, debounce=500, rows=12, spellcheck="false", wrap="off")
    label = html.Label("Your equations or reactions, one statement a line", htmlFor=dom_id(EQUATIONS))
    return html.Div([label, box, problem_line()], className="sheet control editor", **data(key=EQUATIONS))


def workbench(page: Page, reading: Reading) -> Component:
    view, slots = reading.view, control_slots(page, reading)
    paper = view.reactor.paper
    figures = [
        html.Span("Figure", className="source"),
        *(_preset(each, f"Figure {each.label}") for each in page.paper_figures),
    ]
    side = [
        html.Div([html.H2("Presets"), html.A("Reset all", href="?", className="reset")], className="bar spread group"),
        html.Div([*map(_preset, page.presets)], className="bar presets"),
        html.Div(figures, className="bar presets numbered", title="The paper's figures")
        if page.paper_figures
        else None,
        html.Div(slots["parameters"], id="parameters"),
        html.P([html.Span("ours", className="whose"), " marks a default that we chose."], className="source"),
    ]
    pin = _button("Pin curves", "pin", title="Keep these curves in grey, to compare with the next")
    heading = html.Div(
        [
            html.H1(page.title),
            html.P(paper.cited, title=paper.title, className="source screen-only") if paper else None,
            html.Div(
                [pin, _button("Print", "print"), _button("Copy link", "copy-link", "solid")], className="bar tools"
            ),
        ],
        className="heading",
    )
    answer = html.Div(
        [html.P(id="verdict", role="status"), html.Ul(id="warnings"), _progress("main")],
        className="answer stale",
        **data(channel="main"),
    )
    settings = [html.H2("Map settings"), html.Div(slots["map-controls"], id="map-controls", className="options")]
    main = [
        heading,
        html.P(full_citation(paper), className="print-only source") if paper else None,
        html.Div(id="notices", role="alert"),
        answer,
        html.Div(html.Div(id="text-report-head"), className="print-only prose"),
        html.Div(
            [
                *([_editor(reading)] if EQUATIONS in view.fields else []),
                _figure(page.live[0], "main", "first"),
                _figure(page.map, "map", "atlas", _progress("map")),
                _figure(page.live[1], "main", "second"),
                html.Div(settings, className="sheet map-settings"),
            ],
            className="pair top typed" if EQUATIONS in view.fields else "pair top",
        ),
        html.P(id="basis", className="source"),
        *_tabs(page, slots),
        html.Div(
            [html.Div(id="text-report-table"), html.P(id="report-basis"), html.P(id="report-link")],
            className="print-only prose report",
        ),
    ]
    drawer = _button(
        "Parameters and presets", "drawer", "drawer-handle", **_aria(expanded="false", controls="side-panel")
    )
    return html.Div(
        [
            html.Div(main, className="results"),
            html.Section([drawer, html.Div(side, id="side-panel")], className="side", **_aria(label="Controls")),
            _export_dialog(),
        ],
        className="workbench",
    )
