"""What the service must know of each kind of upload."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from solver.files.document import Document
from solver.files.encoding import Encodings
from solver.files.options import FileOptions
from solver.matrix.task import Problem
from solver.runtime.errors import shown
from solver.runtime.limits import Limits
from worker.kinds.archive import Parts
from worker.runtime.errors import UnknownIdError

Network = TypeVar("Network")


class SourceFile(NamedTuple):
    name: str | None  # a raw body has none
    content: bytes


class Kind(ABC, Generic[Network]):
    name: ClassVar[str]  # its routes are under /v1/NAMEs
    reader_version: ClassVar[int] = 1
    keeps_source: ClassVar[bool] = False  # so that its uploads are read anew when `reader_version` changes
    takes_several_files: ClassVar[bool] = False
    has_jobs: ClassVar[bool] = True

    @property
    def noun(self) -> str:
        """What messages call one upload."""
        return self.name

    def unknown(self, upload_id: str) -> UnknownIdError:
        return UnknownIdError(f"There is no {self.noun} {shown(upload_id)}. GET /v1/{self.name}s lists them.")

    @abstractmethod
    def read(self, document: Document, reading: dict[str, Any]) -> tuple[Network, list[Any]]:
        """The upload, and how it was read, which goes into its id."""

    def read_several(
        self, files: Sequence[SourceFile], limits: Limits, options: FileOptions, encodings: Encodings
    ) -> tuple[Network, list[Any]]:
        """The same for several files, if the kind takes them. How they were read covers their content, in any order."""
        raise TypeError(f"A {self.name} is read from one file.")

    @abstractmethod
    def describe(self, network: Network) -> dict[str, Any]:
        """The upload's record, as the API shows it."""

    @abstractmethod
    def to_parts(self, network: Network) -> Parts: ...

    @abstractmethod
    def from_parts(self, parts: Parts, limits: Limits) -> Network: ...

    @abstractmethod
    def memory(self, network: Network) -> int:
        """About the bytes that the upload takes in a process, once in use."""

    @abstractmethod
    def build_indexes(self, network: Network) -> None:
        """Build what looking up a name or a cached cell needs, so that no query builds it on the event loop."""

    def pose(self, network: Network, options: dict[str, Any]) -> Problem:
        """The problem of a job, if the kind has jobs. For options that name other uploads, use `Backend.pose`."""
        raise TypeError(f"No job solves one {self.noun}.")
