"""The web page: the files of `web/`, served as they are."""

from pathlib import Path
from urllib.parse import urlsplit

from fastapi import FastAPI
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.responses import Response
from starlette.types import Scope

from worker.runtime.settings import Settings

_FOLDER = Path(__file__).parents[1] / "web"


class _Files(StaticFiles):
    def __init__(self, headers: dict[str, str]) -> None:
        super().__init__(directory=_FOLDER, follow_symlink=True)  # example.zip is a link, in a checkout
        self._headers = headers

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(self._headers)
        return response


def serve_page(app: FastAPI, settings: Settings) -> None:
    headers = {
        "Content-Security-Policy": _policy(settings.tile_url),
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-cache",  # or a browser could mix the modules of two versions
    }

    @app.get("/", include_in_schema=False)
    async def page() -> FileResponse:
        return FileResponse(_FOLDER / "index.html", headers=headers)

    @app.get("/static/base-map.json", include_in_schema=False)
    async def base_map() -> JSONResponse:
        return JSONResponse({"url": settings.tile_url, "attribution": settings.tile_attribution}, headers=headers)

    app.mount("/static", _Files(headers))


def _policy(tile_url: str) -> str:
    policy = "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"
    if not tile_url:
        return policy
    tiles = urlsplit(tile_url)
    return f"{policy}; img-src 'self' {tiles.scheme}://{tiles.netloc}"
