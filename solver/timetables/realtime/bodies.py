"""Telling what a body of live data holds, and decoding it."""

import gzip
import io
import re
import zlib

from google.transit.gtfs_realtime_pb2 import FeedHeader, FeedMessage

from solver.runtime.errors import InputError
from solver.runtime.limits import Limits
from solver.timetables.realtime.json_bodies import PlainUpdate, decode_json
from solver.timetables.realtime.messages import Message
from solver.timetables.realtime.protobuf_bodies import decode_protobuf

_FORMS = 'Send GTFS-Realtime as protobuf or JSON, or {"updates": [...]}.'
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
# A protobuf message starts with a newline and its header's length, which may read as "{" or "<".
# So the first bytes prove nothing, but every message has control characters, which text lacks.
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_SNIFFED_BYTES = 1024


def decode_body(body: bytes, limits: Limits) -> Message | list[PlainUpdate]:
    """Protobuf, its JSON form or plain updates, each with or without gzip."""
    limits.check("max_live_bytes", len(body), "bytes of live data")
    if body.startswith(b"\x1f\x8b"):
        body = _unpacked(body, limits)
    if body.startswith(_UTF16_MARKS):
        body = body.decode("utf-16", "replace").encode()
    if _CONTROL_CHARACTER.search(body, 0, _SNIFFED_BYTES):
        message = decode_protobuf(body, limits)
    elif isinstance(decoded := _decode_text(body, limits), list):
        return decoded
    else:
        message = decode_protobuf(decoded.SerializePartialToString(), limits)
    _check_header(message.decoded)
    return message


def _unpacked(body: bytes, limits: Limits) -> bytes:
    try:
        unpacked = gzip.open(io.BytesIO(body)).read(limits.max_live_bytes + 1)  # noqa: SIM115
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The live data's gzip is damaged or cut short ({error}). Fetch it again.") from error
    limits.check("max_live_bytes", len(unpacked), "bytes of live data once unpacked")
    return unpacked


def _decode_text(body: bytes, limits: Limits) -> FeedMessage | list[PlainUpdate]:
    text = body.removeprefix(_BYTE_ORDER_MARK).strip()
    if not text:
        raise InputError(f"The live data is empty. {_FORMS}")
    if text.startswith((b"{", b"[")):
        return decode_json(body.removeprefix(_BYTE_ORDER_MARK), limits)
    kind = "an HTML or XML page, perhaps the publisher's error page" if text.startswith(b"<") else "plain text"
    # The text is not quoted: a publisher's refusal may repeat the key that it was sent.
    raise InputError(f"The live data is {kind}. {_FORMS}")


def _check_header(message: FeedMessage) -> None:
    if not message.HasField("header"):
        raise InputError(f"The live data has no header, so it is not a GTFS-Realtime message. {_FORMS}")
    if message.header.incrementality == FeedHeader.DIFFERENTIAL:
        raise InputError("The message's incrementality is DIFFERENTIAL, which cannot be used. Send a FULL_DATASET.")
