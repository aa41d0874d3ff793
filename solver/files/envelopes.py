"""The outer shape of JSON uploads, checked by pydantic.

Long lists are checked as columns instead: a model for each edge costs five seconds a million.
"""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from solver.runtime.errors import Fault, InputError, shown


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


Id = Annotated[str, BeforeValidator(_number_as_text, json_schema_input_type=str | int)]
"""An id or a name, which JSON may give as a whole number."""


class Envelope(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class GraphEnvelope(Envelope):
    edges: Annotated[
        list[Any],
        Field(description="Each is [from, to, weight] or an object with those keys, or [from, to, weight, duration]."),
    ]
    directed: bool | None = None
    vertices: Annotated[list[Any], Field(description="Adds vertices without edges.")] = []
    vertex_weights: Annotated[dict[str, Any] | None, Field(description="With this, edges are [from, to].")] = None


class NodeLinkEnvelope(Envelope):
    """What `networkx.node_link_data` writes."""

    nodes: list[Any]
    edges: list[Any] | None = None
    links: list[Any] | None = None
    directed: bool | None = None
    multigraph: bool = False
    graph: Any = None


class ConnectionsEnvelope(Envelope):
    connections: Annotated[list[Any], Field(description="Objects with from, to, departure, arrival and maybe trip.")]
    stations: Annotated[list[Any], Field(description="Objects with id, and maybe name, lat, lon, min_transfer.")] = []


Model = TypeVar("Model", bound=Envelope)


def validate(model: type[Model], document: Any) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        faults = [Fault(".".join(map(str, item["loc"])) or "body", item["msg"]) for item in error.errors()]
        fields = ", ".join(model.model_fields)
        unknown = [item["loc"][0] for item in error.errors() if item["type"] == "extra_forbidden"]
        cause = f"The key {shown(unknown[0])} is not known. " if unknown else ""
        raise InputError(f"{cause}The JSON must be an object with the fields {fields}.", faults) from error
