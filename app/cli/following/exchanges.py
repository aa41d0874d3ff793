"""What talking to the feed and talking to the service share: a deadline, a size limit, and failures fit to log."""

import asyncio
import ipaddress
import os
import socket
import ssl
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import UTC
from email.utils import parsedate_to_datetime
from importlib.metadata import version

import httpx

_LONGEST_RETRY_AFTER = 3600


class Failure(Exception):
    """Its text holds no secret."""

    def __init__(self, text: str, retry_after: float = 0, is_final: bool = False) -> None:
        super().__init__(text)
        self.retry_after = retry_after
        self.is_final = is_final  # trying again cannot help


def new_client(accepted_encoding: str, may_use_proxy: bool) -> httpx.AsyncClient:
    """It has no timeout of its own: httpx's is for each read, which an answer that trickles never reaches."""
    headers = {"User-Agent": f"apnp/{version('apnp')}", "Accept-Encoding": accepted_encoding}
    # A connection that is kept may be closed by the other side just as the next poll starts.
    limits = httpx.Limits(max_keepalive_connections=0)
    # With a transport of its own, a client ignores HTTP_PROXY and its like, but still reads SSL_CERT_FILE.
    direct = None if may_use_proxy else httpx.AsyncHTTPTransport(limits=limits)
    return httpx.AsyncClient(headers=headers, timeout=None, limits=limits, transport=direct)


def is_loopback(url: httpx.URL) -> bool:
    try:
        address = ipaddress.ip_address(url.host)
    except ValueError:
        return f".{url.host}".removesuffix(".").endswith(".localhost")
    return address.is_loopback or address.is_unspecified


@asynccontextmanager
async def exchange(party: str, seconds: float) -> AsyncIterator[None]:
    """Turns whatever goes wrong inside into a `Failure`."""
    try:
        async with asyncio.timeout(seconds):
            yield
    except Failure:
        raise
    except TimeoutError:
        raise Failure(f"{party} gave no whole answer within {seconds:g} s.") from None
    except Exception as error:  # an odd redirect raises many kinds, and none may end the process or be printed
        raise Failure(f"{party} could not be read: {_cause_of(error)}.") from None


def _cause_of(error: BaseException) -> str:
    """Never an error's own text, which may quote a URL or a header."""
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return f"its certificate is not trusted ({cause.verify_message})"
        if isinstance(cause, ssl.SSLError):
            return "TLS failed"
        if isinstance(cause, socket.gaierror):
            return "its host name was not found"
        if isinstance(cause, OSError) and cause.errno:
            return os.strerror(cause.errno)
        cause = cause.exceptions[0] if isinstance(cause, ExceptionGroup) else cause.__cause__ or cause.__context__
    if isinstance(error, httpx.RemoteProtocolError):
        return "its answer broke off or is malformed"
    return type(error).__name__


async def read_at_most(response: httpx.Response, max_bytes: int) -> bytes | None:
    """The body as it was sent, not unpacked, or None if it is longer."""
    body = bytearray()
    async for piece in response.aiter_raw():
        body += piece
        if len(body) > max_bytes:
            return None
    return bytes(body)


def status_of(response: httpx.Response) -> str:
    return f"{response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}".strip()


def retry_after(response: httpx.Response) -> float:
    """The seconds that the answer asks to wait, or 0."""
    given = response.headers.get("retry-after", "").strip()
    seconds = float(given) if given.isdecimal() else _seconds_until(given)
    return min(max(seconds, 0), _LONGEST_RETRY_AFTER)


def _seconds_until(date: str) -> float:
    try:
        moment = parsedate_to_datetime(date)
    except (ValueError, OverflowError):
        return 0
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time()
