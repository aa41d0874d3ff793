"""Request bodies that come in gzip."""

import asyncio
import zlib
from collections.abc import AsyncIterator

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from solver.runtime.errors import InputError, shown

_GZIP_NAMES = ("gzip", "x-gzip")
_PLAIN_NAMES = ("", "identity", "utf-8", "utf8")  # some clients put the character set in this header
_UNREADABLE_IN_FILES = ("br", "compress", "deflate")
_GZIP_FORMAT = 16 + zlib.MAX_WBITS
_STEP_BYTES = 1 << 20


def must_unpack(headers: Headers, is_file: bool) -> bool:
    """Whether the body is to be unpacked on arrival. A file is kept as it came: its reader tells how it is packed."""
    coding = ", ".join(headers.getlist("content-encoding")).strip().lower()
    if coding in _PLAIN_NAMES or (is_file and coding not in _UNREADABLE_IN_FILES):
        return False
    if coding in _GZIP_NAMES:
        return True
    detail = f"A body with Content-Encoding {shown(coding)} cannot be read. Send it as it is, or with gzip."
    raise HTTPException(415, detail, {"Accept-Encoding": "gzip"})


async def unpacked(pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """In small steps, so that the caller can stop at its limit, however far the body would swell."""
    unpacker = None
    async for piece in pieces:
        while piece:
            if unpacker is None or unpacker.eof:  # gzip allows several members in a row
                unpacker = zlib.decompressobj(_GZIP_FORMAT)
            try:
                yield unpacker.decompress(piece, _STEP_BYTES)
            except zlib.error as error:
                raise InputError("The body is not the gzip that its Content-Encoding says it is.") from error
            piece = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
            await asyncio.sleep(0)  # other requests get their turn
    if unpacker is not None and not unpacker.eof:
        raise InputError("The body's gzip is cut short. Send it again.")
