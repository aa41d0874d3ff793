"""Logs as one JSON object a line, so that users' text can neither forge a line nor reach the terminal raw."""

import logging
from contextvars import ContextVar

from pythonjsonlogger.core import RESERVED_ATTRS
from pythonjsonlogger.json import JsonFormatter

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def set_up_logging(level: str) -> None:
    formatter = JsonFormatter(
        "%(level)s %(name)s %(message)s",
        rename_fields={"name": "logger", "exc_info": "exception"},
        reserved_attrs=[*RESERVED_ATTRS, "color_message", "data"],  # uvicorn and Celery repeat the message in these
        timestamp="time",
    )
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    handler.addFilter(_add_context)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for package in "app", "worker":
        logging.getLogger(package).setLevel(level.upper())


def _add_context(record: logging.LogRecord) -> bool:
    record.level = record.levelname.lower()
    if (identity := request_id.get()) is not None:
        record.request_id = identity
    return True
