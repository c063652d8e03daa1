"""The HTTP API: every file that a view can give, and the health check."""

import time
from typing import Any, NamedTuple, cast

import flask

from dashboard.exports.files import File, exported, request_fields
from dashboard.links.data import TABLE, with_table
from dashboard.links.query import query_of
from dashboard.links.reading import read_link
from dashboard.links.view import View
from dashboard.pages.catalogue import PAGES
from dashboard.results import cache
from dashboard.results.capacity import Busy, turns_for
from dashboard.results.study import Study
from dashboard.results.unfinished import NotReady, Unfinished, cost_in
from dashboard.server.guards import is_gone
from dashboard.settings import Settings
from solvers.model.parameters import InputError, quoted
from solvers.support.deadline import check_time, time_limit
from solvers.tables.sources import text_of

_GRACE_SECONDS = 5  # so that a map stops between two steps, and keeps what it has


class _Wanted(NamedTuple):
    page: str
    name: str
    query: str
    root: str  # the application's address
    table: str | bytes = ""  # that was posted

    @property
    def view(self) -> View:
        page = PAGES[self.page]
        return read_link(page.schema, self.query, request_fields(page.downloads)).strict()


def _step(wanted: _Wanted, shared: dict[Any, Any], seconds: float) -> File | tuple[Unfinished, dict[Any, Any]]:
    """The file, or how far its work has got."""
    with time_limit(seconds + _GRACE_SECONDS):
        view = with_table(wanted.view, wanted.table)
        study = Study(view, wanted.root + view.address, stepwise=True, shared=dict(shared))
        try:
            return exported(PAGES[wanted.page].downloads, study, wanted.name)
        except NotReady:
            assert study.unfinished is not None
            return study.unfinished, study.shared


def _file(wanted: _Wanted, seconds: float) -> File:
    if wanted.name.startswith("curves.") and not PAGES[wanted.page].heavy:
        return cast(File, _step(wanted, {}, seconds))
    with time_limit(seconds + _GRACE_SECONDS):
        if TABLE not in wanted.view.fields and wanted.table:  # a refusal need not wait its turn
            raise InputError(TABLE, f"/{wanted.page} takes no table.")
        deadline, cost, shared = (
            time.monotonic() + seconds,
            0.1 if wanted.name.startswith("map.") else 0.5,
            dict[Any, Any](),
        )
        while True:
            key = None if shared else wanted
            turns = turns_for(cost, PAGES[wanted.page].heavy or not wanted.name.startswith("map."))
            outcome = turns.take(_step, wanted, shared, seconds, cost=cost, key=key, is_gone=is_gone)
            if isinstance(outcome, File):
                return outcome
            left, shared = outcome
            if time.monotonic() > deadline and left.subject:
                reached = left.text if left.subject == "map" else f"{left.fraction:.0%}"
                raise Busy(
                    f"The {left.subject} reached {reached} in the time allowed. Ask again, and it goes on from there."
                )
            check_time()
            time.sleep(left.pause)
            cost = cost_in(left.token)


def _asked(request: flask.Request) -> tuple[str, str | bytes]:
    """The query, with any keys of a posted form; and that form's table, which may be too long for a query."""
    query = request.query_string.decode(errors="replace")
    if request.method != "POST":
        return query, ""
    if request.content_length and request.mimetype not in ("multipart/form-data", "application/x-www-form-urlencoded"):
        flask.abort(415, f"Post a form, with {TABLE} as text or as a file.")
    files = [(key, file.read()) for key, file in request.files.items(multi=True)]
    pairs: list[tuple[str, Any]] = [*request.form.items(multi=True), *files]
    tables = [value for key, value in pairs if key == TABLE and value]
    if len(tables) > 1:
        raise InputError(TABLE, f"{TABLE} is given twice. Keep one of them.")
    others = query_of(
        (key, text_of(value) if isinstance(value, bytes) else value) for key, value in pairs if key != TABLE
    )
    return "&".join(filter(None, [query, others])), tables[0] if tables else ""


def blueprint(settings: Settings, prefix: str) -> flask.Blueprint:
    """`prefix` is the application's root as browsers see it."""
    routes = flask.Blueprint("api", __name__)

    @routes.get("/healthz")
    def health() -> dict[str, str]:
        return {"status": "ok", "version": cache.version()}

    @routes.route("/api/<key>/<name>", methods=["GET", "POST"])
    def file(key: str, name: str) -> flask.Response:
        if key not in PAGES:
            flask.abort(404, f"There is no page {quoted(key)}. Allowed: {', '.join(PAGES)}.")
        request = flask.request
        scheme = "https" if request.headers.get("X-Forwarded-Proto") == "https" else request.scheme
        query, table = _asked(request)
        wanted = _Wanted(key, name, query, f"{scheme}://{request.host}{prefix}", table)
        try:
            made = _file(wanted, settings.time_limit)
        except FileNotFoundError as error:
            flask.abort(404, str(error))
        response = flask.Response(made.content, mimetype=made.media_type)
        # JSON is for reading in place; the rest is for saving.
        response.headers.set(
            "Content-Disposition", "inline" if name.endswith(".json") else "attachment", filename=made.name
        )
        return response

    return routes
