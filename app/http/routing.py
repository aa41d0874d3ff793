"""Routes that refuse unknown parameters, and read small JSON bodies however they are labelled."""

import asyncio
from collections.abc import AsyncIterator, Callable, Coroutine, Mapping
from inspect import signature
from typing import Any, get_type_hints

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse
from fastapi.routing import APIRoute
from starlette.types import Message

from app.http.compression import must_unpack, unpacked
from app.http.downloads import answer_within_cap
from app.http.problems import MEDIA_TYPE, ProblemDetails
from app.http.query_strings import given_its_query, parameters_of, refuse_unknown_or_repeated
from solver.files.document import parse_json
from solver.files.encoding import normalise_text
from solver.runtime.json_stream import json_bytes
from solver.runtime.limits import past_limit
from worker.runtime.errors import StalledError
from worker.runtime.settings import Settings

_PROBLEMS = {
    401: "A key is needed",
    403: "The key may only read; or without keys, a foreign host or origin, or a forwarded request",
    404: "An unknown id or name",
    408: "The body stalled",
    409: "The wrong state for this request",
    413: "Past a limit",
    415: "A Content-Encoding other than gzip",
    422: "Bad input",
    429: "Busy",
    503: "Redis is out of reach",
    507: "The store is full",
}


class StrictRoute(APIRoute):
    """An endpoint takes its query parameters as one model named `query`, and its JSON as `body`.

    One that streams says so by its return type or its `response_class`, and then counts as a download.
    """

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        if "query" in signature(endpoint).parameters:
            model = get_type_hints(endpoint)["query"]
            endpoint = given_its_query(endpoint, model)
            options["openapi_extra"] = {**(options.get("openapi_extra") or {}), "parameters": parameters_of(model)}
        super().__init__(path, endpoint, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        hints = get_type_hints(self.endpoint)
        streams = StreamingResponse in (self.response_class, hints.get("return"))

        async def read_and_handle(request: Request) -> Response:
            return await handle(await _as_json(request) if "body" in hints else request)

        async def handle_strictly(request: Request) -> Response:
            refuse_unknown_or_repeated(request, hints.get("query"))
            return await answer_within_cap(request, read_and_handle, streams)

        return handle_strictly


def new_router(prefix: str, tag: str) -> APIRouter:
    schema = {"schema": {"$ref": f"#/components/schemas/{ProblemDetails.__name__}"}}
    responses: dict[int | str, dict[str, Any]] = {
        status: {"description": meaning, "content": {MEDIA_TYPE: schema}} for status, meaning in _PROBLEMS.items()
    }
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=StrictRoute,
        responses=responses,
        generate_unique_id_function=lambda route: route.name,
    )


async def limited_body(request: Request, limit: str, is_json: bool = False) -> AsyncIterator[bytes]:
    """The body's pieces, up to the setting named `limit`, whatever length it declares or unpacks to."""
    allowed = getattr(request.app.state.settings, limit)
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > allowed:
        raise past_limit(limit, int(declared), allowed, "bytes in the body")
    pieces = _up_to(_unless_stalled(request), limit, allowed, "bytes in the body")
    is_form = request.headers.get("content-type", "").lower().startswith("multipart/")
    if must_unpack(request.headers, is_file=not (is_json or is_form)):
        pieces = _up_to(unpacked(pieces), limit, allowed, "bytes in the unpacked body")
    async for piece in pieces:
        yield piece


async def _up_to(pieces: AsyncIterator[bytes], limit: str, allowed: int, what: str) -> AsyncIterator[bytes]:
    received = 0
    async for piece in pieces:
        received += len(piece)
        if received > allowed:
            raise past_limit(limit, received, allowed, what)
        yield piece


async def _unless_stalled(request: Request) -> AsyncIterator[bytes]:
    """A client that falls silent would hold its place among the uploads for ever."""
    seconds, pieces = request.app.state.settings.max_body_pause_seconds, request.stream()
    try:
        while piece := await asyncio.wait_for(anext(pieces), seconds):
            yield piece
    except TimeoutError as error:
        raise StalledError(f"The body paused for {seconds} s (APNP_MAX_BODY_PAUSE_SECONDS). Send it again.") from error


async def _as_json(request: Request) -> Request:
    settings: Settings = request.app.state.settings
    pieces = [piece async for piece in limited_body(request, "max_request_bytes", is_json=True)]
    body = normalise_text(b"".join(pieces), "The body", cure="Send it as UTF-8.")
    body = body.strip() or b"{}"
    parse_json(body, settings.limits)

    async def receive() -> Message:
        return {"type": "http.request", "body": body}

    # curl -d labels every body as a form.
    headers = [header for header in request.scope["headers"] if header[0] != b"content-type"]
    return Request({**request.scope, "headers": [*headers, (b"content-type", b"application/json")]}, receive)


def send(content: Mapping[str, object]) -> Response:
    """A typed dict as JSON, just as it is: its type was checked where it was built, so nothing is validated."""
    return Response(json_bytes(content), media_type="application/json")
