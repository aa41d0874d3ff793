"""What the service must know of each kind of upload."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from solver.files.document import Document
from solver.files.options import FileOptions
from solver.matrix.task import Problem
from solver.runtime.errors import shown
from solver.runtime.limits import Limits
from worker.kinds.archive import Parts
from worker.runtime.errors import UnknownIdError
from worker.runtime.readings import FIRST_READER

Network = TypeVar("Network")


class SourceFile(NamedTuple):
    name: str | None  # a raw body has none
    content: bytes


class Kind(ABC, Generic[Network]):
    name: ClassVar[str]  # its routes are under /v1/NAMEs
    reader_version: ClassVar[int] = FIRST_READER
    takes_several_files: ClassVar[bool] = False
    has_jobs: ClassVar[bool] = True

    @property
    def noun(self) -> str:
        """What messages call one upload."""
        return self.name

    def unknown(self, upload_id: str) -> UnknownIdError:
        return UnknownIdError(f"There is no {self.noun} {shown(upload_id)}. GET /v1/{self.name}s lists them.")

    @property
    def keeps_source(self) -> bool:
        """A kind whose reader has changed once may change again, and must then read its uploads anew."""
        return self.reader_version > FIRST_READER

    @abstractmethod
    def read(self, document: Document, reading: dict[str, Any]) -> tuple[Network, list[Any]]:
        """The upload, and how it was read, which goes into its id."""

    def read_several(
        self, files: Sequence[SourceFile], limits: Limits, options: FileOptions
    ) -> tuple[Network, list[Any]]:
        """The same for several files, if the kind takes them. How they were read covers their content, in any order."""
        raise TypeError(f"A {self.name} is read from one file.")

    def completed(self, record: dict[str, Any]) -> dict[str, Any]:
        """A stored record, with the fields that an earlier version did not write."""
        return record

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
