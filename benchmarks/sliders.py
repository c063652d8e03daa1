"""A slider move: on the server, and from the input to the repainted figure in Chromium."""

import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.report import Figure, duration
from benchmarks.server import Server, ask, launched_browser, running

# A slider of each page, and its default.
SLIDERS = {
    "cstr": ("alpha0", 0.2),
    "fixed-bed": ("k0", 20),
    "batch": ("k1", 0.5),
    "reverse-flow": ("k2", 0.156),
    "model": ("kf", 1),
}
_IDLE = "() => window.atlas?.view.settled"
# A paint is timed after the frame that follows Plotly's drawing.
_WATCH = """() => {
  window.inputs = []; window.paints = [];
  addEventListener("keydown", (event) => inputs.push(event.timeStamp), true);
  const afterFrame = new MessageChannel();
  afterFrame.port1.onmessage = () => paints.push(performance.now());
  document.querySelector("#figure-comparison .plot").on("plotly_afterplot", () =>
    requestAnimationFrame(() => afterFrame.port2.postMessage(null)));
}"""


def _server_side(server: Server, page: str) -> Figure:
    (key, value), times, floors = SLIDERS[page], [], []
    for step in range(1, 61):
        started = time.perf_counter()
        reply = ask(server.port, "main", page=page, query="", texts={key: repr(value * (1 + step / 997))})
        middle = time.perf_counter()
        ask(server.port, "action", page=page, query="")
        assert "figures" in reply, reply
        times.append(middle - started)
        floors.append(time.perf_counter() - middle)
    measured = (
        f"{duration(median(times))}; an empty callback {duration(median(floors))}; "
        f"{median(times) / median(floors):.1f}×"
    )
    return Figure(f"slider move on /{page}, server", measured, "≤ 25 ms", median(times) <= 0.025)


def _new_models(server: Server) -> Iterator[Figure]:
    chain = "\n".join(
        [*(f"S{i} + S{i + 1} <-> S{i + 2} ; k{i}, 0.1\nk{i} = {i + 1}" for i in range(28)), "S0(0) = 1\nS1(0) = 2"]
    )
    for work, text in (
        ("first figures of a new 30-state model", chain),
        ("refusing 9^9^9^9", "A' = 9^9^9^9\nA(0) = 1"),
    ):
        started = time.perf_counter()
        reply = ask(server.port, "main", page="model", query="", texts={"equations": text})
        seconds = time.perf_counter() - started
        assert bool(reply["state"]["problems"]) == (text is not chain)
        yield Figure(work, duration(seconds), "< 1 s", seconds < 1)


def _in_browser(browser: Any, server: Server, name: str) -> Figure:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(f"{server.address}/{name}")
    page.wait_for_function(_IDLE)
    page.evaluate(_WATCH)
    thumb = page.locator(f'.control[data-key="{SLIDERS[name][0]}"] [role=slider]')
    for count in range(1, 16):
        thumb.press("ArrowRight")
        page.wait_for_function(f"() => paints.length >= {count}")
        page.wait_for_function(_IDLE)
    lag = median(page.evaluate("() => inputs.map((time) => paints.find((paint) => paint > time) - time)")) / 1e3
    place = thumb.bounding_box()
    page.mouse.move(place["x"] + 8, place["y"] + 8)
    page.mouse.down()
    start = page.evaluate("() => performance.now()")
    for step in range(1, 91):
        page.mouse.move(place["x"] + 8 - step, place["y"] + 8)
        time.sleep(0.016)
    moments = page.evaluate("(start) => [start, ...paints.filter((paint) => paint > start), performance.now()]", start)
    page.close()
    seconds, stall = (moments[-1] - start) / 1e3, max(b - a for a, b in pairwise(moments)) / 1e3
    measured = (
        f"{duration(lag)}; in a drag {(len(moments) - 2) / seconds:.1f} paints a second, longest gap {duration(stall)}"
    )
    return Figure(f"input to paint on /{name}", measured, "≤ 150 ms", lag <= 0.15 and stall < 0.6)


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, running(Path(folder)) as server, sync_playwright() as playwright:
        yield from (_server_side(server, page) for page in SLIDERS)
        yield from _new_models(server)
        browser = launched_browser(playwright)
        yield from (_in_browser(browser, server, page) for page in SLIDERS)
