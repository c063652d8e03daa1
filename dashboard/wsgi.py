"""The WSGI entry point: `dashboard.wsgi:application`."""

from dashboard.app import create_app
from dashboard.warm_up import warm_up

application = create_app().server
warm_up()
