"""What the service must know of each kind of upload."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from solver.files.document import Document
from solver.files.encoding import Encodings
from solver.files.options import FileOptions
from solver.matrix.task import MatrixTask
from solver.runtime.errors import shown
from solver.runtime.limits import Limits
from worker.kinds.archive import Parts
from worker.runtime.errors import UnknownIdError

Model = TypeVar("Model")


class SourceFile(NamedTuple):
    name: str | None  # a raw body has none
    content: bytes


class Kind(ABC, Generic[Model]):
    name: ClassVar[str]
    reader_version: ClassVar[int] = 1
    keeps_source: ClassVar[bool] = False  # so that its uploads are read anew when `reader_version` changes
    takes_several_files: ClassVar[bool] = False
    has_jobs: ClassVar[bool] = True

    @property
    def noun(self) -> str:
        """What messages call one upload."""
        return self.name

    @property
    def path(self) -> str:
        """Where its routes are."""
        return f"/v1/{self.name}s"

    def unknown(self, upload_id: str) -> UnknownIdError:
        return UnknownIdError(f"There is no {self.noun} {shown(upload_id)}. GET {self.path} lists them.")

    @abstractmethod
    def read(self, document: Document, reading_options: dict[str, Any]) -> tuple[Model, list[Any]]:
        """The upload, and how it was read, which goes into its id."""

    def read_several(
        self, files: Sequence[SourceFile], limits: Limits, options: FileOptions, encodings: Encodings
    ) -> tuple[Model, list[Any]]:
        """The same for several files, if the kind takes them. How they were read covers their content, in any order."""
        raise TypeError(f"A {self.name} is read from one file.")

    def files_to_keep(self, files: list[SourceFile], model: Model) -> list[SourceFile]:
        """What is stored of the files that gave `model`, if the kind keeps its source."""
        return files

    @abstractmethod
    def describe(self, model: Model) -> dict[str, Any]:
        """The upload's record, as the API shows it."""

    @abstractmethod
    def to_parts(self, model: Model) -> Parts: ...

    @abstractmethod
    def from_parts(self, parts: Parts, limits: Limits) -> Model: ...

    @abstractmethod
    def memory(self, model: Model) -> int:
        """About the bytes that the upload takes in a process, once in use."""

    @abstractmethod
    def build_indexes(self, model: Model) -> None:
        """Build what looking up a name or a cached cell needs, so that no query builds it on the event loop."""

    def make_task(self, model: Model, options: dict[str, Any]) -> MatrixTask:
        """The task of a job, if the kind has jobs. For options that name other uploads, use `Backend.make_task`."""
        raise TypeError(f"No job solves one {self.noun}.")
