"""30 users on the sliders while others ask for the largest maps. On loopback only, and for a fixed time."""

import random
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.report import Figure, duration
from benchmarks.server import Server, ask, running
from benchmarks.sliders import SLIDERS

USERS, SECONDS = 30, 90
_LARGEST_MAPS = ("batch", "order=40&map_n=201&k1={}"), ("cstr", "order=30&map_n=201&map_method=pade&Xf={}")
_CYCLE = "reverse-flow-cycle", "k2={}e2"


class _Run:
    def __init__(self, server: Server) -> None:
        self.server, self.end = server, time.monotonic() + SECONDS
        self.waits: list[float] = []
        self.counts: Counter[str] = Counter()

    def ask(self, channel: str, **request: Any) -> dict[str, Any]:
        try:
            reply = ask(self.server.port, channel, **request)
        except (OSError, RuntimeError):
            reply = {"failed": True}
        outcome = next((kind for kind in ("failed", "busy", "unfinished") if kind in reply), "done")
        self.counts[outcome if outcome == "failed" else f"{channel} {outcome}"] += 1
        return reply

    def follow(self, channel: str, page: str, query: str, until: float) -> None:
        """As the page does: go on from where the work stopped, and wait a moment when the server is busy."""
        token = ""
        while time.monotonic() < until:
            reply = self.ask(channel, page=page, query=query, resume=token, link=query)
            if "busy" in reply:
                time.sleep(0.9)
            elif "unfinished" in reply:
                token = reply["unfinished"]["token"]
            else:
                return

    def slide(self, user: int, background: ThreadPoolExecutor) -> None:
        """Each move also asks for the map and the open tab, unless the last such request is still out."""
        chance, (page, (key, value)) = random.Random(user), list(SLIDERS.items())[user % 4]
        others: dict[str, Any] = {}
        moment = time.monotonic() + chance.random()
        while moment < self.end:
            time.sleep(max(moment - time.monotonic(), 0))
            reply = self.ask(
                "main",
                page=page,
                query="",
                texts={key: repr(value * chance.uniform(0.5, 2)), "order": str(chance.randint(2, 12))},
            )
            # From when the user moved, so that a slow reply also counts against the next one.
            self.waits.append(time.monotonic() - moment)
            moment += chance.uniform(0.8, 1.2)
            for channel in ("map", "tab") if "state" in reply else ():
                if channel not in others or others[channel].done():
                    others[channel] = background.submit(self.follow, channel, page, reply["state"]["query"], moment)

    def work(self, page: str, query: str, channels: tuple[str, ...]) -> None:
        chance = random.Random(page)
        while time.monotonic() < self.end:
            fresh = query.format(round(chance.uniform(1, 2), 6))
            for channel in channels:
                self.follow(channel, page, fresh, min(self.end, time.monotonic() + 20))

    def megabytes(self) -> float:
        """Proportional set size, in which pages shared between processes count once."""
        texts = (
            Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in [self.server.process.pid, *self.server.workers()]
        )
        return sum(int(text.split("Pss:")[1].split()[0]) for text in texts) / 1e3


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, running(Path(folder)) as server:
        run, memory = _Run(server), []
        with ThreadPoolExecutor(2 * USERS) as background, ThreadPoolExecutor(USERS + 3) as users:
            jobs = [users.submit(run.slide, user, background) for user in range(USERS)]
            jobs += [users.submit(run.work, *each, ("map",)) for each in _LARGEST_MAPS]
            jobs.append(users.submit(run.work, *_CYCLE, ("main", "map")))
            for _ in range(3):
                time.sleep(SECONDS / 3)
                memory.append(run.megabytes())
            for job in jobs:
                job.result()
    middle, high = np.percentile(run.waits, [50, 95])
    measured = f"{len(run.waits)} moves; median {duration(middle)}; p95 {duration(high)}"
    yield Figure(f"{USERS} users, 2 largest maps, 1 cycle", measured, "p95 < 300 ms", high < 0.3)
    counts = ", ".join(f"{count} {kind}" for kind, count in sorted({"failed": 0, **run.counts}.items()))
    yield Figure("  requests", counts, "none failed", not run.counts["failed"])
    sizes = ", ".join(f"{each:.0f}" for each in memory)
    yield Figure("  memory after each third", f"{sizes} MB", "within 10%", memory[-1] < 1.1 * memory[0])
