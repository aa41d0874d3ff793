"""Telling a file's format from its bytes, and unpacking it within the limits."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import IO, Literal

from solver.errors import InputError, Remedy
from solver.limits import Limits

Source = str | PathLike[str] | bytes
Container = Literal["zip", "xlsx", "parquet", "text"]

_READ_BYTES = 16 << 20
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    b"\xfd7zXZ\x00": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"\x28\xb5\x2f\xfd": "a zstd archive",
    b"BZh91AY": "a bzip2 archive",
    b"%PDF-": "a PDF",
}


def load_bytes(source: Source, limits: Limits) -> bytes:
    """A file's content, with gzip undone. A folder of tables, such as an unpacked feed, comes as a zip."""
    data = source if isinstance(source, bytes) else _read_path(Path(source))
    if data.startswith(b"\x1f\x8b"):
        with _reading("gzip file"):
            # Measured first and kept second, so that a file that unpacks hugely never fills memory.
            _measure(gzip.GzipFile(fileobj=io.BytesIO(data)), limits)
            data = gzip.decompress(data)
    if not re.search(rb"\S", data):
        raise InputError("The file is empty.", remedy=Remedy("empty-file"))
    return data


def container_of(data: bytes) -> Container:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "xlsx" if "xl/workbook.xml" in open_zip(data).namelist() else "zip"
    if data.startswith(b"PAR1") and b"\x00" in data[:4096]:
        return "parquet"
    for magic, what in _UNSUPPORTED.items():
        if data.startswith(magic):
            raise InputError(f"The file is {what}. Save it as CSV, .xlsx, Parquet or JSON; gzip is fine.")
    return "text"


def open_zip(data: bytes) -> zipfile.ZipFile:
    with _reading("zip file"):
        return zipfile.ZipFile(io.BytesIO(data))


def check_unpacked_size(members: list[zipfile.ZipInfo], limits: Limits) -> None:
    limits.check("max_unpacked_bytes", sum(member.file_size for member in members), "bytes once unpacked")


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with _reading("zip file"), archive.open(member) as file:
        # A bare read() would inflate all there is before comparing with the stated size.
        return file.read(member.file_size + 1)


def _read_path(path: Path) -> bytes:
    if not path.is_dir():
        return path.read_bytes()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", strict_timestamps=False) as archive:
        for table in sorted(path.iterdir()):
            if table.suffix.lower() in (".txt", ".csv"):
                archive.write(table, table.name)
    return buffer.getvalue()


def _measure(file: IO[bytes] | gzip.GzipFile, limits: Limits) -> None:
    size = 0
    while piece := file.read(_READ_BYTES):
        size += len(piece)
        limits.check("max_unpacked_bytes", size, "bytes once unpacked")


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        cause = f"The {what} is damaged, cut short or encrypted ({error})."
        raise InputError(cause, remedy=Remedy("damaged-file")) from error
