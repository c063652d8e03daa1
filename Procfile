web: gunicorn --config python:dashboard.web.gunicorn_config dashboard.wsgi:application
