"""JSON that is written a piece at a time, for answers whose lists are too long to hold as Python objects."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar

from pydantic_core import to_json

Item = TypeVar("Item")

PIECE_ITEMS = 5000


class LongList(list[Item]):
    """It is empty itself, and its items are in `pieces`, which can be gone through once."""

    def __init__(self, pieces: Iterable[list[Item]]) -> None:
        super().__init__()
        self.pieces = pieces


class WrittenList(LongList[Any]):
    """One whose pieces are JSON already: items with commas between them."""

    def __init__(self, texts: Iterable[bytes]) -> None:
        super().__init__([])
        self.texts = texts


def list_of(count: int, make: Callable[[slice], list[Item]]) -> list[Item]:
    """The items that `make` gives for any slice of so many: a plain list if they are few."""
    if count <= PIECE_ITEMS:
        return make(slice(0, count))
    return cut_at([*range(0, count, PIECE_ITEMS), count], make)


def cut_at(bounds: Sequence[int], make: Callable[[slice], list[Item]]) -> LongList[Item]:
    return LongList(make(slice(start, end)) for start, end in pairwise(bounds))


def whole(items: list[Item]) -> list[Item]:
    """A plain list, for callers that are not sent JSON."""
    return [item for piece in items.pieces for item in piece] if isinstance(items, LongList) else items


def is_long(value: object) -> bool:
    return isinstance(value, dict) and not {LongList, WrittenList}.isdisjoint(map(type, value.values()))


def json_bytes(value: object) -> bytes:
    """At once, for a value that is not long."""
    return to_json(value, inf_nan_mode="null")


def json_pieces(content: Mapping[str, object]) -> Iterator[bytes]:
    """An object whose members may be long lists. Their items may be such objects in turn."""
    text = b"{"
    for number, (name, value) in enumerate(content.items()):
        text += b"," * (number > 0) + json_bytes(name) + b":"
        if isinstance(value, LongList):
            yield text + b"["
            yield from _item_pieces(value)
            text = b"]"
        else:
            text += json_bytes(value)
    yield text + b"}"


def as_geojson(content: Mapping[str, Any]) -> dict[str, Any]:
    """Each of its "items" becomes a point at its "lat" and "lon", with its other members as properties."""
    items = content["items"]
    features = LongList(map(_features, items.pieces)) if isinstance(items, LongList) else _features(items)
    others = {name: value for name, value in content.items() if name != "items"}
    return {"type": "FeatureCollection", **others, "features": features}


def _item_pieces(items: LongList[Any]) -> Iterator[bytes]:
    if isinstance(items, WrittenList):
        yield from (b"," * (number > 0) + text for number, text in enumerate(items.texts))
        return
    comma = b""
    for piece in filter(None, items.pieces):
        if any(map(is_long, piece)):
            for item in piece:
                yield comma + b" "  # no piece is empty
                yield from json_pieces(item)
                comma = b","
        else:
            yield comma + json_bytes(piece)[1:-1]
            comma = b","


def _features(items: list[dict[str, Any]]) -> list[dict[str, Any]]:
    features = []
    for item in items:
        properties = dict(item)
        position = [properties.pop("lon"), properties.pop("lat")]
        geometry = None if None in position else {"type": "Point", "coordinates": position}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return features
