"""Timing, and one printed line for each figure."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Figure(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool = True


def best_time(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1e3 * seconds:.{1 if seconds >= 1e-3 else 3}f} ms"


def ratio(work: str, ours: float, theirs: float, peer: str, wanted: float) -> Figure:
    measured = f"{duration(ours)}; {peer} {duration(theirs)}; {theirs / ours:.1f}×"
    return Figure(work, measured, f"≥ {wanted:g}×" * bool(wanted), theirs / ours >= wanted)


def show(figure: Figure) -> None:
    verdict = f"[{figure.target}: {'met' if figure.met else 'MISSED'}]" if figure.target else ""
    print(f"{figure.work:<44} {figure.measured}  {verdict}", flush=True)
