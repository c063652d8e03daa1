"""Helpers for the tests of the web application."""

import json
import os
import shutil
import urllib.request
from dataclasses import replace

import pytest

from benchmarks.server import callback_body
from dashboard.app import create_app
from dashboard.pages import PAGES
from dashboard.settings import Settings
from dashboard.study import Study
from dashboard.view import read_link


def app_with(**settings):
    return create_app(replace(Settings.from_environment(), **settings)).server


def ask(client, channel, **request):
    response = client.post("/_dash-update-component", json=callback_body(channel, request))
    assert response.status_code == 200, response.text
    return response.json["response"][f"{channel}-reply"]["data"]


def ask_until_done(client, channel, **request):
    reply = ask(client, channel, **request)
    while "unfinished" in reply:
        reply = ask(client, channel, **request, resume=reply["unfinished"]["token"])
    return reply


def study(page, query=""):
    return Study(read_link(PAGES[page], query).strict())


def fetched(address):
    with urllib.request.urlopen(address, timeout=60) as response:
        return json.load(response)


def program(name):
    path = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path
