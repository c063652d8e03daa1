"""Put the application together."""

import hashlib
import logging
import os
from collections.abc import Callable
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import dash
import flask
from dash import ALL, ClientsideFunction, Input, Output

from dashboard.layout.frame import document, frame
from dashboard.pages import PAGES
from dashboard.replies import CHANNELS, answer
from dashboard.settings import Settings
from dashboard.web import api, cache, compression, guards


def assets_folder() -> Path:
    """Inside the package once installed, and beside it in a checkout."""
    installed = Path(__file__).parent / "_assets"
    return installed if installed.is_dir() else Path(__file__).parent.parent / "assets"


def _assets_version() -> str:
    files = sorted(path for path in assets_folder().rglob("*") if path.is_file())
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]


class _Atlas(dash.Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        page = PAGES.get(flask.request.path.removeprefix(self.config.routes_pathname_prefix))
        return super().interpolate_index(**parts | {"title": f"{page.title} · Reactor Atlas" if page else self.title})


def _browser(function: str) -> ClientsideFunction:
    return ClientsideFunction("atlas", function)


def _register_callbacks(app: dash.Dash, settings: Settings) -> None:
    root = app.config.requests_pathname_prefix

    def replier(channel: str) -> Callable[[dict[str, Any]], Any]:
        return lambda request: answer(channel, request, settings.time_limit, root)

    app.clientside_callback(_browser("open"), Input("content", "id"))
    controls = [Input({"type": kind, "key": ALL}, "value") for kind in ("field", "slider")]
    app.clientside_callback(_browser("changed"), *controls, prevent_initial_call=True)
    # assets/channel.js calls these.
    for channel in CHANNELS:
        app.callback(
            Output(f"{channel}-reply", "data"), Input(f"{channel}-request", "data"), prevent_initial_call=True
        )(replier(channel))


def create_app(settings: Settings | None = None) -> dash.Dash:
    settings = settings or Settings.from_environment()
    logging.basicConfig(format="%(asctime)s [%(process)d] %(levelname)s %(message)s")
    # Dash's own variables for a prefix work too, and it refuses to be told twice.
    dash_knows = any(os.environ.get(f"DASH_{name}") for name in ("URL_BASE_PATHNAME", "REQUESTS_PATHNAME_PREFIX"))
    app = _Atlas(
        __name__,
        server=flask.Flask(__name__, static_folder=None),  # type: ignore[arg-type]
        assets_folder=str(assets_folder()),
        assets_path_ignore=["early", "vendor"],
        requests_pathname_prefix=None if dash_knows else settings.prefix,
        title="Reactor Atlas",
        update_title="",
        meta_tags=[{"name": "description", "content": "See where series solutions of reactor models hold."}],
        suppress_callback_exceptions=True,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    server: flask.Flask = app.server
    server.debug = False
    public, routed = app.config.requests_pathname_prefix, app.config.routes_pathname_prefix
    app.index_string = document(public, _assets_version(), metadata.version("plotly"))
    app.layout = frame()
    _register_callbacks(app, settings)
    server.register_blueprint(api.blueprint(settings, public), url_prefix=routed.rstrip("/"))

    @server.get(f"{routed}vendor/plotly.min.js")
    def plotly_script() -> flask.Response:
        return flask.send_file(str(resources.files("plotly") / "package_data" / "plotly.min.js"))

    @server.after_request
    def mark_missing_pages(response: flask.Response) -> flask.Response:
        # Dash answers every address with the document, which then says that there is no such page.
        is_page = flask.request.path.removeprefix(routed) in ("", *PAGES)
        if response.mimetype == "text/html" and response.status_code == 200 and not is_page:
            response.status_code = 404
        return response

    cache.install(server, settings)
    compression.install(server)
    guards.install(app, settings)
    return app
