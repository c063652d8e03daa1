"""The HTTP API: every file that a view can give, and the health check."""

import time
from typing import Any, NamedTuple, cast

import flask

from dashboard.exports.files import File, exported, request_fields
from dashboard.links.reading import read_link
from dashboard.links.view import View
from dashboard.pages.catalogue import PAGES
from dashboard.results import cache
from dashboard.results.capacity import TURNS, Busy
from dashboard.results.study import Study
from dashboard.results.unfinished import NotReady, Unfinished, cost_in
from dashboard.server.guards import is_gone
from dashboard.settings import Settings
from solvers.model.parameters import quoted
from solvers.support.deadline import check_time, time_limit

_GRACE_SECONDS = 5  # so that a map stops between two steps, and keeps what it has


class _Wanted(NamedTuple):
    page: str
    name: str
    query: str
    root: str  # the application's address

    @property
    def view(self) -> View:
        page = PAGES[self.page]
        return read_link(page.schema, self.query, request_fields(page.downloads)).strict()


def _step(wanted: _Wanted, shared: dict[Any, Any], seconds: float) -> File | tuple[Unfinished, dict[Any, Any]]:
    """The file, or how far its work has got."""
    with time_limit(seconds + _GRACE_SECONDS):
        view = wanted.view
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
        wanted.view  # noqa: B018 (a refusal need not wait its turn)
        deadline, cost, shared = (
            time.monotonic() + seconds,
            0.1 if wanted.name.startswith("map.") else 0.5,
            dict[Any, Any](),
        )
        while True:
            key = None if shared else wanted
            outcome = TURNS.take(_step, wanted, shared, seconds, cost=cost, key=key, is_gone=is_gone)
            if isinstance(outcome, File):
                return outcome
            left, shared = outcome
            if time.monotonic() > deadline and left.text.endswith("cells"):
                raise Busy(f"The map reached {left.text} in the time allowed. Ask again, and it goes on from there.")
            check_time()
            time.sleep(left.pause)
            cost = cost_in(left.token)


def blueprint(settings: Settings, prefix: str) -> flask.Blueprint:
    """`prefix` is the application's root as browsers see it."""
    routes = flask.Blueprint("api", __name__)

    @routes.get("/healthz")
    def health() -> dict[str, str]:
        return {"status": "ok", "version": cache.version()}

    @routes.get("/api/<key>/<name>")
    def file(key: str, name: str) -> flask.Response:
        if key not in PAGES:
            flask.abort(404, f"There is no page {quoted(key)}. Allowed: {', '.join(PAGES)}.")
        request = flask.request
        scheme = "https" if request.headers.get("X-Forwarded-Proto") == "https" else request.scheme
        wanted = _Wanted(key, name, request.query_string.decode(errors="replace"), f"{scheme}://{request.host}{prefix}")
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
