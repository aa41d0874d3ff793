"""Opaque, URL-safe names for runs and cursors."""

import base64
import json
from collections.abc import Sequence
from typing import Any

from pydantic_core import to_json

_LONGEST = 64_000
_LARGEST = 2**61


def encode_token(parts: Sequence[Any]) -> str:
    return base64.urlsafe_b64encode(to_json(parts, ensure_ascii=True)).decode().rstrip("=")


def decode_token(token: str) -> list[Any]:
    """The parts, of whatever types the sender chose. There are none if the token is not well formed."""
    try:
        parts = json.loads(base64.urlsafe_b64decode(token[:_LONGEST] + "=="))
    except (ValueError, RecursionError):
        return []
    if not isinstance(parts, list) or any(type(part) is int and abs(part) > _LARGEST for part in parts):
        return []
    return parts
