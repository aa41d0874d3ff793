"""Who is asking, for as long as a request is being answered."""

import asyncio
from contextvars import ContextVar
from dataclasses import dataclass

from starlette.types import ASGIApp, Message, Receive, Scope, Send


@dataclass(slots=True)
class Caller:
    scope: Scope
    receive: Receive
    # What the request's work on threads has taken so far, on the clock and of a processor.
    seconds_worked: float = 0.0
    processor_seconds: float = 0.0

    @classmethod
    def nobody(cls) -> "Caller":
        """For work that the service does of its own accord. It never leaves."""
        return cls({"headers": []}, asyncio.Queue[Message]().get)

    @property
    def client(self) -> object:
        """Requests with the same key and from the same address count as one client's."""
        key = next((value for name, value in self.scope["headers"] if name == b"authorization"), None)
        address = self.scope.get("client") or [None]
        return key, address[0]

    async def leaves(self) -> None:
        """Returns when the client has gone. The request's body must have been read."""
        while (await self.receive())["type"] != "http.disconnect":
            pass


current_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


class NoteCaller:
    """Middleware that sets `current_caller`, so that no route has to pass it on."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            current_caller.set(Caller(scope, receive))
        await self._app(scope, receive, send)
