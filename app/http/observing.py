"""Middleware that gives each request an id, a log line and a measurement, also when it is cut off."""

import asyncio
import itertools
import logging
import secrets
import time
from functools import cache

from prometheus_client import Histogram
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.problems import problem_response
from app.runtime.metrics import REQUEST_SECONDS
from worker.runtime.errors import problem
from worker.runtime.logs import request_id

_log = logging.getLogger(__name__)
_CLIENT_LEFT = problem(499, "client-left", "The client left before the answer.")  # the status that nginx logs
_STOPPING = problem(503, "unavailable", "The service is stopping. Try again shortly.")


class Observer:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._prefix, self._numbers = secrets.token_hex(4), itertools.count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, identity = time.perf_counter(), f"{self._prefix}-{next(self._numbers)}"
        status: int | None = None
        request_id.set(identity)

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", identity.encode())]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except (ClientDisconnect, asyncio.CancelledError) as cut:
            # Neither is a fault. The server cancels a request only when it stops, and the task ends here anyway.
            if status is None:
                cause = _CLIENT_LEFT if isinstance(cut, ClientDisconnect) else _STOPPING
                await problem_response(scope, cause)(scope, receive, send_with_id)
        except Exception:
            status = status or 500
            raise
        finally:
            status = status or _CLIENT_LEFT["status"]  # a stream ends without a word when its client has gone
            seconds, operation = time.perf_counter() - started, getattr(scope.get("route"), "name", "other")
            _timer(operation, status).observe(seconds)
            # A line for each read would cost as much as the read.
            quiet = scope["method"] in ("GET", "HEAD") and (status < 500 or operation == "ready")
            if not quiet or _log.isEnabledFor(logging.DEBUG):
                details = {"method": scope["method"], "path": scope["path"], "status": status}
                _log.info("Request", extra=details | {"seconds": round(seconds, 4)})
        return None


@cache
def _timer(operation: str, status: int) -> Histogram:
    return REQUEST_SECONDS.labels(operation, status)
