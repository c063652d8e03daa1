"""Heavy work takes turns, so that it cannot starve the sliders."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

THREADS = 12  # in each worker
# One runs and the rest wait, which leaves most of a worker's threads to the sliders.
_PLACES = 4
_PATIENCE_SECONDS = 3.0
# After a turn the slot rests, for this share of the turn's length for each slider move of the last second.
_REST_PER_MOVE = 0.03
_LONGEST_REST_SECONDS = 0.5

_changed = threading.Condition()
_queue: deque[int] = deque()
_moves: deque[float] = deque(maxlen=30)
_rest_until = 0.0


class Busy(Exception):
    """Not now; the same request will work later."""

    def __init__(self, message: str = "The server is busy. Try again in a moment.") -> None:
        super().__init__(message)


def note_slider_move() -> None:
    """Sliders never wait. They are counted, so that heavy work can give way to many of them."""
    _moves.append(time.monotonic())


@contextmanager
def heavy_turn() -> Iterator[None]:
    """Wait for this worker's one heavy slot, first come first served. A thread that has it may ask again."""
    global _rest_until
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
    if nested:
        yield
        return
    time.sleep(max(_rest_until - time.monotonic(), 0.0))
    started = time.monotonic()
    try:
        yield
    finally:
        now = time.monotonic()
        moves = sum(now - moment < 1 for moment in list(_moves))
        _rest_until = now + min((now - started) * moves * _REST_PER_MOVE, _LONGEST_REST_SECONDS)
        with _changed:
            _queue.popleft()
            _changed.notify_all()
