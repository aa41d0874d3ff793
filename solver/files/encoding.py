"""Text in any usual encoding, with any line ends, as UTF-8 with newlines."""

import codecs
import re

from solver.files.options import codec_named
from solver.files.scans import has_lone_return
from solver.runtime.errors import InputError, Notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def normalise_text(data: bytes, label: str = "The file", encoding: str | None = None) -> tuple[bytes, list[Notice]]:
    """A byte order mark says more surely than `encoding` how a file was saved, so it comes first."""
    warnings: list[Notice] = []
    if encoding is not None and not data.startswith((codecs.BOM_UTF8, *dict(_MARKS))):
        data, warnings = _from_named(data, label, encoding)
    elif wide := _wide_encoding(data):
        try:
            data = data.decode(wide).encode()
        except UnicodeError as error:
            raise InputError(f"{label} is not valid {wide.upper()} at byte {error.args[2]}.") from error
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            data = _from_windows(data, label, line)
            message = (
                "Text that is not UTF-8 was read as Windows-1252. "
                "If its accented letters are wrong, set the option `encoding`, for example to windows-1250."
            )
            warnings.append(Notice("windows-1252", message, 1, [f"{label}, line {line}"]))
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\x00" in data:
        line = data.count(b"\n", 0, data.index(b"\x00")) + 1
        raise InputError(
            f"{label} is not text (line {line} has a NUL byte), nor another known format. "
            "Use CSV, JSON, Parquet, .xlsx or a GTFS zip."
        )
    if b"\r" in data:
        data = re.sub(rb"\r\r\n|\r\n?", b"\n", data) if has_lone_return(data) else data.replace(b"\r", b"")
    return data, warnings


def _from_named(data: bytes, label: str, encoding: str) -> tuple[bytes, list[Notice]]:
    codec = codec_named(encoding)
    if codec in ("utf-16", "utf-32"):  # without a mark, Python would assume this machine's byte order
        codec += "-be" if data.startswith(b"\x00") else "-le"
    try:
        converted = data.decode(codec).encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{label} has bytes in line {line} that are not {encoding}. Check `encoding`.") from error
    if converted == data or data.isascii() or not _is_utf8(data):
        return converted, []
    message = f"Text that looks like UTF-8 was read as {encoding}. If its letters are wrong, leave `encoding` out."
    return converted, [Notice("looks-like-utf-8", message, 1, [label])]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


def _from_windows(data: bytes, label: str, line: int) -> bytes:
    # Reading UTF-8 with a few damaged bytes as Windows-1252 would garble all its other names.
    lenient = data.decode(errors="replace")
    damaged = lenient.count("\ufffd")
    intact = len(lenient) - len(lenient.encode("ascii", errors="ignore")) - damaged
    try:
        if intact < damaged:
            return data.decode("cp1252").encode()
    except UnicodeDecodeError:
        pass
    raise InputError(f"{label} has bytes in line {line} that are not UTF-8. Save it as UTF-8, or set `encoding`.")
