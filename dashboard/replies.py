"""The server's side of a page: one reply for each request on a channel.

`page` carries the layout, `main` the verdict and the live figures, `map` the map, `tab` the open tab and `action`
a button's work. They are separate so that slow work never holds up the curves.
"""

from collections.abc import Iterable
from contextlib import nullcontext, suppress
from typing import Any

import flask

from dashboard.exports.files import request_fields
from dashboard.figures.style import DARK
from dashboard.figures.to_plotly import to_plotly
from dashboard.layout.controls import control_slots, slider_scales
from dashboard.layout.home import home
from dashboard.layout.workbench import workbench
from dashboard.page import Action, Controls, Figure, Item, Page, Text
from dashboard.pages import PAGES
from dashboard.settings import MAX_LINK_LENGTH
from dashboard.study import NotReady, Study
from dashboard.text import markdown
from dashboard.text.symbols import assignments
from dashboard.view import EQUATIONS, Reading, View, dependents, read_link, read_pairs
from dashboard.web import cache
from dashboard.web.capacity import Busy, heavy_turn
from dashboard.web.guards import FAILED
from solvers.deadline import TimeLimit, time_limit
from solvers.parameters import Choice, InputError

Json = dict[str, Any]
CHANNELS = ("page", "main", "map", "tab", "action")
_MOST_FIELDS = 400


def read_address(page: Page, query: str) -> Reading:
    """A page takes a file's link too, and shows its view."""
    reading = read_link(page, query, request_fields(page))
    own = {key: value for key, value in reading.view.values.items() if key in reading.view.fields}
    reading.view = View(page, reading.view.reactor, own)
    for key in [key for key in reading.problems if key not in own]:
        reading.unknown.append(reading.problems.pop(key))
    return reading


def _text(request: Json, name: str) -> str:
    value = request.get(name) or ""
    if not isinstance(value, str):
        raise InputError(name, f"{name} must be text.")
    return value


def _browser_state(reading: Reading) -> dict[str, Any]:
    """What the browser needs to take over a view that was read from a link."""
    view = reading.view
    used = {}
    for key in reading.problems:
        field, text = view.fields[key], view.texts[key] or "the automatic choice"
        used[key] = f" The figures use {f'“{field.options[text]}”' if isinstance(field, Choice) else text}."
    used[EQUATIONS] = " The figures show the last model that could be read."
    return {
        "query": view.query,
        "texts": view.texts | reading.refused,
        "accepted": view.texts,
        "problems": {key: message + used[key] for key, message in reading.problems.items()},
        "notices": reading.unknown,
        "pin": view.fields["pin"].text(view.case),
    }


def _browser_spec(reading: Reading) -> Json:
    """What the browser needs to know of a page, once."""
    view, page = reading.view, reading.view.page
    return {
        "page": page.key,
        "version": cache.version(),
        "state": _browser_state(reading),
        "sliders": slider_scales(view),
        "dependents": dependents(view),
        "unmapped": ["tab", "pin", *(key for i in page.items.values() if isinstance(i, Controls) for key in i.keys)],
        "heavyTabs": [tab.key for tab in page.tabs if tab.heavy],
        "heavy": page.heavy,
        "dark": DARK,
    }


def _built(study: Study, items: Iterable[Item], reply: Json) -> None:
    for item in items:
        if isinstance(item, Figure):
            chart = item.build(study)
            drawn = {"plot": to_plotly(chart), "finding": chart.finding, "about": f"{chart.title}. {chart.about}"}
            reply.setdefault("figures", {})[item.name] = drawn
        elif isinstance(item, Text):
            reply.setdefault("blocks", {})[item.name] = item.build(study)


def _parameter_report(study: Study) -> str:
    view = study.view
    typed = ["\n".join(f"    {line}" for line in view[EQUATIONS].splitlines())] if EQUATIONS in view.fields else []
    values = (markdown.plain(each) for each in assignments(view.case, list(view.reactor.fields)))
    return markdown.paragraphs(*typed, f"**Parameters:** {'; '.join(values)}.")


def _main(request: Json, before: View, reply: Json) -> View:
    """The view that the controls, or a link that was followed, now describe."""
    page, texts = before.page, request.get("texts")
    if texts is None:
        reading = read_address(page, _text(request, "link"))
    elif isinstance(texts, dict) and len(texts) <= _MOST_FIELDS:
        pairs = [(key, _text(texts, key)) for key in texts]
        if sum(len(text) for _, text in pairs) > 4 * MAX_LINK_LENGTH:
            raise InputError(
                "texts", f"The boxes hold too much text. Allowed: {4 * MAX_LINK_LENGTH} characters in all."
            )
        reading = read_pairs(page, pairs, before)
    else:
        raise InputError("texts", f"texts must map up to {_MOST_FIELDS} keys to text.")
    reply["state"] = _browser_state(reading)
    if reading.view.reactor.identity != before.reactor.identity:
        reply |= {"controls": control_slots(reading), "sliders": slider_scales(reading.view)}
    return reading.view


def _fill(channel: str, request: Json, study: Study, reply: Json) -> None:
    view, page = study.view, study.view.page
    if channel == "main":
        reply["headline"] = page.headline(study)._asdict()
        _built(study, page.live, reply)
    elif channel == "map":
        with heavy_turn():
            _built(study, [page.map], reply)
    elif channel == "tab":
        tab = page.tab(view["tab"])
        # A heavy page's light tabs only draw what is already solved, and playing them must not wait for the map.
        with nullcontext() if page.heavy and not tab.heavy else heavy_turn():
            _built(study, [Text("report-head", _parameter_report), Text("report-table", page.table), *tab.items], reply)
    elif isinstance(action := page.items.get(_text(request, "name")), Action):
        with heavy_turn():
            changes, outcome = action.run(study)
        reply |= {"link": view.changed(**changes).query, "outcome": outcome}


def _serve(channel: str, request: Json, seconds: float, root: str, reply: Json) -> None:
    key, query = _text(request, "page"), _text(request, "query")
    if channel == "page":
        flask.g.address = f"{key}?{query}"[:MAX_LINK_LENGTH]
        if key in PAGES:
            reading = read_address(PAGES[key], query)
            reply |= {"children": workbench(reading), "spec": _browser_spec(reading)}
        else:
            reply["children"] = home(root, missing=bool(key))
        return
    if key not in PAGES:
        raise InputError("page", f"page must be one of {', '.join(PAGES)}.")
    reading = read_link(PAGES[key], query)
    view = _main(request, reading.view, reply) if channel == "main" else reading.strict()
    flask.g.address = view.address
    study = Study(view, seconds=seconds, stepwise=True, resume=_text(request, "resume"))
    with suppress(NotReady):
        _fill(channel, request, study, reply)
    if study.unfinished:
        reply["unfinished"] = study.unfinished._asdict()


def answer(channel: str, request: Json, seconds: float, root: str) -> Json:
    """Always a reply, whatever went wrong, so that the page can say what it was."""
    reply: Json = {"version": cache.version()}
    try:
        with time_limit(seconds):
            _serve(channel, request, seconds, root, reply)
    except Busy as busy:
        reply["busy"] = str(busy)
    except (InputError, TimeLimit) as refusal:
        reply["failed"] = flask.g.refusal = str(refusal)
    except Exception as error:
        flask.g.failure = error
        reply["failed"] = FAILED
    return reply
