"""The FastAPI application, and the server that runs it."""

import asyncio
import socket
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version

import uvicorn
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline
from redis import RedisError
from starlette.middleware.gzip import GZipMiddleware

from app.api.aliases import router as aliases
from app.api.demand import router as demand
from app.api.graphs import queries as graph_queries
from app.api.graphs import uploads as graphs
from app.api.jobs import router as jobs
from app.api.motis import router as motis
from app.api.operations import router as operations
from app.api.points import router as points
from app.api.timetables import journeys, live, runs, stations, travel_times
from app.api.timetables import routes as lines
from app.api.timetables import uploads as timetables
from app.http.access import Gate
from app.http.downloads import CapDownloads
from app.http.methods import HeadAsGet
from app.http.observing import Observer
from app.http.openapi import complete_openapi
from app.http.page import serve_page
from app.http.problems import handle_problems
from app.http.proxies import UnderRootPath
from app.http.send_timeout import protocol_with_send_timeout
from app.runtime.callers import NoteCaller
from app.runtime.services import Services
from worker.backend import Backend
from worker.runtime.heartbeat import every_heartbeat
from worker.runtime.settings import Settings
from worker.runtime.start_up import resume_collection

_DESCRIPTION = """Upload a graph or a timetable, poll its job, and ask for OPT(i,j), paths and journeys.

A non-decreasing path uses edges whose weights never fall. OPT(i,j) is the least last weight of such a
path from i to j. With times as weights, it is the earliest arrival."""
_PACKED_TYPES = ("application/zip", "application/vnd.apache.parquet")
_GRACE_SECONDS = 5
_LAST_WORD_SECONDS = 1
_REDIS_THREADS = 64  # they only wait, and all may be stuck on a frozen server for its timeout


def create_app(settings: Settings, closing: Callable[[], bool] = bool) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_REDIS_THREADS))
        services = app.state.services = Services(settings, closing)
        parser = services.parsers.start()
        if not services.compiling.is_under_way:  # a first start waits for nothing
            await asyncio.gather(asyncio.wrap_future(parser), asyncio.to_thread(services.compiling.load_common_parts))
        await asyncio.to_thread(services.open_store, upgrade=False)
        resume_collection()
        with (
            services.compiling.running(),
            every_heartbeat(services.keep_house),
            services.preparer.running(lambda: services.obstacle is None),
        ):
            yield
        await services.close()

    app = FastAPIOffline(
        title="apnp",
        version=version("apnp"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        # Otherwise FastAPI looks for OpenTelemetry at each request.
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    app.state.settings = settings
    queries = graph_queries, travel_times, journeys, stations, runs, lines
    for module in operations, *queries, graphs, timetables, points, demand, live, jobs, aliases, motis:
        app.include_router(module.router)
    serve_page(app, settings)
    handle_problems(app)
    _add_middleware(app, settings)
    complete_openapi(app)
    return app


def run_api(settings: Settings, listener: socket.socket) -> None:
    with suppress(RedisError):  # without a store it still serves, and /ready says what is missing
        Backend(settings).connections.check_format()
    app = create_app(settings, lambda: server.should_exit)
    config = uvicorn.Config(
        app,
        http=protocol_with_send_timeout(settings.max_send_pause_seconds),
        log_config=None,
        access_log=False,
        proxy_headers=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
        ws="none",
    )
    server: uvicorn.Server = _Server(config)
    server.run([listener])


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn cancels the requests that outlast the grace, but would exit before they have told their clients."""
        await super().shutdown(sockets)
        if self.server_state.tasks:
            await asyncio.wait(self.server_state.tasks, timeout=_LAST_WORD_SECONDS)


def _add_middleware(app: FastAPI, settings: Settings) -> None:
    """Each wraps those before it."""
    app.add_middleware(NoteCaller)
    app.add_middleware(GZipMiddleware, minimum_size=4096, compresslevel=1, exclude_content_types=_PACKED_TYPES)
    app.add_middleware(CapDownloads, max_downloads=settings.max_downloads)
    app.add_middleware(HeadAsGet)
    app.add_middleware(Gate, settings=settings)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["Location", "Retry-After", "Content-Disposition", "X-Request-Id", "X-Warnings"],
        )
    app.add_middleware(UnderRootPath, root_path=settings.root_path)
    app.add_middleware(Observer)
