"""An input file, opened far enough to tell what it holds."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from solver.files.containers import Source, check_unpacked_size, container_of, load_bytes, open_zip, read_member
from solver.files.delimited import DelimitedSheet
from solver.files.encoding import NO_ENCODINGS, Encodings, as_recorded, normalise_text
from solver.files.options import FileOptions, codec_named
from solver.files.parquet import ParquetSheet
from solver.files.records import Place, item_place
from solver.files.sheet import HeaderTest, Sheet
from solver.files.workbook import WorkbookSheet
from solver.kernels.arrays import UInt8s
from solver.kernels.compiled import kernel
from solver.runtime.errors import Fault, InputError, LimitError
from solver.runtime.lazy import cached_property
from solver.runtime.limits import Limits

_DEFAULT_OPTIONS = FileOptions()
_JSON_START = re.compile(
    rb'\s*(?:(?://|```)[^\n]*\s*)?(\{\s*("|\}|\'|\w+\s*:|$)|\[\s*([\[{"]|\]\s*$|-?\d+\s*,[^\]\n]*\] *\n))'
)


class Document:
    def __init__(
        self,
        source: Source,
        limits: Limits,
        options: FileOptions = _DEFAULT_OPTIONS,
        encodings: Encodings = NO_ENCODINGS,
    ) -> None:
        self.limits = limits
        self.options = options
        self.encodings = encodings
        if options.encoding is not None:
            codec_named(options.encoding)  # a mistyped name is refused whatever the format
        self.data = load_bytes(source, limits)
        self._line_numbers: list[int] | None = None
        self.format: str = container_of(self.data)
        if self.format == "text":
            self.data = normalise_text(as_recorded(self.data, encodings), encoding=options.encoding)
            self.format = "json" if _JSON_START.match(self.data) else "text"

    @cached_property
    def json(self) -> Any:
        """The parsed content. JSON Lines come as a list of their records."""
        from solver.files.json_lines import is_record, read_json_lines  # brings pydantic

        try:
            content = parse_json(self.data, self.limits)
        except InputError as error:
            if isinstance(error, LimitError) or (lines := read_json_lines(self.data)) is None:
                raise
        else:
            if not is_record(content) or (lines := read_json_lines(self.data)) is None:
                return content
        self._line_numbers = lines.line_numbers
        return lines.records

    def record_place(self, label: str) -> Place:
        """Names the records of `json`: by their line in JSON Lines, and otherwise within the list `label`."""
        numbers = self._line_numbers
        if numbers is None:
            return item_place(label)
        return lambda row, key: f"line {numbers[row]}" + (f", field {key}" if key else "")

    @cached_property
    def unzipped(self) -> "Document":
        """The one file in a zip, or else this document itself."""
        if self.format != "zip":
            return self
        archive = open_zip(self.data)
        members = [member for member in archive.infolist() if not member.is_dir() and "__MACOSX" not in member.filename]
        if len(members) != 1:
            return self
        check_unpacked_size(members, self.limits)
        return self.inner(read_member(archive, members[0]))

    def inner(self, content: bytes) -> "Document":
        """A file that came out of this one, read in the same way."""
        return Document(content, self.limits, self.options, self.encodings)

    def sheet(self, is_header: HeaderTest, rewrite: Callable[[bytes], bytes] = bytes) -> Sheet:
        """`rewrite` sees a text table before it is split."""
        if self.format == "geopackage":
            raise InputError("The file is a GeoPackage, which is read only as points. Export its table as CSV.")
        if self.format == "parquet":
            return ParquetSheet(self.data, self.limits)
        if self.format == "xlsx":
            return WorkbookSheet(self.data, is_header, self.limits)
        if len(self.data) > self.limits.max_edges:
            # Checked before any memory goes to the rows. Twice, since every other line may be blank.
            self.limits.check("max_edges", self.data.count(b"\n") // 2 - 1000, "rows")
        return DelimitedSheet(rewrite(self.data), is_header, comments=True)


def parse_json(text: bytes, limits: Limits) -> Any:
    from pydantic_core import from_json  # keeps integers of any size exact

    limits.check("max_json_depth", _deepest(np.frombuffer(text, np.uint8)), "levels of nesting in the JSON")
    try:
        return from_json(text)
    except ValueError as error:
        message, _, where = str(error).partition(" at ")
        raise InputError("The JSON is not well formed. Correct it.", [Fault(where or "body", message)]) from error


@kernel
def _deepest(text: UInt8s) -> int:
    depth = deepest = 0
    in_string = escaped = False
    for byte in text:
        if in_string:
            in_string = escaped or byte != ord('"')
            escaped = not escaped and byte == ord("\\")
        elif byte == ord('"'):
            in_string = True
        elif byte == ord("[") or byte == ord("{"):
            depth += 1
            deepest = max(deepest, depth)
        elif byte == ord("]") or byte == ord("}"):
            depth -= 1
    return deepest
