"""JSON Lines: a record on each line."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

from pydantic_core import from_json

from solver.files.records import Malformed

_WHOLE_DOCUMENTS = {"edges", "nodes", "connections"}
_SHORT_POINTS = {"lat", "latitude", "geometry"}  # a point may have just two fields


@dataclass(frozen=True)
class JsonLines:
    records: list[Any]
    line_numbers: list[int]


def read_json_lines(text: bytes) -> JsonLines | None:
    """None if the text is not JSON Lines. A line that is not JSON comes as `Malformed`."""
    lines = list(map(bytes.strip, text.split(b"\n")))
    numbers = list(compress(range(1, len(lines) + 1), lines))
    lines = list(filter(None, lines))
    opens_document = lines[0].endswith((b"[", b"{", b",", b":"))
    if opens_document or not any(is_record(_parse(line)) for line in lines[:2]):
        return None
    records = _parse(b"[" + b",".join(lines) + b"]")
    if isinstance(records, Malformed) or len(records) != len(lines):
        records = list(map(_parse, lines))
    return JsonLines(records, numbers)


def is_record(content: Any) -> bool:
    """Whether this could be one edge, connection or point, and not a whole file of them."""
    if isinstance(content, dict):
        return (len(content) >= 3 or not _SHORT_POINTS.isdisjoint(content)) and _WHOLE_DOCUMENTS.isdisjoint(content)
    return isinstance(content, list) and len(content) >= 3 and not isinstance(content[0], list | dict)


def _parse(line: bytes) -> Any:
    try:
        return from_json(line)
    except ValueError:
        return Malformed(line.decode())
