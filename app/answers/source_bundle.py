"""A source of several files as one zip, which can be uploaded in their place."""

import io
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile, ZipInfo

from fastapi.responses import StreamingResponse

from app.answers.sources import ZIP
from app.runtime.services import Services
from solver.timetables.readers.labels import label_of
from worker.sources import StoredSource
from worker.uploads import Entry


def download_bundle(services: Services, entry: Entry) -> StreamingResponse:
    pieces = _zipped(entry.require_source(), services.backend.connections.store)
    headers = {"Content-Disposition": f'attachment; filename="{entry.id}.zip"', "X-Content-Type-Options": "nosniff"}
    return StreamingResponse(services.stream(pieces), headers=headers, media_type=ZIP)


def _zipped(source: StoredSource, store: Any) -> Iterator[bytes]:
    """Each file is named by its label, so no path that a client sent gets into the zip."""
    outlet = _Outlet()
    with ZipFile(outlet, "w") as archive:
        for file, name in enumerate(source.names):
            member = ZipInfo(f"{label_of(name)}.zip")
            member.file_size = source.sizes[file]
            with archive.open(member, "w") as content:
                for piece in source.pieces(store, file):
                    content.write(piece)
                    yield outlet.take()
    yield outlet.take()


class _Outlet(io.RawIOBase):
    """A file that cannot seek, so the zip is written front to back and can be sent as it grows."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, piece: Any) -> int:
        self._written += piece
        return len(piece)

    def take(self) -> bytes:
        taken = bytes(self._written)
        self._written.clear()
        return taken
