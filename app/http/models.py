"""Models that all routes share."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from solver.runtime.schema import Notice

Offset = Annotated[int, Field(ge=0, le=2**31)]
Limit = Annotated[int, Field(ge=0, le=2**31)]
Created = Annotated[datetime, Field(description="When it was first stored.", examples=["2030-05-06T06:00:00Z"])]


class Question(BaseModel):
    """Query parameters or a body. An unknown field is refused, so that a typo changes no answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Answer(BaseModel):
    model_config = ConfigDict(validate_by_name=True, json_schema_serialization_defaults_required=True)


class RarelyWarned(BaseModel):
    """A result that is the same as the library's file, unless the service has something to add."""

    warnings: list[Notice] = Field([], description="Left out if there are none.")


def example(**fields: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [fields]})


class PageQuery(Question):
    limit: Limit = 1000
    offset: Offset = 0


class WholeListQuery(Question):
    limit: Limit | None = None
    offset: Offset = 0
