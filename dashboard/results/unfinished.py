"""Where long work stopped. The browser sends the token back, so any worker can go on from there."""

import base64
import binascii
import hashlib
import re
from typing import NamedTuple

from dashboard.results import cache


class Unfinished(NamedTuple):
    token: str
    fraction: float
    text: str
    pause: float = 0.0  # seconds, before the next step is asked for
    offer: str = ""  # the label of a button, if the work goes on only when that is pressed
    subject: str = ""  # what the work is, if all that it has done is kept for the next time it is asked for


class NotReady(Exception):
    """There is nothing new to show; the study's `unfinished` says how to go on."""


def _fingerprint(identity: object) -> str:
    return hashlib.sha256(f"{cache.version()}{identity!r}".encode()).hexdigest()[:16]


def token_for(identity: object, cost: float, state: bytes = b"") -> str:
    """`cost` is about how many seconds are left."""
    return f"{_fingerprint(identity)} {min(max(cost, 0.01), 999):.2f} {base64.b64encode(state).decode()}"


def belongs_to(identity: object, token: str) -> bool:
    return token.startswith(_fingerprint(identity))


def cost_in(token: str) -> float:
    found = re.match(r"\w{16} (\d{1,3}\.\d\d) ", token)
    return float(found[1]) if found else 0.0


def state_in(token: str) -> bytes:
    try:
        return base64.b64decode(token.rpartition(" ")[2], validate=True)
    except (binascii.Error, ValueError):
        return b""
