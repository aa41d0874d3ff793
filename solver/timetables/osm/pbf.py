"""The format `.osm.pbf`, which pyosmium decodes and encodes.

Objects pass between pyosmium and polars as OPL, osmium's text with a line for each, since a Python object for each
node and way would take several times as long.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import polars as pl

from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, Remedy

START_BYTES = 15
"""As many as `is_extract` looks at."""

_START = re.compile(rb"\x00\x00..\x0a\x09OSMHeader", re.DOTALL)
_BLOCKS_AT_ONCE = 32  # a block holds about 8,000 objects
_COLUMNS = {"node": ("id", "tags", "lon", "lat"), "way": ("id", "tags", "nodes")}


def is_extract(data: bytes) -> bool:
    return _START.match(data) is not None


def damaged(cause: object) -> InputError:
    message = f"The extract of OpenStreetMap is damaged or cut short ({cause})."
    return InputError(message, remedy=Remedy("damaged-file"))


class Pbf:
    """A file whose blocks are whole. It is decoded a few blocks at a time, so that its size does not matter."""

    def __init__(self, data: bytes) -> None:
        import osmium

        if not is_extract(data):
            raise damaged("it does not begin as a pbf does")
        self._header, *self._blocks = _blocks(memoryview(data))
        with _decoding(), osmium.io.Reader(osmium.io.FileBuffer(self._header, "pbf")) as reader:
            header = reader.header()
        box = header.box()
        corners = (box.bottom_left, box.top_right) if box.valid() else None
        self.bounds = corners and (corners[0].lat, corners[0].lon, corners[1].lat, corners[1].lon)  # if it states any
        if header.has_multiple_object_versions:
            raise InputError("The extract of OpenStreetMap is a history file. Use one of today's map.")
        if any(header.get(f"pbf_optional_feature_{number}") == "LocationsOnWays" for number in range(8)):
            raise InputError("The extract of OpenStreetMap has its locations on its ways. Use an ordinary one.")

    def objects(self, kind: Literal["node", "way"], keys: Iterable[str] = ()) -> Iterator[pl.DataFrame]:
        """Some at a time, with the fields of OPL as text. With `keys`, only those that have one of them."""
        import osmium

        entities = osmium.osm.NODE if kind == "node" else osmium.osm.WAY
        filters = [osmium.filter.KeyFilter(*keys)] if keys else []
        schema = dict.fromkeys(_COLUMNS[kind], pl.String)
        # Files that were joined end to end have further headers.
        blocks = (block for block in self._blocks if not _START.match(block))
        with TemporaryDirectory(prefix="apnp-streets-") as folder:
            path = Path(folder, "objects.opl")
            while some := list(islice(blocks, _BLOCKS_AT_ONCE)):
                checkpoint()
                piece = osmium.io.FileBuffer(b"".join([self._header, *some]), "pbf")
                with (
                    _decoding(),
                    osmium.io.Reader(piece, entities) as reader,
                    osmium.SimpleWriter(osmium.io.File(path, "opl,add_metadata=false"), overwrite=True) as writer,
                ):
                    osmium.apply(reader, *filters, writer)
                if text := path.read_bytes():
                    fields = pl.read_csv(text, has_header=False, separator=" ", quote_char=None, schema=schema)
                    yield fields.select(pl.all().str.slice(1))  # each begins with a letter that names it


def encode(objects: Iterable[pl.Series]) -> bytes:
    """A pbf of these lines of OPL."""
    import osmium

    with TemporaryDirectory(prefix="apnp-streets-") as folder:
        path = Path(folder, "streets.osm.pbf")
        with osmium.SimpleWriter(osmium.io.File(path, "pbf,add_metadata=false")) as writer:
            for lines in objects:
                text = lines.str.join("\n").item().encode()
                with osmium.io.Reader(osmium.io.FileBuffer(text, "opl")) as reader:
                    osmium.apply(reader, writer)
        return path.read_bytes()


def _blocks(data: memoryview) -> Iterator[memoryview]:
    """Each is a heading's length in four bytes, the heading, and a body whose length is the heading's field 3."""
    from google.protobuf.empty_pb2 import Empty
    from google.protobuf.message import DecodeError
    from google.protobuf.unknown_fields import UnknownFieldSet

    start = 0
    while start < len(data):
        body = start + 4 + int.from_bytes(data[start : start + 4])
        try:
            fields = UnknownFieldSet(Empty.FromString(data[start + 4 : body]))
        except DecodeError:
            fields = []
        size = next((field.data for field in fields if field.field_number == 3), None)
        if not isinstance(size, int) or body + size > len(data):
            raise damaged(f"the block at byte {start:,} is not whole")
        yield data[start : body + size]
        start = body + size


@contextmanager
def _decoding() -> Iterator[None]:
    from osmium import InvalidLocationError

    try:
        yield
    except (RuntimeError, ValueError, IndexError, InvalidLocationError) as error:
        raise damaged(error) from error
