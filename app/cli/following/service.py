"""Handing a message to the service."""

import json
from typing import Any

import httpx

from app.cli.following.exchanges import Failure, exchange, is_loopback, new_client, read_at_most, retry_after, status_of
from app.cli.following.feed import Message

_LARGEST_ANSWER = 4 << 20
_LONGEST_DETAIL = 500
_KEY_HINT = "Set APNP_FOLLOW_KEY to a key that may write."
_ADDRESS_HINT = "Check --to."
_HINTS = {401: _KEY_HINT, 403: _KEY_HINT} | dict.fromkeys((301, 302, 307, 308, 404, 405), _ADDRESS_HINT)


class Service:
    def __init__(self, url: httpx.URL, key: str | None, timeout: float) -> None:
        self.host = url.host
        self._url = url
        self._timeout = timeout
        # A proxy can read plain HTTP, and so the key.
        self._client = new_client("identity", may_use_proxy=url.scheme == "https" and not is_loopback(url))
        self._has_accepted = False
        if key:
            self._client.headers["Authorization"] = f"Bearer {key}"

    async def send(self, message: Message) -> str:
        """What the service made of it, in words."""
        headers = {"Content-Type": "application/octet-stream"}
        if message.is_gzipped:
            headers["Content-Encoding"] = "gzip"
        async with (
            exchange("The service", self._timeout),
            self._client.stream("PUT", self._url, content=message.body, headers=headers) as response,
        ):
            answer = _json_object(await read_at_most(response, _LARGEST_ANSWER))
        if not response.is_success:
            raise self._refusal(response, answer)
        if "applied" not in answer:
            raise Failure(f"The answer to the message is not this service's. {_ADDRESS_HINT}")
        self._has_accepted = True
        counts = ", ".join(f"{name} {answer.get(name)}" for name in ("applied", "ignored", "alerts"))
        return f"{counts}, but the feed is frozen and the source has lapsed" if answer.get("lapsed") else counts

    def _refusal(self, response: httpx.Response, problem: dict[str, Any]) -> Failure:
        hint = _HINTS.get(response.status_code, "")
        detail = str(problem.get("detail", ""))[:_LONGEST_DETAIL]
        text = " ".join(filter(None, [f"The service answered {status_of(response)}.", detail, hint]))
        # A wrong address or key is best told at the start. Later on it may be a passing change at the service.
        return Failure(text, retry_after(response), is_final=bool(hint) and not self._has_accepted)


def _json_object(body: bytes | None) -> dict[str, Any]:
    try:
        content = json.loads(body or b"")
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}
