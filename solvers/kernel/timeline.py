"""Where a model's inputs switch or peak, from bounds on the part of its tape that depends on time alone.

The range is cut at each change of sign of a switch's argument, and between those into pieces on which every input is
smooth. An integrator that ends a step at each cut cannot step over anything.
"""

import numpy as np

from solvers.kernel.intervals import enclose, is_resolved
from solvers.kernel.jit import helper, kernel, routine
from solvers.support.arrays import Floats, Ints

_EPSILON = 2.0**-52
_SHORTEST = 1e-18  # piece, as a share of the range
Inputs = tuple[Ints, Ints, Ints, Ints, int]  # rows, terms, sharp rows, the switches' arguments, the slot of time


@routine
def _bound(inputs: Inputs, box: Floats, low: float, high: float, rounding: float) -> None:
    box[inputs[4], 0], box[inputs[4], 1] = low, high
    enclose(inputs[0], inputs[1], box, 0, rounding)


@helper
def _margin(inputs: Inputs, box: Floats, switch: int, k: int, side: int) -> float:
    """The lower (0) or upper (1) bound on a switch's argument or its derivative, counted towards its present side."""
    above = box[inputs[4] + 1 + switch, 0] > 0
    return box[inputs[3][switch], 2 * k + side] if above else -box[inputs[3][switch], 2 * k + 1 - side]


@routine
def _has_switched(inputs: Inputs, box: Floats, time: float) -> bool:
    _bound(inputs, box, time, time, 0.0)
    crossed = False
    for switch in range(inputs[3].size):
        crossed |= not _margin(inputs, box, switch, 0, 0) >= 0
    return crossed


@routine
def _set_sides(inputs: Inputs, box: Floats, time: float) -> bool:
    """Over and over, since one switch may sit inside another. False if an argument has no value."""
    for _ in range(inputs[3].size + 1):
        _bound(inputs, box, time, time, 0.0)
        settled, defined = True, True
        for switch in range(inputs[3].size):
            argument, slot = box[inputs[3][switch], 0], inputs[4] + 1 + switch
            side = 1.0 if argument >= 0 else 0.0
            settled, defined = settled and side == box[slot, 0], defined and argument == argument
            box[slot, 0] = box[slot, 1] = side
        if settled:
            break
    return defined


@routine
def _next_switch(
    inputs: Inputs, box: Floats, margins: Floats, start: float, end: float, work: int
) -> tuple[float, int]:
    """(the first time past a switch, or the end; the work left). With no work left, it is how far we got."""
    width = end - start
    while start < end and work > 0:
        _bound(inputs, box, start, start, 0.0)
        for switch in range(inputs[3].size):
            margins[switch] = _margin(inputs, box, switch, 0, 0)
        stop = min(start + width, end)
        _bound(inputs, box, start, stop, 0.0)
        enclose(inputs[0], inputs[1], box, 1, 0.0)
        work -= 1
        decided, may_cross = True, False
        for switch in range(inputs[3].size):
            slope = _margin(inputs, box, switch, 1, 0)
            if not (_margin(inputs, box, switch, 0, 0) >= 0 or margins[switch] + (stop - start) * slope >= 0):
                # If it only falls, its value at the far end decides.
                may_cross, decided = True, decided and _margin(inputs, box, switch, 1, 1) <= 0
        if not decided and stop - start > 4 * _EPSILON * stop + _SHORTEST * end:
            width = (stop - start) / 2
        elif may_cross and _has_switched(inputs, box, stop):
            while stop > max(np.nextafter(start, np.inf), _SHORTEST * end):
                middle = (start + stop) / 2
                start, stop = (start, middle) if _has_switched(inputs, box, middle) else (middle, stop)
            return stop, work
        else:
            start, width = stop, 2 * width
    return start, work


@routine
def _uncertainty(inputs: Inputs, box: Floats, time: float) -> float:
    """Of a switch's time: how long its argument stays within rounding of zero."""
    _bound(inputs, box, time, time, _EPSILON)
    enclose(inputs[0], inputs[1], box, 1, 0.0)
    found = _EPSILON * time
    for slot in inputs[3]:
        noise = (box[slot, 1] - box[slot, 0]) / 2
        if abs(box[slot, 0]) <= 4 * noise and noise < 1e-7 * time * abs(box[slot, 2]):
            found = max(found, noise / abs(box[slot, 2]))
    return found


@kernel
def cut_range(inputs: Inputs, box: Floats, end: float, cuts: Floats) -> int:
    """Fill rows of (time, its uncertainty if a switch and else 0, each switch's side up to it); return how many.

    The last is at the end, unless there were too many or an argument could not be bounded.
    """
    margins, switches = np.empty(inputs[3].size), inputs[3].size
    time, count, work, width = 0.0, 0, 100 * len(cuts), end
    box[inputs[4], 2:] = 1.0
    while time < end and work > 0 and _set_sides(inputs, box, time):
        until, work = _next_switch(inputs, box, margins, time, end, work) if switches else (end, work)
        while time < until:
            if count == len(cuts):
                return count
            stop = min(time + width, until)
            _bound(inputs, box, time, stop, 0.0)
            if stop - time > 64 * _EPSILON * stop + _SHORTEST * end and not is_resolved(inputs[0], inputs[2], box):
                width = (stop - time) * 0.6
                continue
            cuts[count, 0], cuts[count, 1] = stop, _uncertainty(inputs, box, stop) if until == stop < end else 0.0
            cuts[count, 2:] = box[inputs[4] + 1 : inputs[4] + 1 + switches, 0]
            time, count, width = stop, count + 1, min(2 * width, end) if inputs[2].size else end
    return count
