"""A route's query string, read as one pydantic model.

FastAPI can do that itself, but it walks over every field in Python first, which costs a cached query a fifth of its
time. So the model reads the string in one call, and FastAPI is only told of the parameters for its OpenAPI document.
"""

from collections.abc import Callable
from functools import cache, wraps
from inspect import iscoroutinefunction, signature
from typing import Any, get_args, get_origin

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ValidationError

from solver.runtime.errors import Fault, InputError, shown


def given_its_query(endpoint: Callable[..., Any], model: type[BaseModel]) -> Callable[..., Any]:
    """An endpoint that takes `request` and `query`, as one that takes no `query`."""

    def call(request: Request, **others: Any) -> Any:
        return endpoint(request=request, query=_read(request, model), **others)

    async def call_and_wait(request: Request, **others: Any) -> Any:
        return await call(request, **others)

    wrapper: Any = wraps(endpoint)(call_and_wait if iscoroutinefunction(endpoint) else call)
    own = signature(endpoint)
    wrapper.__signature__ = own.replace(parameters=[each for each in own.parameters.values() if each.name != "query"])
    return wrapper  # type: ignore[no-any-return]


def parameters_of(model: type[BaseModel]) -> list[dict[str, Any]]:
    """Its fields as OpenAPI's parameters."""
    described = model.model_json_schema()
    parameters = []
    for name, field in described["properties"].items():
        schema = {key: value for key, value in field.items() if value is not None}
        parameter = {"name": name, "in": "query", "required": name in described.get("required", ()), "schema": schema}
        parameters.append(parameter | {key: schema[key] for key in schema.keys() & {"description"}})
    return parameters


def refuse_unknown_or_repeated(request: Request, model: type[BaseModel] | None) -> None:
    repeatable = {} if model is None else _repeatable(model)
    is_lenient = model is not None and model.model_config.get("extra") == "ignore"
    seen = set()
    for name, _ in request.query_params.multi_items():
        if name not in repeatable and is_lenient:
            continue
        if name not in repeatable:
            known = f"It takes {', '.join(repeatable)}." if repeatable else "It takes none."
            fault = Fault(f"query parameter {name[:60]}", "is not known")
            raise InputError(f"This route has no parameter {shown(name)}. {known}", [fault])
        if name in seen and not repeatable[name]:
            raise InputError(f"Give `{name}` once.", [Fault(f"query parameter {name}", "is repeated")])
        seen.add(name)


def _read(request: Request, model: type[BaseModel]) -> BaseModel:
    given, lists = request.query_params, _lists(model)
    values = {name: given.getlist(name) if name in lists else given[name] for name in given}
    if len(values) < len(given.multi_items()):  # some options are a number, and a list only when repeated
        values |= {name: several for name in values if len(several := given.getlist(name)) > 1}
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise RequestValidationError([item | {"loc": ("query", *item["loc"])} for item in error.errors()]) from error


@cache
def _repeatable(model: type[BaseModel]) -> dict[str, bool]:
    """By parameter, whether it may be a list."""
    return {field.alias or name: _may_be_list(field.annotation) for name, field in model.model_fields.items()}


def _may_be_list(annotation: Any) -> bool:
    return get_origin(annotation) is list or any(map(_may_be_list, get_args(annotation)))


@cache
def _lists(model: type[BaseModel]) -> set[str]:
    return {field.alias or name for name, field in model.model_fields.items() if get_origin(field.annotation) is list}
