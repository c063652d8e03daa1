"""Gunicorn's settings, for the Procfile and for `reactor-atlas serve`."""

import os
from typing import Any

# Before NumPy loads: the matrices here are tiny, and idle BLAS threads would take the sliders' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from dashboard.results.capacity import LONG_TURNS, THREADS, TURNS
from dashboard.results.helper import Helper
from dashboard.settings import Settings

workers = Settings.from_environment().workers
worker_class = "gthread"
threads = THREADS
# Compile once, before the workers fork.
preload_app = True
# A link can hold a whole model, which is more than gunicorn's largest fixed limit. The application has its own.
limit_request_line = 0
keepalive = 5
graceful_timeout = 5
control_socket_disable = True


def post_worker_init(worker: Any) -> None:
    """The worker has no threads yet, so it can still fork."""
    from dashboard.server.preparation import prepare_meanwhile

    def in_helper() -> None:
        for listener in worker.sockets:
            os.close(listener.fileno())
        if TURNS.helper:
            TURNS.helper.close()  # the second helper's copy would keep the first alive
        worker.wsgi.app_context().push()

    TURNS.helper = Helper(in_helper, niceness=10)
    LONG_TURNS.helper = Helper(in_helper, niceness=17)
    prepare_meanwhile(worker.wsgi)
