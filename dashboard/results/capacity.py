"""Heavy work takes turns, so that it cannot starve the sliders."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

THREADS = 12  # in each worker
# One runs and the rest wait, which leaves most of a worker's threads to the sliders.
_PLACES = 4
_PATIENCE_SECONDS = 3.0

_changed = threading.Condition()
_queue: deque[int] = deque()


class Busy(Exception):
    """Not now; the same request will work later."""

    def __init__(self, message: str = "The server is busy. Try again in a moment.") -> None:
        super().__init__(message)


@contextmanager
def heavy_turn() -> Iterator[None]:
    """Wait for this worker's one heavy slot, first come first served. A thread that has it may ask again."""
    me = threading.get_ident()
    with _changed:
        nested = bool(_queue) and _queue[0] == me
        if not nested:
            if len(_queue) >= _PLACES:
                raise Busy
            _queue.append(me)
            if not _changed.wait_for(lambda: _queue[0] == me, _PATIENCE_SECONDS):
                _queue.remove(me)
                raise Busy
    try:
        yield
    finally:
        if not nested:
            with _changed:
                _queue.popleft()
                _changed.notify_all()
