"""HEAD for every route that takes GET, and the list of a path's methods."""

from starlette.routing import Match
from starlette.types import ASGIApp, Receive, Scope, Send

_IS_HEAD = "apnp.is_head"
_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


class HeadAsGet:
    """The routes see a GET. The server keeps the first scope, and so sends no body."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "HEAD":
            return await self._app(scope, receive, send)
        as_get = {**scope, "method": "GET", _IS_HEAD: True}
        try:
            return await self._app(as_get, receive, send)
        finally:
            scope["route"] = as_get.get("route")  # the metrics go by its name


def is_head(scope: Scope) -> bool:
    return _IS_HEAD in scope


def allowed_methods(scope: Scope) -> list[str]:
    """The router alone would name only those of the first route with this path."""
    if "app_root_path" in scope:  # within a mounted folder of files
        return ["GET", "HEAD"]
    allowed = [method for method in _METHODS if _has_route(scope, method)]
    if "GET" in allowed:
        allowed.insert(1, "HEAD")
    return allowed


def _has_route(scope: Scope, method: str) -> bool:
    asked = {"type": "http", "method": method, "path": scope["path"], "root_path": scope.get("root_path", "")}
    return any(route.matches({**asked, "headers": []})[0] == Match.FULL for route in scope["app"].routes)
