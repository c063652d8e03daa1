"""Helpers for the tests of the web application."""

import json
import os
import shutil
import urllib.request
from dataclasses import replace

import pytest

from dashboard.links.reading import read_link
from dashboard.pages.catalogue import PAGES
from dashboard.results.study import Study
from dashboard.server.app import create_app
from dashboard.server.channel import ROUTE, reply_in, request_body
from dashboard.settings import Settings

PATIENCE = 300  # seconds for a request, so that no outcome depends on the machine's speed


def app_with(**settings):
    return create_app(replace(Settings.from_environment(), **{"time_limit": PATIENCE, **settings})).server


def ask(client, channel, **request):
    response = client.post(ROUTE + "?table" * ("table" in request), json=request_body(channel, request))
    assert response.status_code == 200, response.text
    return reply_in(response.json, channel)


def ask_until_done(client, channel, **request):
    reply = ask(client, channel, **request)
    while "unfinished" in reply:
        reply = ask(client, channel, **request, resume=reply["unfinished"]["token"])
    return reply


def study(page, query=""):
    return Study(read_link(PAGES[page].schema, query).strict())


def fetched(address):
    with urllib.request.urlopen(address, timeout=60) as response:
        return json.load(response)


def program(name):
    path = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path
