"""Sending an answer that may hold long lists, in memory that does not grow with them."""

from collections.abc import Mapping

from fastapi import Response
from fastapi.responses import StreamingResponse

from app.runtime.services import Services
from solver.runtime.json_stream import is_long, json_bytes, json_pieces


def send_whole_or_in_pieces(
    services: Services, content: Mapping[str, object], media_type: str = "application/json"
) -> Response:
    if not is_long(content):
        return Response(json_bytes(content), media_type=media_type)
    return StreamingResponse(services.stream(json_pieces(content)), media_type=media_type)
