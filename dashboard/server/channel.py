"""The direct channel: pages post to Dash's callback route themselves, from assets/early/requests.js.

Going through Dash's renderer would add about 50 ms to each step of a drag. The wire format is private to Dash, which
is why pyproject.toml bounds its minor version. On the server, only this file knows that format.
"""

from collections.abc import Callable, Mapping
from typing import Any

import dash
import flask

CHANNELS = ("page", "main", "map", "tab", "action", "report")
ROUTE = "/_dash-update-component"
Json = Mapping[str, Any]


def request_body(channel: str, request: Json) -> dict[str, Any]:
    return {
        "output": f"{channel}-reply.data",
        "outputs": {"id": f"{channel}-reply", "property": "data"},
        "inputs": [{"id": f"{channel}-request", "property": "data", "value": dict(request)}],
        "changedPropIds": [f"{channel}-request.data"],
    }


def reply_in(body: Json, channel: str) -> dict[str, Any]:
    return dict(body["response"][f"{channel}-reply"]["data"])


def _check_request() -> None:
    """Dash would answer a malformed request with status 500."""
    if flask.request.method != "POST" or not flask.request.path.endswith(ROUTE):
        return
    if "Content-Encoding" in flask.request.headers:
        flask.abort(415, "Compressed requests are not accepted, since their size is unknown.")
    try:
        body: Any = flask.request.get_json(silent=True)
        channel, request = body["output"].removesuffix("-reply.data"), body["inputs"][0]["value"]
        valid = channel in CHANNELS and isinstance(request, dict) and body == request_body(channel, request)
    except (AttributeError, LookupError, TypeError, RecursionError):
        valid = False
    if not valid:
        flask.abort(400, "This is not a request that our pages make.")


def install(app: dash.Dash, answer: Callable[[str, Json], Json]) -> None:
    def replier(channel: str) -> Callable[[Json], Json]:
        return lambda request: answer(channel, request)

    for channel in CHANNELS:
        ends = dash.Output(f"{channel}-reply", "data"), dash.Input(f"{channel}-request", "data")
        app.callback(*ends, prevent_initial_call=True)(replier(channel))
    app.server.before_request(_check_request)
