"""Gunicorn's settings, under the name that deployments use."""

from dashboard.server.gunicorn_config import *  # noqa: F403
