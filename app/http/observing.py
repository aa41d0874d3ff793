"""Middleware that gives each request an id, a log line and a measurement."""

import itertools
import logging
import secrets
import time
from functools import cache

from prometheus_client import Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.runtime.metrics import REQUEST_SECONDS
from worker.logs import request_id

_log = logging.getLogger(__name__)


class Observer:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._prefix, self._numbers = secrets.token_hex(4), itertools.count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status, identity = time.perf_counter(), 500, f"{self._prefix}-{next(self._numbers)}"
        request_id.set(identity)

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", identity.encode())]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        finally:
            seconds, operation = time.perf_counter() - started, getattr(scope.get("route"), "name", "other")
            _timer(operation, status).observe(seconds)
            # A line for each read would cost as much as the read.
            quiet = scope["method"] == "GET" and (status < 500 or operation == "ready")
            if not quiet or _log.isEnabledFor(logging.DEBUG):
                details = {"method": scope["method"], "path": scope["path"], "status": status}
                _log.info("Request", extra=details | {"seconds": round(seconds, 4)})
        return None


@cache
def _timer(operation: str, status: int) -> Histogram:
    return REQUEST_SECONDS.labels(operation, status)
