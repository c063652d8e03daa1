"""Compressed responses. Plotly and MathJax are megabytes, so their compressed forms are kept."""

import flask
from flask_compress import Compress

_KEPT_PATHS = ("/vendor/", "/_dash-component-suites/")
_MOST_KEPT = 200


class _Libraries:
    """The store that flask-compress asks. Its keys are the algorithm and then our own key."""

    def __init__(self) -> None:
        self._kept: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        return self._kept.get(key)

    def set(self, key: str, value: bytes) -> None:
        if "/" in key and len(self._kept) < _MOST_KEPT:
            self._kept[key] = value


def _key(request: flask.Request) -> str:
    is_library = any(part in request.path for part in _KEPT_PATHS) and request.method == "GET"
    return request.path if is_library and "Range" not in request.headers else ""


def install(server: flask.Flask) -> None:
    server.config.update(
        COMPRESS_ALGORITHM=["zstd", "gzip"],
        COMPRESS_LEVEL=3,
        COMPRESS_CACHE_BACKEND=_Libraries,
        COMPRESS_CACHE_KEY=_key,
    )
    Compress(server)
    server.config["COMPRESS_MIMETYPES"] = [*server.config["COMPRESS_MIMETYPES"], "text/csv"]

    @server.after_request
    def read_files(response: flask.Response) -> flask.Response:
        # Runs before the compressor, which would stream a file afresh each time, and not with gzip.
        if response.direct_passthrough and response.status_code == 200:
            response.direct_passthrough = False
            response.make_sequence()
        return response
