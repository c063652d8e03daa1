"""Links that users may have stored, with what they meant and gave. Add lines to the file; never edit one."""

import json
from pathlib import Path

import numpy as np
import pytest

from dashboard.links.reading import read_link
from dashboard.pages.catalogue import PAGES

STORED = [
    json.loads(line) for line in (Path(__file__).parents[2] / "data" / "links.jsonl").read_text("utf-8").splitlines()
]


def outcome(client, link):
    path, _, query = link.partition("?")
    cells = client.get(f"/api{path}/map.json?map_n=2&{query}").json
    fit = {"fit": client.get(f"/api{path}/fit.json?{query}").json["estimates"]} if "fit.free" in query else {}
    return fit | {
        "view": read_link(PAGES[path[1:]].schema, query).strict().texts,
        "curves": client.get(f"/api{path}/curves.json?at=0.3,0.9&{query}").json["curves"],
        "map": {"x": cells["x"]["values"], "y": cells["y"]["values"], "cells": cells.get("error") or cells["values"]},
    }


@pytest.mark.parametrize("stored", STORED, ids=lambda stored: stored["link"][:60])
def test_a_stored_link_means_and_gives_the_same(client, stored):
    now = outcome(client, stored["link"])
    # A link that names no view has always shown the comparison first.
    opens = {} if "tab=" in stored["link"] else {"tab": "compare"}
    assert (stored["view"] | opens).items() <= now["view"].items()
    # The cycle is iterated to a tolerance, and the rest is good to rounding.
    close = {"rel": 1e-4 if "cycle" in stored["link"] else 1e-7, "abs": 1e-9, "nan_ok": True}
    for method, outputs in stored["curves"].items():
        for name, values in outputs.items():
            assert np.array(now["curves"][method][name], dtype=float) == pytest.approx(
                np.array(values, dtype=float), **close
            )
    assert now.get("fit", {}) == pytest.approx(stored.get("fit", {}), rel=1e-5)
    for name, values in stored["map"].items():
        assert np.array(now["map"][name], dtype=float) == pytest.approx(np.array(values, dtype=float), **close)
