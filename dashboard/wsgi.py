"""The WSGI entry point: `dashboard.wsgi:application`."""

from dashboard.server.app import create_app
from dashboard.server.warm_up import warm_up

application = create_app().server
warm_up()
