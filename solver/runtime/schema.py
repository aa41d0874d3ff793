"""Notes on the fields of answers.

An answer is a plain dict, typed once as a `TypedDict`. The library returns it, and the API sends it and
derives its OpenAPI schema from the type. These notes add to that schema without importing pydantic.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.runtime import errors


@dataclass(frozen=True, eq=False)  # hashed by identity, since an example may be a list
class About:
    """What a field means, and an example of it."""

    description: str = ""
    example: Any = None

    def __get_pydantic_json_schema__(self, core_schema: Any, handler: Any) -> dict[str, Any]:
        schema = dict(handler(core_schema))
        if self.description:
            schema["description"] = self.description
        if self.example is not None:
            schema["examples"] = [self.example]
        return schema


@dataclass(frozen=True)
class ToldApartBy:
    """The field that says which member of a union a dict is."""

    field: str

    def __get_pydantic_core_schema__(self, union: Any, handler: Any) -> Any:
        from pydantic import Discriminator

        return handler.generate_schema(Annotated[union, Discriminator(self.field)])


Time = Annotated[
    str | int, About("ISO 8601 for a feed; for a connection list, as its file.", "2030-05-06T08:00:00+02:00")
]
Weight = Annotated[int | float | str, About("In the upload's own type of weight or time.")]


class Notice(TypedDict):
    """A warning."""

    code: Annotated[str, About(example="title-skipped")]
    message: str
    count: int
    examples: list[str]


def listed_warnings(warnings: Iterable[errors.Notice]) -> list[Notice]:
    return [
        Notice(code=warning.code, message=warning.message, count=warning.count, examples=list(warning.examples))
        for warning in warnings
    ]
