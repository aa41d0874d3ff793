"""A cap on the streamed answers that one process sends at once."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.methods import is_head
from worker.runtime.errors import BusyError

_PATIENCE_SECONDS = 3  # how long the queue may stand still before those in it are refused
_LONGEST_WAIT_SECONDS = 30
_LONGEST_QUEUE = 256
_DOWNLOADS = "apnp.downloads"


class _Places:
    """Given out in order of arrival. Requests wait only while the queue moves."""

    def __init__(self, count: int) -> None:
        self._count, self._free = count, asyncio.Semaphore(count)
        self._waiting: set[asyncio.Timeout] = set()

    async def __aenter__(self) -> None:
        if len(self._waiting) >= _LONGEST_QUEUE:
            raise self._refusal()
        patience = asyncio.timeout(_PATIENCE_SECONDS)
        try:
            async with asyncio.timeout(_LONGEST_WAIT_SECONDS), patience:
                self._waiting.add(patience)
                await self._free.acquire()
        except TimeoutError as error:
            raise self._refusal() from error
        finally:
            self._waiting.discard(patience)

    async def __aexit__(self, *_: object) -> None:
        self._free.release()
        later = asyncio.get_running_loop().time() + _PATIENCE_SECONDS
        for patience in self._waiting:
            if not patience.expired():
                patience.reschedule(later)

    def _refusal(self) -> BusyError:
        return BusyError(f"{self._count} long answers are being sent (APNP_MAX_DOWNLOADS). Try again shortly.")


class CapDownloads:
    """Middleware that holds what `answer_within_cap` takes, until the answer is sent or its client has gone."""

    def __init__(self, app: ASGIApp, max_downloads: int) -> None:
        self._app, self._places = app, _Places(max_downloads)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with AsyncExitStack() as held:
            scope[_DOWNLOADS] = self._places, held
            await self._app(scope, receive, send)


async def answer_within_cap(
    request: Request, handle: Callable[[Request], Awaitable[Response]], is_declared: bool
) -> Response:
    """A route that is declared to stream gets its place before it works. Any other does once its answer is a stream."""
    if _DOWNLOADS not in request.scope:
        return await handle(request)
    places, held = request.scope[_DOWNLOADS]
    has_body = not is_head(request.scope)
    if is_declared and has_body:
        await held.enter_async_context(places)
    response = await handle(request)
    if isinstance(response, StreamingResponse):
        if isinstance(response.body_iterator, AsyncGenerator):
            held.push_async_callback(response.body_iterator.aclose)  # the garbage collector may come much later
        if not has_body:
            response.body_iterator = _nothing()
        elif not is_declared:
            await held.enter_async_context(places)
    return response


async def _nothing() -> AsyncIterator[bytes]:
    """One empty piece, so that the headers are those of a stream."""
    yield b""
