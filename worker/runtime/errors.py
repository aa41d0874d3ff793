"""What can go wrong in the service, each with its HTTP status and problem type."""

from dataclasses import asdict
from typing import Any, ClassVar

from redis import exceptions as redis_errors

from solver.runtime.errors import AmbiguousNameError, InputError, LimitError, RemedyCode, UnknownNameError


class ServiceError(Exception):
    status: ClassVar[int] = 500
    slug: ClassVar[str] = "internal-error"


class UnknownIdError(ServiceError):
    status, slug = 404, "unknown-id"


class StalledError(ServiceError):
    status, slug = 408, "stalled"


class WrongStateError(ServiceError):
    status, slug = 409, "wrong-state"


class BusyError(ServiceError):
    status, slug = 429, "busy"


class UnavailableError(ServiceError):
    status, slug = 503, "unavailable"


class NewerFormatError(ServiceError):
    status, slug = 503, "newer-format"


class UnfitServerError(UnavailableError):
    """A Redis server answers, but cannot be used as it is. Waiting does not help."""


class StoreFullError(ServiceError):
    status, slug = 507, "store-full"
    detail = (
        "The store is full. Delete uploads that you no longer need, "
        "purge jobs with DELETE /v1/jobs/{id}?purge=true, or give it more memory."
    )

    def __init__(self, *_: object) -> None:
        super().__init__(self.detail)


class DiskFullError(StoreFullError):
    detail = (
        "The disk is too full to store this (APNP_MIN_FREE_DISK_BYTES). Delete uploads that you no longer need, "
        "purge jobs with DELETE /v1/jobs/{id}?purge=true, or free space on the disk."
    )


REFUSALS = (redis_errors.AuthenticationError, redis_errors.NoPermissionError)
EXPECTED = (ServiceError, InputError, UnknownNameError, redis_errors.RedisError)

API_ADVICE: dict[RemedyCode, str | None] = {
    "empty-file": "With curl, send it as --data-binary @FILE.",
    "damaged-file": "With curl, send it as --data-binary @FILE.",
    "line-ends-lost": "curl -d strips line ends: send the file with --data-binary @FILE instead.",
    "needs-columns": (
        "Choose from, to and weight with `columns`, by header name or by position from 1, as in columns=1,2,3."
    ),
    "is-timetable": "Send it to /v1/timetables.",
    "is-points": "Send them to /v1/points, or name an edge's three `columns`.",
    "is-demand": "Send it to /v1/demand, or name an edge's three `columns`.",
    "maybe-graph": "If this is a graph, send it to /v1/graphs.",
    "past-limit": "Send less, or raise APNP_{limit}.",
}


def problem(status: int, slug: str, detail: str, **members: Any) -> dict[str, Any]:
    """An RFC 9457 problem object."""
    title = slug.replace("-", " ").capitalize()
    return {"type": f"/problems/{slug}", "title": title, "status": status, "detail": detail, **members}


def problem_of(error: BaseException) -> dict[str, Any]:
    if isinstance(error, redis_errors.RedisError):
        error = _from_redis(error)
    if isinstance(error, ServiceError):
        return problem(error.status, error.slug, str(error))
    if isinstance(error, InputError):
        return _problem_of_input(error)
    if isinstance(error, UnknownNameError):
        return problem(404, f"unknown-{error.noun}", str(error), candidates=error.candidates)
    if isinstance(error, MemoryError):
        return problem(413, "out-of-memory", "The work needed more memory than there is. Send or ask for less.")
    return problem(500, "internal-error", "Something went wrong in the service. Its log has the cause.")


def _problem_of_input(error: InputError) -> dict[str, Any]:
    """Where `detail` ends in advice for callers of the API, `cause` and `remedy` let a page word its own."""
    detail = error.advised(API_ADVICE)
    members = {"cause": error.detail, "remedy": asdict(error.remedy)} if error.remedy else {}
    if isinstance(error, LimitError):
        return problem(413, "past-limit", detail, **members)
    if isinstance(error, AmbiguousNameError):
        return problem(422, "ambiguous-station", detail, candidates=error.candidates, **members)
    return problem(422, "bad-input", detail, errors=list(map(asdict, error.faults)), **members)


def refused_by_redis(error: redis_errors.RedisError, setting: str) -> UnfitServerError:
    if isinstance(error, redis_errors.NoPermissionError):
        return UnfitServerError(f"The Redis user of {setting} lacks a permission. Allow it every command and key.")
    return UnfitServerError(f"Redis refused the password or user name in {setting}: it is wrong or missing.")


def _from_redis(error: redis_errors.RedisError) -> ServiceError:
    if isinstance(error, redis_errors.OutOfMemoryError) or "maxmemory" in str(error):
        return StoreFullError()
    if "No space" in str(error):
        return DiskFullError()
    if isinstance(error, REFUSALS):
        return refused_by_redis(error, "APNP_REDIS_URL")
    return UnavailableError("Redis is out of reach. Try again shortly.")
