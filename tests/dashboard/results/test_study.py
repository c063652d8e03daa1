"""Long maps come in steps, from any worker, with or without a cache."""

import base64

import numpy as np
import pytest

import solvers
from dashboard.results import study
from tests.web import app_with, ask

REQUEST = {"page": "cstr", "query": "map_n=9"}


@pytest.fixture(autouse=True)
def short_steps(monkeypatch):
    monkeypatch.setattr(study, "STEP_SECONDS", 0.0)


def values(reply):
    return np.frombuffer(base64.b64decode(reply["figures"]["map"]["plot"]["layout"]["meta"]["cells"]["values"]), "<f4")


def test_two_servers_that_share_nothing_finish_one_map(tmp_path):
    (tmp_path / "file").touch()
    clients = [app_with(cache_folder=tmp_path / "file" / name).test_client() for name in "ab"]
    reply, fractions = ask(clients[0], "map", **REQUEST), []
    while "unfinished" in reply:
        fractions.append(reply["unfinished"]["fraction"])
        assert reply["figures"]["map"]["finding"] == ""
        reply = ask(clients[len(fractions) % 2], "map", **REQUEST, resume=reply["unfinished"]["token"])
    assert len(fractions) > 5
    assert fractions == sorted(set(fractions))
    assert values(reply) == pytest.approx(solvers.error_map("cstr", "alpha0", "gamma", n=9).error.ravel(), rel=1e-6)


def test_what_a_browser_sends_back_reaches_nobody_else(tmp_path):
    client = app_with(cache_folder=tmp_path).test_client()
    token = ask(client, "map", **REQUEST)["unfinished"]["token"]
    forged = token[:16] + base64.b64encode(np.full(81, 0.5, "<f4").tobytes() + bytes([3] * 81)).decode()
    assert "Do not rely on it" in ask(client, "map", **REQUEST, resume=forged)["figures"]["map"]["finding"]
    assert (
        client.get("/api/cstr/map.json?map_n=9").json["error"]
        == solvers.error_map("cstr", "alpha0", "gamma", n=9).error.tolist()
    )


def test_a_token_of_another_map_is_ignored(tmp_path):
    client = app_with(cache_folder=tmp_path).test_client()
    for _ in range(3):
        token = ask(client, "map", **REQUEST)["unfinished"]["token"]
    for resume, query in ((token, "map_n=9&Xf=2"), (token[:-9], "map_n=9&Xf=3"), ("é", "map_n=9&Xf=4")):
        assert ask(client, "map", page="cstr", query=query, resume=resume)["unfinished"]["fraction"] == 4 / 81


def test_the_api_goes_on_from_where_its_time_ran_out(tmp_path):
    client = app_with(cache_folder=tmp_path, time_limit=1e-9).test_client()
    responses = [client.get("/api/cstr/map.json?map_n=3") for _ in range(3)]
    assert [each.status_code for each in responses] == [503, 503, 200]
    assert "4 of 9 cells" in responses[0].json["error"]
