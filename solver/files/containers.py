"""Telling a file's format from its bytes, and unpacking it within the limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Literal

from solver.files.foreign import refuse_foreign
from solver.files.other_formats import refuse_other_documents, refuse_other_formats
from solver.runtime.errors import InputError, Remedy
from solver.runtime.limits import Limits

Source = str | PathLike[str] | bytes
Container = Literal["zip", "xlsx", "parquet", "geopackage", "text"]

_READ_BYTES = 16 << 20
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], io.BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}


def load_bytes(source: Source, limits: Limits) -> bytes:
    """A file's content, with gzip, bzip2 or xz undone. A folder of tables, such as an unpacked feed, comes as a zip."""
    refuse_foreign(source, "A reader of files")
    data = source if isinstance(source, bytes) else _read_path(Path(source))
    for name, (magic, opened) in _COMPRESSIONS.items():
        if re.match(magic, data):
            with _reading(f"{name} file"):
                # Measured first and kept second, so that a file that unpacks hugely never fills memory.
                size = _measure(opened(io.BytesIO(data)), limits)
                data = opened(io.BytesIO(data)).read(size)
            break
    if not re.search(rb"\S", data):
        raise InputError("The file is empty.", remedy=Remedy("empty-file"))
    return data


def container_of(data: bytes) -> Container:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        members = open_zip(data).namelist()
        refuse_other_documents(members)
        return "xlsx" if "xl/workbook.xml" in members else "zip"
    if data.startswith(b"PAR1") and b"\x00" in data[:4096]:
        return "parquet"
    if data.startswith(b"SQLite format 3\x00") and data[68:70] == b"GP":
        return "geopackage"
    refuse_other_formats(data)
    return "text"


def open_zip(data: bytes) -> zipfile.ZipFile:
    with _reading("zip file"):
        return zipfile.ZipFile(io.BytesIO(data))


def check_unpacked_size(members: list[zipfile.ZipInfo], limits: Limits) -> None:
    limits.check("max_unpacked_bytes", sum(member.file_size for member in members), "bytes once unpacked")


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int | None = None) -> bytes:
    """The member's bytes, or only the first `most`. It never unpacks more than the size that it states."""
    # zipfile unpacks bzip2 and LZMA without any bound.
    if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            "The zip has a password, or is compressed with a method such as Deflate64, bzip2 or LZMA. "
            "Unpack it, and zip it again with ordinary Deflate, as `zip` and `python -m zipfile -c` do."
        )
    with _reading("zip file"), archive.open(member) as file:
        # A bare read() would inflate all there is before comparing with the stated size.
        return file.read(member.file_size + 1 if most is None else most)


def stored_zip(files: Iterable[tuple[str, bytes]]) -> bytes:
    """A zip without compression, which costs no more than a copy."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files:
            archive.writestr(zipfile.ZipInfo(name.encode(errors="replace").decode()), content)
    return buffer.getvalue()


def _read_path(path: Path) -> bytes:
    if not path.is_dir():
        return path.read_bytes()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", strict_timestamps=False) as archive:
        for table in sorted(path.iterdir()):
            if table.suffix.lower() in (".txt", ".csv"):
                archive.write(table, table.name)
    return buffer.getvalue()


def _measure(file: io.BufferedIOBase, limits: Limits) -> int:
    size = 0
    while piece := file.read(_READ_BYTES):
        size += len(piece)
        limits.check("max_unpacked_bytes", size, "bytes once unpacked")
    return size


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        cause = f"The {what} is damaged, cut short or encrypted ({error})."
        raise InputError(cause, remedy=Remedy("damaged-file")) from error
