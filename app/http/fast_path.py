"""Which routes may be answered without FastAPI's own handler."""

from collections.abc import Callable
from dataclasses import replace
from inspect import getclosurevars, iscoroutinefunction
from typing import Any

from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from typing_extensions import is_typeddict


def may_skip_fastapi(route: APIRoute, handler: Callable[..., Any]) -> bool:
    """Whether the endpoint takes only `request`, `query` and path segments, and its answer is sent as it is.

    This lists what is allowed, so anything else, even a feature of a later FastAPI, goes to `handler`.
    """
    # `route.dependant` lacks the dependencies of the app and of `include_router`. The handler holds them all.
    dependant = getclosurevars(handler).nonlocals.get("dependant")
    if not isinstance(dependant, Dependant):
        return False
    is_async_get = route.methods == {"GET"} and iscoroutinefunction(route.endpoint)
    return is_async_get and _takes_plain_parameters(dependant) and _answers_plainly(route)


def _takes_plain_parameters(dependant: Dependant) -> bool:
    others = replace(dependant, call=None, path=None, scope=None, path_params=[], query_params=[])
    if others != Dependant(request_param_name="request"):
        return False
    if [parameter.name for parameter in dependant.query_params] != ["query"]:
        return False
    if not _is_model(dependant.query_params[0].field_info):
        return False
    return all(_is_plain_text(segment.name, segment.field_info) for segment in dependant.path_params)


def _is_model(query: FieldInfo) -> bool:
    model = query.annotation
    return not query.metadata and isinstance(model, type) and issubclass(model, BaseModel)


def _is_plain_text(name: str, segment: FieldInfo) -> bool:
    return segment.annotation is str and not segment.metadata and segment.alias in (None, name)


def _answers_plainly(route: APIRoute) -> bool:
    model = route.response_model
    is_model = isinstance(model, type) and issubclass(model, BaseModel)
    filters = (
        route.response_model_include,
        route.response_model_exclude,
        route.response_model_exclude_unset,
        route.response_model_exclude_defaults,
        route.response_model_exclude_none,
        not route.response_model_by_alias,
    )
    return (is_model or is_typeddict(model)) and route.status_code in (None, 200) and not any(filters)
