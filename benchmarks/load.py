"""A class on the sliders while others ask for large maps, cycles and fits. On loopback only, and for a fixed time."""

import http.client
import random
import tempfile
import threading
import time
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.report import Figure, duration
from benchmarks.server import Server, ask_on, running
from dashboard.links.query import query_of
from solvers.reactors.typed.gallery import PINENE

SECONDS = 36
CLASSES = (30, 45, 60, 120)
_REST = 8.0  # each user stops once, for this long
_LARGEST_MAPS = ("batch", "order=40&map_n=201&k1={}"), ("cstr", "order=30&map_n=201&map_method=pade&Xf={}")
# Sliders that are on no axis of their page's map, so that every move needs new cells and new references.
_SLIDERS = {"cstr": ("Xf", 0.7), "fixed-bed": ("gamma", 3), "batch": ("k1", 0.5), "reverse-flow": ("k5", 0.1275)}
_CYCLE = "reverse-flow-cycle", "k2={}e2"
_FIT = "model", query_of({"equations": PINENE.equations, **PINENE.settings, "tab": "fit-map"}) + "&k1={}e-4"


class _Run:
    def __init__(self, server: Server) -> None:
        self.server, self.end = server, time.monotonic() + SECONDS
        self.waits: dict[str, list[float]] = {"curves": [], "map": [], "full": []}
        self.counts: Counter[str] = Counter()
        self._own = threading.local()

    @property
    def goes_on(self) -> bool:
        return time.monotonic() < self.end

    def ask(self, channel: str, **request: Any) -> dict[str, Any]:
        """On this thread's own connection, kept open as a browser's is, and made anew if it has lapsed."""
        reply: dict[str, Any] = {"failed": True}
        for _ in range(2):
            own = vars(self._own).setdefault(
                "connection", http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=60)
            )
            try:
                reply = ask_on(own, channel, **request)
                break
            except (OSError, RuntimeError, http.client.HTTPException):
                own.close()
        self.counts[next((kind for kind in ("failed", "busy") if kind in reply), "answered")] += 1
        return reply

    def work(self, page: str, query: str, channels: tuple[str, ...]) -> None:
        """One large job after another, each asked for and followed to its end."""
        chance = random.Random(page)
        while self.goes_on:
            fresh = query.format(round(chance.uniform(1, 2), 6))
            for channel in channels:
                left: dict[str, Any] = {"token": "", "pause": 0.0}
                while left and self.goes_on:
                    time.sleep(left["pause"])
                    reply = self.ask(channel, page=page, query=fresh, link=fresh, resume=left["token"])
                    left = left | {"pause": 0.9} if "busy" in reply else reply.get("unfinished", {})

    def megabytes(self) -> float:
        """Proportional set size, in which pages shared between processes count once."""
        texts = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in self.server.processes())
        return sum(int(text.split("Pss:")[1].split()[0]) for text in texts) / 1e3


