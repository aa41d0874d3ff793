"""Lists of places as streams of JSON or GeoJSON."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

Pieces = Iterable[Sequence[Mapping[str, Any]]]
"""A list, some items at a time. No piece is empty, unless it is the only one."""


def json_bytes(head: Mapping[str, Any], name: str, pieces: Pieces) -> Iterator[bytes]:
    """An object with the members of `head`, and then the list under `name`."""
    yield _compact({**head, name: []}).removesuffix(b"]}")
    for number, piece in enumerate(pieces):
        yield b"," * (number > 0) + _compact(piece)[1:-1]
    yield b"]}\n"


def geojson_bytes(head: Mapping[str, Any], pieces: Pieces) -> Iterator[bytes]:
    """A point for each item, at its "lat" and "lon". Its other members are the point's properties."""
    features = (list(map(_feature, piece)) for piece in pieces)
    return json_bytes({"type": "FeatureCollection", **head}, "features", features)


def _feature(item: Mapping[str, Any]) -> dict[str, Any]:
    properties = dict(item)
    position = [properties.pop("lon"), properties.pop("lat")]
    geometry = None if None in position else {"type": "Point", "coordinates": position}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
