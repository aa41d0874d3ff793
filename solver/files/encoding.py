"""A file's bytes as UTF-8 text with newlines."""

import codecs
import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType

import numpy as np
import webencodings

from solver.files.options import codec_named
from solver.kernels.arrays import UInt8s
from solver.kernels.compiled import kernel
from solver.runtime.errors import InputError

Encodings = Mapping[str, str]
"""The encodings recorded for a stored source: a Python codec by the SHA-256 hex digest of a text file's bytes."""

NO_ENCODINGS: Encodings = MappingProxyType({})

_NEWLINE, _RETURN = b"\n\r"
_CURE = "Save it as UTF-8, or set `encoding`, for example to windows-1252, windows-1250 or utf-16."


def normalise_text(data: bytes, label: str = "The file", encoding: str | None = None, cure: str = _CURE) -> bytes:
    """Read `data` as its byte order mark says, or else as `encoding`, or else as UTF-8.

    A refusal starts with `label` and ends with `cure`.
    """
    if encoding is not None or not data.isascii():
        data = _as_utf8(data, label, encoding, cure)
    data = data.removesuffix(b"\x1a")
    _refuse_binary(data, label, cure)
    if b"\r" in data:
        data = re.sub(rb"\r\r\n|\r\n?", b"\n", data) if has_lone_return(data) else data.replace(b"\r", b"")
    return data


def as_recorded(data: bytes, encodings: Encodings) -> bytes:
    """A file whose encoding is recorded comes as UTF-8 with a byte order mark, which no option overrides."""
    codec = encodings.get(hashlib.sha256(data).hexdigest()) if encodings else None
    return data if codec is None else data.decode(codec).removeprefix("\ufeff").encode("utf-8-sig")


def utf8_pieces(pieces: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """The text that `normalise_text` reads, a piece at a time and with its own line ends. Raises `UnicodeError`."""
    texts, _ = webencodings.iter_decode(pieces, _named(encoding), "strict")
    return map(str.encode, texts)


def has_lone_return(text: bytes) -> bool:
    return text.endswith(b"\r") or _has_lone_return(np.frombuffer(text, np.uint8))


def _named(encoding: str) -> webencodings.Encoding:
    """By Python's names, since the web's lack many, and take latin-1 and ascii for windows-1252."""
    name = codec_named(encoding)
    return webencodings.Encoding(name, codecs.lookup(name))


def _as_utf8(data: bytes, label: str, encoding: str | None, cure: str) -> bytes:
    try:
        text, used = webencodings.decode(data, _named(encoding or "utf-8"), "strict")
        return data.removeprefix(codecs.BOM_UTF8) if used.name == "utf-8" else text.encode()
    except UnicodeDecodeError as error:
        if error.encoding == "utf-8":
            _refuse_binary(data, label, cure)
        # Python calls all encodings of one byte a letter "charmap".
        tried = encoding if error.encoding == "charmap" else error.encoding.upper()
        line = _line_at(error.object, error.start)
        raise InputError(f"{label} has bytes in line {line} that are not {tried}. {cure}") from error
    except UnicodeError as error:
        raise InputError(f"{label} is not {encoding} ({error}). {cure}") from error


def _refuse_binary(data: bytes, label: str, cure: str) -> None:
    if b"\x00" in data:
        raise InputError(
            f"{label} is not text (line {_line_at(data, data.index(0))} has a NUL byte), nor another known format. "
            f"Use CSV, JSON, Parquet, .xlsx or a GTFS zip. Is it text after all? {cure}"
        )


def _line_at(data: bytes, position: int) -> int:
    return max(data.count(b"\n", 0, position), data.count(b"\r", 0, position)) + 1


@kernel
def _has_lone_return(text: UInt8s) -> bool:
    """A loop without branches, which is several times quicker than a search for two bytes."""
    found = False
    for at in range(len(text) - 1):
        found |= (text[at] == _RETURN) & (text[at + 1] != _NEWLINE)
    return found
