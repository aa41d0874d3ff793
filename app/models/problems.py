"""What an error looks like, as an answer or in a failed job."""

from typing import Any

from pydantic import BaseModel, Field

from app.models.shared import Answer
from solver.errors import Remedy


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
        default=[], description="The stations that may be meant, each with id, name, lat, lon, modes and lines."
    )
    cause: str | None = Field(default=None, description="With `remedy`: `detail` without its advice for the API.")
    remedy: Remedy | None = Field(default=None, description="Lets a frontend word its own advice.")
