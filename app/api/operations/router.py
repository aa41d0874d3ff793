"""Health, readiness and metrics."""

from typing import Literal

from fastapi import Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import Field
from redis import RedisError

from app.http.models import Answer
from app.http.routing import new_router
from app.runtime.metrics import render_metrics
from app.runtime.services import services_of
from worker.runtime.errors import UnavailableError
from worker.warm_up import PARTS

router = new_router("", "operations")


class CompilingProgress(Answer):
    done: int = Field(description="How many parts of the solver are compiled.", examples=[3])
    total: int = Field(description="How many there are.", examples=[10])


class Health(Answer):
    status: Literal["ok"] = "ok"
    compiling: CompilingProgress | None = Field(
        description="Null, except during a first start. A request may then wait for the kernels that it needs."
    )


class Readiness(Health):
    workers: int = Field(examples=[2])
    cache: bool = Field(description="Whether all of the cache answers. Queries are right without it, only slower.")


@router.get("/health")
async def health(request: Request) -> Health:
    """200 while the process lives."""
    return Health(compiling=_progress(request))


@router.get("/ready")
def ready(request: Request) -> Readiness:
    """200 once the store answers and is up to date, and a worker is up."""
    backend = services_of(request).backend
    backend.connections.check_format()
    workers = backend.worker_count()
    if not workers:
        raise UnavailableError("No worker is up. Start one with `apnp worker`.")
    try:
        cache = backend.connections.cache.is_up()
    except RedisError:
        cache = False
    return Readiness(workers=workers, cache=cache, compiling=_progress(request))


def _progress(request: Request) -> CompilingProgress | None:
    compiling = request.app.state.services.compiling
    return CompilingProgress(done=compiling.parts_done(), total=len(PARTS)) if compiling.is_under_way else None


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> PlainTextResponse:
    """Prometheus text."""
    backend = request.app.state.services.backend  # whether or not the store is open
    return PlainTextResponse(render_metrics(backend), media_type=CONTENT_TYPE_LATEST)
