"""Celery lets its environment variables overrule any configuration, and those around may be another program's."""

import os


def forget_celery_variables() -> None:
    for name in list(os.environ):
        if name.startswith("CELERY_"):
            del os.environ[name]
