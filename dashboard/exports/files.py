"""Find and make a view's file by its name, such as `curves.json` or `figure.pdf`."""

import re
import unicodedata
from contextlib import nullcontext
from typing import Any, NamedTuple

from dashboard.exports.citation import caption
from dashboard.exports.data import as_csv, as_json
from dashboard.fields import Field, Numbers
from dashboard.page import Page
from dashboard.study import Study
from dashboard.view import View
from dashboard.web.capacity import heavy_turn
from solvers.api import MAX_POINTS
from solvers.parameters import Choice, quoted

PICTURES = ("png", "svg", "pdf")
SIZE = Choice("size", "Size", {"single": "Single column", "double": "Double column", "slide": "Slide"}, "double")
FIGURE_FILES = (*(f"figure.{kind}" for kind in (*PICTURES, "csv", "json")), "caption.txt")
_MEDIA_TYPES = {
    "png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf", "csv": "text/csv",
    "json": "application/json", "tex": "text/x-tex", "py": "text/x-python", "bib": "text/plain", "txt": "text/plain",
}  # fmt: skip


class File(NamedTuple):
    content: bytes
    media_type: str
    name: str


def request_fields(page: Page) -> list[Field]:
    """Keys that say which file is wanted, and are no part of the view."""
    figure = Choice("figure", "Figure", dict.fromkeys(page.figures, ""))
    return [figure, SIZE, Numbers("at", "Points", 1, MAX_POINTS)]


def _file_name(view: View, subject: str, kind: str) -> str:
    """The page, what is shown, and the first few values that are not the defaults."""
    details = [f"{key}-{text}" for key, text in view.case.departures.items()][:3]
    if subject == "map":
        subject = f"map-{view['map_x']}-{view['map_y']}"
    elif subject == "family":
        subject = f"family-{view['family']}"
    stem = "_".join([view.page.key, subject, *details, *([view["size"]] if kind in PICTURES else [])])
    # A Greek letter goes by its name.
    spelled = "".join(c if c.isascii() else unicodedata.name(c, "x").split()[-1].lower() for c in stem)
    return f"{re.sub(r'[^A-Za-z0-9._-]', '', spelled)[:120]}.{kind}"


def _figure_file(study: Study, kind: str) -> Any:
    view = study.view
    figure = view.page.figures[view["figure"]]
    # A map takes its turns step by step.
    with nullcontext() if figure.stepwise else heavy_turn():
        chart = figure.build(study)
    if kind in PICTURES:
        # Imported late: Matplotlib takes longer to load than a table takes to export.
        from dashboard.figures.to_print import to_print

        with heavy_turn():
            return to_print(chart, kind, view["size"])
    if kind == "json":
        return {"title": chart.title, "parameters": dict(view.case.values), "columns": chart.columns}
    return chart.columns if kind == "csv" else caption(study, chart)


def exported(study: Study, name: str) -> File:
    page, (subject, _, kind) = study.view.page, name.partition(".")
    if name in FIGURE_FILES:
        content, subject = _figure_file(study, kind), study.view["figure"]
    elif name in page.files:
        content = page.files[name](study)
    else:
        names = ", ".join([*page.files, *FIGURE_FILES])
        raise FileNotFoundError(f"There is no file {quoted(name)}. Allowed: {names}.")
    if kind in ("json", "csv"):
        content = as_json(content) if kind == "json" else as_csv(content)
    data = content.encode() if isinstance(content, str) else content
    return File(data, _MEDIA_TYPES[kind], _file_name(study.view, subject, kind))
