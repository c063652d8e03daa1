"""The HTTP API: every file that a view can give, and the health check."""

import flask

from dashboard.exports.files import exported, request_fields
from dashboard.links.reading import read_link
from dashboard.pages.catalogue import PAGES
from dashboard.results import cache
from dashboard.results.study import Study
from dashboard.settings import Settings
from solvers.model.parameters import quoted
from solvers.support.deadline import time_limit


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
        request, page = flask.request, PAGES[key]
        with time_limit(settings.time_limit + 5):
            view = read_link(
                page.schema, request.query_string.decode(errors="replace"), request_fields(page.downloads)
            ).strict()
            scheme = "https" if request.headers.get("X-Forwarded-Proto") == "https" else request.scheme
            study = Study(view, f"{scheme}://{request.host}{prefix}{view.address}", settings.time_limit)
            try:
                made = exported(page.downloads, study, name)
            except FileNotFoundError as error:
                flask.abort(404, str(error))
        response = flask.Response(made.content, mimetype=made.media_type)
        # JSON is for reading in place; the rest is for saving.
        response.headers.set(
            "Content-Disposition", "inline" if name.endswith(".json") else "attachment", filename=made.name
        )
        return response

    return routes
