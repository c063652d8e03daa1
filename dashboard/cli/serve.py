"""Run the dashboard under gunicorn, or waitress on Windows."""

import socket
import sys
import threading
import webbrowser
from typing import Any

from dashboard.server import gunicorn_config
from dashboard.settings import Settings
from solvers.model.parameters import InputError


def _check_address(host: str, port: int) -> None:
    """Gunicorn would first spend seconds on start-up, and then five more on retries."""
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        socket.create_server((host, port), family=family).close()
    except (OSError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise InputError(
            "port", f"Cannot listen on {host}, port {port}: {reason}. Try another --port or --host."
        ) from None


def serve(host: str, port: int, workers: int, open_browser: bool) -> None:
    _check_address(host, port)
    print("Starting Reactor Atlas. The first start compiles the solvers, which takes a little longer.", flush=True)
    from dashboard.wsgi import application

    bound = f"[{host}]" if ":" in host else host
    address = f"http://{'127.0.0.1' if host == '0.0.0.0' else bound}:{port}{Settings.from_environment().prefix}"

    def announce(_: object = None) -> None:
        print(f"Reactor Atlas is at {address}  (Ctrl+C stops it)", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    if sys.platform == "win32":
        import waitress

        server = waitress.create_server(application, host=host, port=port, threads=gunicorn_config.threads)
        announce()
        server.run()
        return

    from gunicorn.app.base import BaseApplication

    class Server(BaseApplication):
        def load_config(self) -> None:
            own = {"bind": f"{bound}:{port}", "workers": workers, "when_ready": announce, "loglevel": "warning"}
            for name, value in (vars(gunicorn_config) | own).items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            return application

    Server().run()
