"""Fetching a publisher's message."""

from typing import NamedTuple

import httpx

from app.cli.following.exchanges import Failure, exchange, is_loopback, new_client, read_at_most, retry_after, status_of

_MOST_REDIRECTS = 5
_CONDITIONS = {b"etag": b"If-None-Match", b"last-modified": b"If-Modified-Since"}


class Message(NamedTuple):
    body: bytes
    is_gzipped: bool  # it is passed on like that, and the service unpacks it within its limits


class Feed:
    def __init__(self, url: httpx.URL, headers: httpx.Headers, timeout: float, max_bytes: int) -> None:
        self.host = url.host
        self._url = url.copy_with(userinfo=b"")
        self._password = httpx.BasicAuth(url.username, url.password) if url.userinfo else None
        self._headers = headers
        self._timeout = timeout
        self._max_bytes = max_bytes
        self._client = new_client("gzip", may_use_proxy=not is_loopback(url))
        self._message: Message | None = None
        self._validators: dict[bytes, bytes] = {}  # by the header that sends each back
        self._stuck: set[tuple[bytes, bytes]] = set()

    async def fetch(self, whole: bool = False) -> Message:
        """The message that the publisher has now, which may be the same as last time. `whole` rules out a 304."""
        async with exchange("The feed", self._timeout):
            url, is_trusted = self._url, True
            for _ in range(_MOST_REDIRECTS + 1):
                headers = self._headers.copy() if is_trusted else httpx.Headers()
                if not whole:
                    headers.update(sorted(self._validators.items() - self._stuck))
                auth = self._password if is_trusted else None
                async with self._client.stream("GET", url, headers=headers, auth=auth) as response:
                    if response.next_request is None:
                        return await self._read(response)
                # Not left to httpx, which would take every header but Authorization along to another host.
                is_trusted = is_trusted and _is_same_server(url, response.next_request.url)
                url = response.next_request.url
            raise Failure(f"The feed redirected more than {_MOST_REDIRECTS} times.")

    async def _read(self, response: httpx.Response) -> Message:
        if response.status_code == httpx.codes.NOT_MODIFIED and self._message is not None:
            return self._message
        if response.status_code not in (httpx.codes.OK, httpx.codes.NON_AUTHORITATIVE_INFORMATION):
            raise Failure(f"The feed answered {status_of(response)}.", retry_after(response))
        body = await read_at_most(response, self._max_bytes)
        if body is None:
            raise Failure(f"The feed's message is larger than --max-bytes, {self._max_bytes:,}.")
        encoding = response.headers.get("content-encoding", "").strip().lower()
        message = Message(body, is_gzipped=encoding in ("gzip", "x-gzip"))
        given = {name.lower(): value for name, value in response.headers.raw}
        conditions = {condition: given[name] for name, condition in _CONDITIONS.items() if given.get(name)}
        # A value that stays while the message changes, such as a fixed date, would hide each change behind a 304.
        if message != self._message:
            self._stuck = self._validators.items() & conditions.items()
        self._message, self._validators = message, conditions
        return message


def _is_same_server(old: httpx.URL, new: httpx.URL) -> bool:
    is_upgrade = (old.scheme, new.scheme, old.port) == ("http", "https", None)
    return (old.host, old.port) == (new.host, new.port) and (old.scheme == new.scheme or is_upgrade)
