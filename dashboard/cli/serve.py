"""Run the dashboard under gunicorn, or waitress on Windows."""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from typing import Any

from dashboard.server import gunicorn_config
from dashboard.settings import Settings
from solvers.model.parameters import InputError

_OPEN = "import os, sys, webbrowser; os.read(0, 1) and webbrowser.open(sys.argv[1])"
_DETACH = "import subprocess as s, sys; s.Popen([sys.executable, '-c', *sys.argv[1:]], stdin=0, start_new_session=True)"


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


def _launcher(address: str) -> int:
    """Starts a process that opens the browser once a byte is written to the descriptor that is returned.

    A thread would race gunicorn's fork. A child of ours would be taken for a worker, and gunicorn 23 stops when one
    fails in a certain way; so the process that waits is a grandchild, whose parent has already ended.
    """
    theirs, ours = os.pipe()
    subprocess.run([sys.executable, "-c", _DETACH, _OPEN, address], stdin=theirs, check=False)
    os.close(theirs)
    return ours


def serve(host: str, port: int, workers: int, open_browser: bool) -> None:
    _check_address(host, port)
    bound = f"[{host}]" if ":" in host else host
    address = f"http://{'127.0.0.1' if host == '0.0.0.0' else bound}:{port}{Settings.from_environment().prefix}"
    launcher = _launcher(address) if open_browser else -1
    print("Starting Reactor Atlas. The first start compiles the solvers, which takes a little longer.", flush=True)
    from dashboard.server.preparation import prepare_meanwhile
    from dashboard.wsgi import application

    def announce(_: object = None) -> None:
        print(f"Reactor Atlas is at {address}  (Ctrl+C stops it)", flush=True)
        if open_browser:
            with suppress(OSError):
                os.write(launcher, b"!")

    if sys.platform == "win32":
        import waitress

        server = waitress.create_server(application, host=host, port=port, threads=gunicorn_config.threads)
        announce()
        prepare_meanwhile(application)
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
