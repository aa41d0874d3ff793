"""An upload's source: the files as they were sent, kept so that a later reader can read them anew."""

import json
import secrets
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from solver.files.document import Document
from solver.files.options import FileOptions
from solver.runtime.limits import Limits
from worker.kinds.kind import Kind, Model, SourceFile
from worker.runtime.errors import UnknownIdError
from worker.store.chunks import chunk_starts, cut


@dataclass(frozen=True)
class Source:
    files: list[SourceFile]
    reading_options: dict[str, Any]
    encodings: dict[str, str] = field(default_factory=dict)  # of single text files, by their SHA-256

    def read(self, kind: Kind[Model], limits: Limits) -> tuple[Model, list[Any]]:
        """The upload, and how it was read, which goes into its id."""
        options = FileOptions.among(self.reading_options)
        if len(self.files) > 1:
            return kind.read_several(self.files, limits, options, self.encodings)
        return kind.read(Document(self.files[0].content, limits, options, self.encodings), self.reading_options)


@dataclass(frozen=True)
class StoredSource:
    """Where a source lies. Its chunks are numbered through, and each file begins a new one."""

    token: str
    chunks: int
    names: list[str | None]
    sizes: list[int]
    reading_options: dict[str, Any]
    encodings: dict[str, str]

    @classmethod
    def from_json(cls, text: bytes) -> "StoredSource":
        return cls(**json.loads(text))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    def key_of(self, chunk: int) -> str:
        return f"apnp:source:{self.token}:{chunk}"

    def pieces(self, store: Any, file: int) -> Iterator[bytes]:
        """The bytes of the file at this position, fetched a chunk at a time."""
        counts = [len(chunk_starts(size)) for size in self.sizes]
        first = sum(counts[:file])
        for chunk in range(first, first + counts[file]):
            piece = store.get(self.key_of(chunk))
            if piece is None:
                raise UnknownIdError("The upload was deleted while its source was read.")
            yield piece

    def fetch(self, store: Any) -> Source:
        files = [SourceFile(name, b"".join(self.pieces(store, file))) for file, name in enumerate(self.names)]
        return Source(files, self.reading_options, self.encodings)


def lay_out(source: Source) -> tuple[StoredSource, dict[str, memoryview]]:
    """A new place for the source, and its chunks by key."""
    chunks = [chunk for file in source.files for chunk in cut(file.content)]
    stored = StoredSource(
        token=secrets.token_hex(8),
        chunks=len(chunks),
        names=[file.name for file in source.files],
        sizes=[len(file.content) for file in source.files],
        reading_options=source.reading_options,
        encodings=source.encodings,
    )
    return stored, {stored.key_of(number): chunk for number, chunk in enumerate(chunks)}
