import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from dashboard.results import capacity
from tests.web import ask


@contextmanager
def full_house():
    """One thread at heavy work and every place behind it taken. Gives the order in which they were served."""
    release, served = threading.Event(), []

    def work(number):
        with capacity.heavy_turn(), capacity.heavy_turn():
            served.append(number)
            release.wait(30)

    with ThreadPoolExecutor(capacity._PLACES) as pool:
        try:
            for number in range(capacity._PLACES):
                pool.submit(work, number)
                while len(capacity._queue) <= number:
                    time.sleep(0.001)
            yield served
        finally:
            release.set()


def test_a_full_server_says_busy_to_heavy_work_and_still_serves_sliders(client, monkeypatch):
    monkeypatch.setattr(capacity, "_PATIENCE_SECONDS", 30)
    with full_house() as served:
        assert "busy" in ask(client, "map", page="cstr", query="Xf=1.234")["busy"]
        refused = client.get("/api/cstr/map.json?Xf=1.234")
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
        assert "figures" in ask(client, "main", page="cstr", texts={"Xf": "1.234"})
        assert served == [0]
    assert served == [0, 1, 2, 3]
    assert client.get("/api/cstr/map.json?Xf=1.234").status_code == 200
