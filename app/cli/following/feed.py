"""Fetching a publisher's message."""

from typing import NamedTuple

import httpx

from app.cli.following.exchanges import Failure, exchange, is_loopback, new_client, read_at_most, retry_after, status_of

_MOST_REDIRECTS = 5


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
        self._etag: bytes | None = None

    async def fetch(self) -> Message:
        """The message that the publisher has now, which may be the same as last time."""
        async with exchange("The feed", self._timeout):
            url, is_trusted = self._url, True
            for _ in range(_MOST_REDIRECTS + 1):
                headers = self._headers.copy() if is_trusted else httpx.Headers()
                if self._etag:
                    headers.update({b"If-None-Match": self._etag})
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
        self._message = Message(body, is_gzipped=encoding in ("gzip", "x-gzip"))
        self._etag = next((value for name, value in response.headers.raw if name.lower() == b"etag"), None)
        return self._message


def _is_same_server(old: httpx.URL, new: httpx.URL) -> bool:
    is_upgrade = (old.scheme, new.scheme, old.port) == ("http", "https", None)
    return (old.host, old.port) == (new.host, new.port) and (old.scheme == new.scheme or is_upgrade)
