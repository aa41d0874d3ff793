"""Middleware for a service behind a proxy, which may end TLS and may offer it under a path."""

import re

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_ORIGIN = re.compile(rb"https?://[^/]*(?=/[^/\\]|/$)")


class UnderRootPath:
    """Routes see the prefix whether or not the proxy strips it, and each `Location` is a path that starts with it."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        if self._root:
            self._add_prefix(scope)

        async def send_with_location(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    (name, self._as_seen_outside(value) if name == b"location" else value)
                    for name, value in message["headers"]
                ]
            await send(message)

        return await self._app(scope, receive, send_with_location)

    def _add_prefix(self, scope: Scope) -> None:
        scope["root_path"] = self._root
        if not f"{scope['path']}/".startswith(f"{self._root}/"):
            scope["path"] = self._root + scope["path"]
            scope["raw_path"] = self._root.encode() + scope["raw_path"]

    def _as_seen_outside(self, location: bytes) -> bytes:
        # The router's redirects have the prefix, but also a scheme and a host that only the proxy may know.
        origin = _ORIGIN.match(location)
        if origin:
            return location[origin.end() :]
        return self._root.encode() + location if location.startswith(b"/") else location


def path_within(scope: Scope) -> str:
    """The request's path without the prefix."""
    path: str = scope["path"]
    return path.removeprefix(scope.get("root_path", "")) or "/"
