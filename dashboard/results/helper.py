"""A further process of a worker, which does heavy work for it.

It has an interpreter lock of its own and a low priority, so the sliders wait for neither the lock nor the processor.
"""

import os
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn


class HelperLost(Exception):
    pass


def _serve(pipe: Connection, prepare: Callable[[], object], niceness: int) -> NoReturn:
    """Until the worker's end of the pipe closes, however the worker ends."""
    try:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for kind in (signal.SIGTERM, signal.SIGQUIT):
            signal.signal(kind, signal.SIG_DFL)
        with suppress(OSError):
            os.nice(niceness)
        prepare()
        while True:
            work, arguments = pipe.recv()
            try:
                pipe.send((work(*arguments), None))
            except Exception as error:
                error.add_note(traceback.format_exc())
                pipe.send((None, error))
    finally:
        os._exit(0)


class Helper:
    """Make it before the process has threads, since it forks. One thread at a time may use it."""

    def __init__(self, prepare: Callable[[], object], niceness: int) -> None:
        self._pipe, theirs = Pipe()
        if os.fork() == 0:
            self._pipe.close()
            _serve(theirs, prepare, niceness)
        theirs.close()

    def close(self) -> None:
        self._pipe.close()

    def run(self, work: Callable[..., Any], *arguments: Any) -> Any:
        try:
            self._pipe.send((work, arguments))
            result, error = self._pipe.recv()
        except (EOFError, OSError):
            raise HelperLost from None
        if error is not None:
            raise error
        return result
