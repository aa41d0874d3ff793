"""The encodings that readers 1 and 2 guessed, for each text file on its own."""

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: None,
    codecs.BOM_UTF16_BE: None,
    codecs.BOM_UTF8: None,
}
_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, MemoryError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_DEEPEST_NESTING = 6


def guessed_encodings(files: Iterable[bytes], named: str | None) -> dict[str, str]:
    """By SHA-256, the codec of each text that today's rule would read otherwise. `named` is the option `encoding`."""
    return {
        hashlib.sha256(text).hexdigest(): codec
        for file in files
        for text in _texts_in(file, depth=0)
        if (codec := _guess(text, named)) and _decodes(text, codec)
    }


def _texts_in(data: bytes, depth: int) -> Iterator[bytes]:
    """Whatever is damaged was not read, or the upload would have been refused."""
    with suppress(*_DAMAGE):
        for magic, opened in _COMPRESSIONS.items():
            if re.match(magic, data):
                data = opened(io.BytesIO(data)).read()
                break
        if not data.startswith(b"PK\x03\x04"):
            yield data
        elif depth < _DEEPEST_NESTING:
            archive = zipfile.ZipFile(io.BytesIO(data))
            members = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
            for member in members:
                if len(members) == 1 or member.filename.lower().endswith((".txt", ".csv", ".zip")):
                    with suppress(*_DAMAGE):
                        yield from _texts_in(archive.read(member), depth + 1)


def _guess(data: bytes, named: str | None) -> str | None:
    for mark, codec in _MARKS.items():
        if data.startswith(mark):
            return codec
    if named is not None:
        codec = codecs.lookup(named).name
        return codec + ("-be" if data.startswith(b"\x00") else "-le") if codec in ("utf-16", "utf-32") else None
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, codec in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return codec
    if data.isascii() or _decodes(data, "utf-8"):
        return None
    lenient = data.decode(errors="replace")
    damaged = lenient.count("\ufffd")
    intact = len(lenient) - len(lenient.encode("ascii", errors="ignore")) - damaged
    return "cp1252" if intact < damaged else None


def _decodes(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeError:
        return False
    return True
