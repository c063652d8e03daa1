"""The web application and its command line. Only `dashboard.wsgi:application` is public."""
