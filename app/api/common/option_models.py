"""Request models derived from the solver's types of options, and the way back."""

from collections.abc import Callable, Collection, Sequence
from functools import cache, partial, reduce
from operator import or_
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, cast, get_args, get_origin

from pydantic import BaseModel, Field, StrictFloat, StrictInt, StrictStr, ValidationError, WrapValidator, create_model
from pydantic_core import PydanticCustomError
from pydantic_core.core_schema import nullable_schema

from solver.files.envelopes import Id
from solver.runtime.options import Declared, Options, declared

Model = TypeVar("Model", bound=BaseModel)
SomeOptions = TypeVar("SomeOptions", bound=Options)

_STRICT = {str: StrictStr, int: StrictInt, float: StrictFloat}


def with_options(options: type, leave_out: Collection[str] = ()) -> Callable[[type[Model]], type[Model]]:
    """A class decorator that gives a query or a body a field for each option, with its range and its help.

        @with_options(GraphOptions, leave_out=NARROWING)
        class GraphUploadQuery(UploadQuery): ...

    A field that the model has already is kept as it is.
    """
    if unknown := set(leave_out) - {field.name for field in declared(options)}:
        raise TypeError(f"{options.__name__} has no option {sorted(unknown)} to leave out.")

    def add_fields(model: type[Model]) -> type[Model]:
        skipped = {*leave_out, *model.model_fields}
        fields = {field.name: _model_field(field) for field in declared(options) if field.name not in skipped}
        return create_model(
            model.__name__, __base__=model, __module__=model.__module__, __doc__=model.__doc__, **fields
        )

    return add_fields


def options_from(request: BaseModel, options: type[SomeOptions], **overrides: Any) -> SomeOptions:
    """The options in a parsed query or body. Those that its model lacks keep their defaults."""
    parsed = request.__dict__
    values = {name: parsed[name] for name in _shared_names(type(request), cast(type, options))}
    return options(**(values | overrides))


@cache
def _shared_names(model: type, options: type) -> list[str]:
    assert issubclass(model, BaseModel)
    return [field.name for field in declared(options) if field.name in model.model_fields]


class _OrNull:
    """Lets a list be null while its field's type stays a list, which is how a route knows that it may be repeated."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return nullable_schema(handler(source))


def _model_field(field: Declared) -> Any:
    option = field.option
    default = list(field.default) if isinstance(field.default, tuple) else field.default
    if option.several:
        one: Any = Annotated[int, Field(ge=option.least, le=option.most)]
        several = Annotated[list[one], Field(min_length=1, max_length=option.several)]
        wanted = f"must be a whole number from {option.least} to {option.most}, or a list of up to {option.several}"
        either = Annotated[one | several | None, WrapValidator(partial(_with_one_error, wanted))]
        return either, Field(default, description=option.help)
    return _parsed_type(field.type), Field(default, ge=option.least, le=option.most, description=option.help)


def _with_one_error(message: str, value: Any, parse: Callable[[Any], Any]) -> Any:
    """pydantic would list what is wrong with the value as each member of a union."""
    try:
        return parse(value)
    except ValidationError as error:
        raise PydanticCustomError("one_or_several", "Input {wanted}", {"wanted": message}) from error


def _parsed_type(written: Any) -> Any:
    """The type that pydantic is to read an option as."""
    origin = get_origin(written)
    if origin in (Sequence, list, tuple):
        item = get_args(written)[0]
        return list[Id if item == str | int else item]  # type: ignore[misc]
    if origin not in (Union, UnionType):
        return written
    members = [_parsed_type(member) for member in get_args(written)]
    if get_origin(members[0]) is list and members[1:] == [NoneType]:
        return Annotated[members[0], _OrNull()]
    if str in members and (int in members or float in members):
        # Text and numbers mean different things here, so neither is turned into the other, nor `true` into 1.
        members = [_STRICT.get(member, member) for member in members]
    return reduce(or_, members)
