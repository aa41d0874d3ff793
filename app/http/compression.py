"""gzip in both directions: for answers where the client accepts it, and for bodies that come in it."""

import asyncio
import re
import zlib
from collections.abc import AsyncIterator

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from solver.runtime.errors import InputError, shown

_PACKED_TYPES = ("application/zip", "application/vnd.apache.parquet")
_WEIGHT = re.compile(r";\s*q\s*=\s*(\d+(?:\.\d*)?|\.\d+)")
_GZIP_NAMES = ("gzip", "x-gzip")
_PLAIN_NAMES = ("", "identity", "utf-8", "utf8")  # some clients put the character set in this header
_UNREADABLE_IN_FILES = ("br", "compress", "deflate")
_GZIP_FORMAT = 16 + zlib.MAX_WBITS
_STEP_BYTES = 1 << 20


class CompressAnswers:
    """Starlette only looks for the word gzip, so it is shown a header that holds the decision."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = GZipMiddleware(app, minimum_size=4096, compresslevel=1, exclude_content_types=_PACKED_TYPES)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            headers = MutableHeaders(scope=scope)
            accepted = ",".join(headers.getlist("accept-encoding"))
            headers["accept-encoding"] = "gzip" if prefers_gzip(accepted) else "identity"
        await self._app(scope, receive, send)


def prefers_gzip(accepted: str) -> bool:
    weights = {}
    for item in accepted.lower().split(","):
        weight = _WEIGHT.search(item)
        weights[item.partition(";")[0].strip()] = float(weight[1]) if weight else 1.0
    others = weights.get("*", 0.0)
    plain = weights.get("identity", others)
    named = weights.get("gzip", weights.get("x-gzip"))
    if named is None:
        return others > plain
    return named > 0 and named >= plain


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