class _User:
    """Asks for what a page would: the curves at each move, then a map, which is refined unless the user moves on."""

    def __init__(self, run: _Run, number: int) -> None:
        self.run, self.chance = run, random.Random(number)
        self.page, self.slider = list(_SLIDERS.items())[number % 4]
        self.moved = threading.Event()
        self.moves: list[tuple[float, str]] = []  # when, and to which view
        self.rest = 0.0

    def _moments(self) -> tuple[list[float], float]:
        """When the slider moves, and the move after which the user rests."""
        moments = [time.monotonic() + self.chance.random()]
        due, rest = moments[0] + self.chance.uniform(3, SECONDS - _REST - 3), 0.0
        while moments[-1] < self.run.end:
            rest = rest or moments[-1] * (moments[-1] > due)
            moments.append(moments[-1] + (_REST if rest == moments[-1] else self.chance.uniform(0.8, 1.2)))
        return moments[:-1], rest

    def slide(self) -> None:
        (key, value), (moments, self.rest) = self.slider, self._moments()
        reply: dict[str, Any] = {}
        while moments:
            # In a crowd, the notes on a case are asked for once its user has paused.
            if (left := reply.get("unfinished")) and time.monotonic() + left["pause"] < moments[0]:
                time.sleep(left["pause"])
                self.run.ask("main", page=self.page, query="", texts=reply["state"]["texts"], resume=left["token"])
            time.sleep(max(moments[0] - time.monotonic(), 0))
            # A page that has fallen behind sends only the newest values. Each move that they stand for has waited.
            made = [moments.pop(0) for _ in range(max(bisect(moments, time.monotonic()), 1))]
            texts = {key: repr(value * self.chance.uniform(0.5, 2)), "order": str(self.chance.randint(2, 12))}
            reply = self.run.ask("main", page=self.page, query="", texts=texts)
            self.run.waits["curves"] += [time.monotonic() - moment for moment in made]
            self.moves += [(moment, reply.get("state", {}).get("query", "")) for moment in made]
            self.moved.set()

    def watch_map(self) -> None:
        shown, full, left = 0, np.inf, dict[str, Any]()
        while self.run.goes_on or (shown < len(self.moves) and time.monotonic() < self.run.end + 5):
            if self.moved.wait(left.get("pause", 0.5)):
                self.moved.clear()
                left = {"token": "", "pause": 0.0}
            if not left:
                continue
            count = len(self.moves)
            reply = self.run.ask("map", page=self.page, query=self.moves[count - 1][1], resume=left["token"])
            left, now = left | {"pause": 0.9} if "busy" in reply else reply.get("unfinished", {}), time.monotonic()
            if "figures" in reply:
                self.run.waits["map"] += [now - moment for moment, _ in self.moves[shown:count]]
                shown = count
                if not left and self.moves[count - 1][0] == self.rest:
                    full = now - self.rest
        self.run.waits["map"] += [np.inf] * (len(self.moves) - shown)
        self.run.waits["full"].append(full)


def _percentile(waits: list[float], share: float) -> float:
    return float(np.percentile(waits, share, method="higher"))


def _shown(seconds: float) -> str:
    return duration(seconds) if np.isfinite(seconds) else "not in time"


def _lesson(size: int) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, running(Path(folder)) as server:
        run, memory = _Run(server), []
        users = [_User(run, number) for number in range(size)]
        with ThreadPoolExecutor(2 * size + 4) as pool:
            jobs = [pool.submit(task) for user in users for task in (user.slide, user.watch_map)]
            jobs += [pool.submit(run.work, *each, ("map",)) for each in _LARGEST_MAPS]
            jobs.append(pool.submit(run.work, *_CYCLE, ("main", "map")))
            jobs.append(pool.submit(run.work, *_FIT, ("tab",)))
            for _ in range(3):
                time.sleep(SECONDS / 3)
                memory.append(run.megabytes())
            for job in jobs:
                job.result()
    targets = {30: {"curves": 0.2, "map": 1.0, "full": 5.0}, 60: {"curves": 0.3}}.get(size, {})
    works = {"curves": f"{size} users: curves", "map": "  a map", "full": "  the full map, after stopping"}
    for name, work in works.items():
        waits, share = run.waits[name], 100 if name == "full" else 95
        high, which = _percentile(waits, share), "longest" if name == "full" else "p95"
        measured = f"median {_shown(_percentile(waits, 50))}; {which} {_shown(high)}; {len(waits)} times"
        target = targets.get(name)
        yield Figure(work, measured, f"{which} < {duration(target)}" if target else "", high < (target or 0))
    counts = ", ".join(f"{run.counts[kind]} {kind}" for kind in ("answered", "busy", "failed"))
    unanswered = run.counts["failed"] + run.counts["busy"] * (size == 30)
    yield Figure("  requests", counts, "none busy or failed" if size == 30 else "none failed", not unanswered)
    yield Figure(
        "  memory after each third",
        f"{', '.join(f'{each:.0f}' for each in memory)} MB",
        "< 1000 MB",
        max(memory) < 1000,
    )


def figures() -> Iterator[Figure]:
    for size in CLASSES:
        yield from _lesson(size)
