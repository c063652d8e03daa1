"""Where the command line runs a sweep: on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from solvers.model.parameters import InputError, quoted

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30


@contextmanager
def executor_for(scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        # Threads are enough: the kernels let go of the interpreter.
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            yield pool
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler", "--scheduler needs Dask: install this package with its [dask] extra.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError("--scheduler", f"No Dask scheduler answers at {quoted(scheduler)}.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError("--scheduler", f"The Dask scheduler at {quoted(scheduler)} has no workers.") from None
        yield client.get_executor(pure=False)
