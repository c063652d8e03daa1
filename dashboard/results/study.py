"""The results behind a view, computed when first asked for and memoised."""

import base64
import binascii
import hashlib
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dashboard.links.options import tolerance_of
from dashboard.links.view import View
from dashboard.results import cache
from dashboard.results.capacity import Busy, heavy_turn
from solvers.analysis.comparison import Comparison
from solvers.analysis.verdict import Verdict, judge
from solvers.maps import sweep
from solvers.maps.sweep import Job, Progress, Status
from solvers.reactors.case import Case

STEP_SECONDS = 0.2
_WINDOW_POINTS = 129


class Unfinished(NamedTuple):
    """Where long work stopped. The browser sends the token back, so any worker can go on from there."""

    token: str
    fraction: float
    text: str
    pause: float = 0.0  # seconds, before it asks again


class NotReady(Exception):
    """There is nothing to show yet; the study's `unfinished` says how to go on."""


def packed(identity: object, *arrays: np.ndarray) -> str:
    payload = base64.b64encode(b"".join(array.tobytes() for array in arrays)).decode()
    return f"{_fingerprint(identity)}{payload}"


def unpacked(identity: object, token: str) -> bytes:
    """The token's bytes if it belongs to this work, or else none."""
    mark = _fingerprint(identity)
    try:
        return base64.b64decode(token.removeprefix(mark), validate=True) if token.startswith(mark) else b""
    except (binascii.Error, ValueError):
        return b""


def _fingerprint(identity: object) -> str:
    return hashlib.sha256(f"{cache.version()}{identity!r}".encode()).hexdigest()[:16]


@dataclass
class Study:
    view: View
    link: str = ""  # the view's full address, for captions
    # How long a map may take. None, on the command line, means as long as it needs.
    seconds: float | None = None
    # On a page, long work stops after one step and is shown as far as it got.
    stepwise: bool = False
    resume: str = ""
    unfinished: Unfinished | None = None
    shared: dict[str, Any] = field(default_factory=dict)  # results that several figures of one reply share
    window: tuple[float, float] | None = None  # a zoomed part of the axis, which gets more points
    executor: Executor | None = None
    report: Callable[[int], Callable[[int], object]] | None = None  # given a total, gives a progress counter

    @cached_property
    def _judged(self) -> tuple[Comparison, Verdict]:
        case, methods, tolerance = self.view.case, self.view["methods"], tolerance_of(self.view)

        def compute() -> tuple[Comparison, Verdict]:
            comparison = Comparison(case, methods)
            return comparison, judge(comparison, tolerance)

        return cache.remember(("comparison", case.identity, methods, tolerance), compute)

    @cached_property
    def comparison(self) -> Comparison:
        return self.compare(self.view.case) if self.window else self._judged[0]

    @property
    def verdict(self) -> Verdict:
        return self._judged[1]

    @cached_property
    def pinned(self) -> dict[int, Comparison]:
        return {number: self.compare(case) for number, case in self.view.pins.items()}

    def compare(self, case: Case, methods: Sequence[str] | None = None) -> Comparison:
        """Of any case. Its parts are memoised in `solvers`."""
        at = None
        if self.window:
            usual = case.reactor.problem.plot_points(case.batch())[:, 0]
            low, high = np.clip(self.window, usual[0], usual[-1])
            at = np.union1d(usual, np.linspace(low, high, _WINDOW_POINTS))
        return Comparison(case, self.view["methods"] if methods is None else methods, at)

    def swept(self, job: Job) -> Progress:
        """The job's cells: all of them, or on a page as many as are done after one more step."""
        if self.seconds is None:
            return sweep.run(job, self.executor, self.report(job.size) if self.report else None)
        key = ("cells", job.identity)
        progress, trusted = cache.recall(key) or Progress.empty(job.size), True
        if (theirs := self._resumed(job)) and theirs.effort_spent > progress.effort_spent:
            # What a browser sent is shown to that browser alone, and never cached.
            progress, trusted = theirs, False
        deadline = time.monotonic() + self.seconds
        while not progress.is_complete:
            with heavy_turn():
                sweep.advance(job, progress, STEP_SECONDS)
            if trusted:
                cache.keep(key, progress)
            if self.stepwise or time.monotonic() > deadline:
                break
        if not progress.is_complete:
            text = f"{progress.done:,} of {job.size:,} cells"
            if not self.stepwise:
                raise Busy(f"The map reached {text} in the time allowed. Ask again, and it goes on from there.")
            with np.errstate(over="ignore"):
                token = packed(job.identity, progress.values.astype("<f4"), progress.statuses)
            self.unfinished = Unfinished(token, progress.done / job.size, text)
        return progress

    def _resumed(self, job: Job) -> Progress | None:
        data = unpacked(job.identity, self.resume)
        if len(data) != 5 * job.size:
            return None
        statuses = np.frombuffer(data, np.uint8, offset=4 * job.size).copy()
        with np.errstate(invalid="ignore"):
            values = np.frombuffer(data, "<f4", job.size).astype(float)
        return Progress(values, statuses) if statuses.max() <= max(Status) else None
