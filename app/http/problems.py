"""What an error looks like, as an answer or in a failed job. Every error becomes an RFC 9457 response here."""

import re
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import Scope

from app.http.methods import allowed_methods
from app.http.models import Answer
from solver.runtime.errors import MAX_FAULTS, Fault, InputError, Remedy
from worker.runtime.errors import EXPECTED, problem, problem_of


class FaultDetails(Answer):
    where: str = Field(examples=["line 7, column weight"])
    message: str = Field(examples=["'x' is not a number, as the others are"])


class ProblemDetails(BaseModel):
    """RFC 9457."""

    type: str = Field(examples=["/problems/bad-input"])
    title: str
    status: int
    detail: str
    errors: list[FaultDetails] = []
    candidates: list[dict[str, Any]] = Field(
        default=[], description="The stations that may be meant, with id, name, lat, lon, members, modes, lines."
    )
    cause: str | None = Field(default=None, description="With `remedy`: `detail` without its advice for the API.")
    remedy: Remedy | None = Field(default=None, description="Lets a frontend word its own advice.")
    error: str | None = Field(default=None, description="Under `motis`: `detail` again, where its clients look for it.")


MEDIA_TYPE = "application/problem+json"
_MOTIS = re.compile(r"/v1/timetables/[^/]+/motis/")
_HTTP_PROBLEMS = {
    404: ("unknown-route", "There is no such route. /docs lists them."),
    405: ("wrong-method", "This route does not take that method. /docs lists those that it does."),
}


def problem_response(scope: Scope, content: dict[str, Any], headers: Mapping[str, str] | None = None) -> JSONResponse:
    if _MOTIS.search(scope["path"]):
        content = {"error": content["detail"], **content}
    retry = {"Retry-After": "2"} if content["status"] in (429, 503) else {}
    return JSONResponse(content, content["status"], {**retry, **(headers or {})}, MEDIA_TYPE)


def handle_problems(app: FastAPI) -> None:
    for kind in (*EXPECTED, MemoryError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _respond)


async def _respond(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, HTTPException) and error.status_code in _HTTP_PROBLEMS:
        headers = {"Allow": ", ".join(allowed_methods(request.scope))} if error.status_code == 405 else error.headers
        return problem_response(request.scope, problem(error.status_code, *_HTTP_PROBLEMS[error.status_code]), headers)
    if isinstance(error, HTTPException) and error.status_code != 400:  # FastAPI's 400 is an unreadable body
        slug = HTTPStatus(error.status_code).name.lower().replace("_", "-")
        return problem_response(request.scope, problem(error.status_code, slug, str(error.detail)), error.headers)
    if isinstance(error, HTTPException):
        error = InputError("The request's body could not be read. Send it again, as UTF-8.")
    elif isinstance(error, RequestValidationError):
        faults = [Fault(_place(item["loc"]), item["msg"]) for item in error.errors()[:MAX_FAULTS]]
        error = InputError(f"Correct {faults[0].where} and try again: {faults[0].message}.", faults)
    return problem_response(request.scope, problem_of(error))


def _place(location: tuple[str | int, ...]) -> str:
    part, *path = location
    name = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
    return f"query parameter {name}" if part == "query" else name or str(part)
