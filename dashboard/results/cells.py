"""A map's cells: all at once, or in steps with a coarse map first."""

import time
from dataclasses import replace

import numpy as np

from dashboard.results import cache
from dashboard.results.study import Study
from dashboard.results.unfinished import NotReady, Unfinished, belongs_to, cost_in, state_in, token_for
from solvers.maps import sweep
from solvers.maps.error_cells import ErrorCells
from solvers.maps.sweep import SEVERAL, Job, Progress, Status

# A preview's cells a side, and the seconds before it is refined. In a crowd, most users will have moved on by then.
_PREVIEW, _CROWDED_PREVIEW = (19, 0.2), (11, 1.4)
_SMALL = 31**2  # cells; such a map needs no preview
_CLAIM_SECONDS = 5
_FEW = 9  # cells, even of a costly kind


def _resumed(job: Job, token: str) -> Progress | None:
    data = state_in(token) if belongs_to(job.identity, token) else b""
    if len(data) != 5 * job.size:
        return None
    statuses = np.frombuffer(data, np.uint8, offset=4 * job.size).copy()
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(data, "<f4", job.size).astype(float)
    return Progress(values, statuses) if (statuses % SEVERAL).max() <= max(Status) else None


def _known(study: Study, job: Job) -> Progress:
    found = (study.shared.get(job.identity), cache.recall(("cells", job.identity)), Progress.empty(job.size))
    return max((each for each in found if each), key=lambda each: each.effort_spent)


def _left(job: Job, progress: Progress, cost: float, state: bytes = b"") -> Unfinished:
    text = f"{progress.done:,} of {job.size:,} cells"
    return Unfinished(token_for(job.identity, cost, state), progress.done / job.size, text, subject="map")


def _stepped(study: Study, job: Job, first: int = 4) -> Progress:
    """After one more step, unless another worker is making that step just now."""
    progress, trusted = _known(study, job), True
    if (theirs := _resumed(job, study.resume)) and theirs.effort_spent > progress.effort_spent:
        # What a browser sent is shown to that browser alone, and never cached.
        progress, trusted = theirs, False
    if progress.is_complete:
        return progress
    if belongs_to(job.identity, study.resume) and (cost := cost_in(study.resume)):
        first = max(first, int((job.size - progress.done) * study.step_seconds / 4 / max(cost, study.step_seconds)))
    before, started, is_kept = progress.done, time.thread_time(), False
    with cache.claimed(job.identity, _CLAIM_SECONDS) as ours:
        if not ours:
            study.unfinished = _left(job, progress, cost_in(study.resume))._replace(pause=0.1)
            return progress
        sweep.advance(job, progress, study.step_seconds, first)
        if trusted:
            study.shared[job.identity], is_kept = progress, cache.keep(("cells", job.identity), progress)
    if not progress.is_complete:
        cost = (time.thread_time() - started) * (job.size - progress.done) / max(progress.done - before, 1)
        with np.errstate(over="ignore"):
            state = b"" if is_kept else progress.values.astype("<f4").tobytes() + progress.codes.tobytes()
        study.unfinished = _left(job, progress, cost, state)
    return progress


def swept(study: Study, job: Job) -> Progress:
    """All the cells, or on a page those that are done so far."""
    if not study.stepwise:
        return sweep.run(job, study.executor, study.report(job.size) if study.report else None)
    progress = _stepped(study, job)
    if not (progress.is_complete or study.on_page):
        raise NotReady
    return progress


def previewed(study: Study, job: ErrorCells) -> tuple[ErrorCells, Progress]:
    """The map to draw and its cells. On a page a coarse one comes first, and stays until the full one is done."""
    if not study.on_page or job.size <= _SMALL:
        return job, swept(study, job)
    if belongs_to(job.identity, study.resume):
        if not (progress := _stepped(study, job)).is_complete:
            raise NotReady
        return job, progress
    if (progress := _known(study, job)).is_complete:
        return job, progress
    side, pause = _CROWDED_PREVIEW if study.crowded else _PREVIEW
    x, y = (replace(axis, count=side) for axis in (job.grid.x, job.grid.y))
    coarse, started = replace(job, grid=replace(job.grid, x=x, y=y)), time.thread_time()
    # A step has a fixed cost of its own, so at a modest order all its cells go in one.
    if (preview := _stepped(study, coarse, coarse.size if study.view["order"] <= 20 else 4)).is_complete:
        # Its cells cost about three times as much each as the full map's. It may also have been in the cache.
        each = max((time.thread_time() - started) / coarse.size / 3, 3e-5)
        study.unfinished = _left(job, progress, job.size * each)._replace(pause=pause)
    return coarse, preview


def swept_on_request(study: Study, job: Job) -> Progress:
    """For cells so costly that a page does not start on them unasked."""
    if study.on_page and job.size > _FEW and not belongs_to(job.identity, study.resume):
        if not (progress := _known(study, job)).is_complete:
            words = f"It needs {job.size - progress.done:,} solves."
            study.unfinished = _left(job, progress, 1.0)._replace(text=words, offer="Compute the map")
        return progress
    return swept(study, job)
