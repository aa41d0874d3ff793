"""A file of a zip, unpacked quickly and a piece at a time.

Only sound files are read here. Anything else raises `FastPathError`, and the ordinary reader then says what is wrong.
"""

import struct
import zipfile
from collections.abc import Iterable, Iterator

from isal import isal_zlib

PIECE_BYTES = 2 << 20  # few enough to keep Python's share small, and still in the cache while they are parsed
_LONGEST_LINE = 1 << 20
_MEMBER_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of the two fields that follow it


class FastPathError(Exception):
    """The file is not for the fast path: it needs the reader that repairs, warns and refuses."""


def packed_start(data: bytes, member: zipfile.ZipInfo) -> int:
    """Where a member's packed bytes begin in the zip `data`."""
    lengths: tuple[int, int] = _MEMBER_HEADER.unpack_from(data, member.header_offset)
    return member.header_offset + _MEMBER_HEADER.size + sum(lengths)


def unpacked_pieces(data: bytes, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Never more than the size that the member states. `archive` is `data`, opened."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FastPathError
    try:
        archive.open(member).close()  # checks its header
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile) as error:
        raise FastPathError from error
    start = packed_start(data, member)
    packed = memoryview(data)[start : start + member.compress_size]
    pieces = _inflated(packed) if member.compress_type == zipfile.ZIP_DEFLATED else _cut(packed, PIECE_BYTES)
    size = checksum = 0
    for piece in pieces:
        size += len(piece)
        if size > member.file_size:
            raise FastPathError
        checksum = isal_zlib.crc32(piece, checksum)
        yield piece
    if size != member.file_size or checksum != member.CRC:
        raise FastPathError


def whole_lines(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The same text, cut only after newlines. The last line gets one if it has none."""
    rest = b""
    for piece in pieces:
        end = piece.rfind(b"\n") + 1
        if end:
            yield rest + memoryview(piece)[:end]
            rest = b""
        rest += piece[end:]
        if len(rest) > _LONGEST_LINE:
            raise FastPathError
    if rest:
        yield rest + b"\n"


def _cut(data: memoryview, size: int) -> Iterator[bytes]:
    return (bytes(data[start : start + size]) for start in range(0, len(data), size))


def _inflated(packed: memoryview) -> Iterator[bytes]:
    inflater = isal_zlib.decompressobj(-isal_zlib.MAX_WBITS)
    try:
        for portion in _cut(packed, PIECE_BYTES // 4):
            piece = inflater.decompress(portion, PIECE_BYTES)
            while piece and not inflater.eof:
                yield piece
                piece = inflater.decompress(inflater.unconsumed_tail, PIECE_BYTES)
            if inflater.eof:
                yield piece
                return
    except isal_zlib.error as error:  # type: ignore[misc]  # its stub calls the class an instance
        raise FastPathError from error
    raise FastPathError  # it is cut short
