"""Sending an answer that may hold long lists, in memory that does not grow with them."""

from collections.abc import Iterator, Mapping
from typing import Any

from fastapi import Response
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from app.http.routing import send
from app.runtime.services import Services
from solver.runtime.long_lists import LongList


def send_whole_or_in_pieces(services: Services, content: Mapping[str, object]) -> Response:
    if not _is_long(content):
        return send(content)
    return StreamingResponse(services.stream(_json_pieces(content)), media_type="application/json")


def _is_long(value: object) -> bool:
    return isinstance(value, dict) and LongList in map(type, value.values())


def _json_pieces(content: Mapping[str, object]) -> Iterator[bytes]:
    text = b"{"
    for number, (name, value) in enumerate(content.items()):
        text += b"," * (number > 0) + to_json(name) + b":"
        if isinstance(value, LongList):
            yield text + b"["
            yield from _listed_pieces(value)
            text = b"]"
        else:
            text += to_json(value)
    yield text + b"}"


def _listed_pieces(items: LongList[Any]) -> Iterator[bytes]:
    comma = b""
    for piece in items.pieces():
        if any(map(_is_long, piece)):
            for item in piece:
                yield comma + b" "
                yield from _json_pieces(item)
                comma = b","
        else:
            yield comma + to_json(piece)[1:-1]
            comma = b","
