"""How OpenAPI describes the files that routes read and send themselves, so that generated clients handle them."""

from types import UnionType
from typing import Any

ANY_BYTES = "application/octet-stream"
JSON = "application/json"
GEOJSON = "application/geo+json"
MEDIA_TYPES = {
    "json": JSON,
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "npz": "application/zip",
    "geojson": GEOJSON,
    "gpkg": "application/geopackage+sqlite3",
}
BYTES = {"type": "string", "format": "binary"}
NAMED_SCHEMAS = {"Bytes": BYTES}

# As a JSON Schema this equals `Bytes`, since `properties` says nothing about a string. But openapi-typescript makes
# every string a `string`, and takes a Blob only if it is also told a shape that a Blob has.
UPLOADED_BYTES = {
    "description": "A file's bytes. In JavaScript, a Blob or a File.",
    "anyOf": [{"$ref": "#/components/schemas/Bytes"}],
    "format": "binary",
    "contentMediaType": ANY_BYTES,
    "properties": {"size": {"type": "number"}, "type": {"type": "string"}},
    "required": ["size", "type"],
}


def download(*media_types: str, json: type | UnionType | None = None) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that answers with a file of one of these types. `json` is the model of its JSON.

        @router.get("/matrix", response_class=StreamingResponse, responses=download("text/csv", json=Matrix))

    A route with a `response_model` leaves `json` out. One that only sends JSON or GeoJSON needs no more than a model.
    """
    others = [media_type for media_type in media_types if media_type != JSON]
    content = {ANY_BYTES: {"schema": BYTES}} | {media_type: {"schema": _schema_of(media_type)} for media_type in others}
    description = f"The file, labelled with its own media type. `{ANY_BYTES}` stands for any of them, as plain bytes."
    answer = {"description": description, "content": content}
    return {200: answer if json is None else answer | {"model": json}}


def or_geojson() -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that may send GeoJSON in place of its `response_model`."""
    return {200: {"content": {GEOJSON: {"schema": _schema_of(GEOJSON)}}}}


def _schema_of(media_type: str) -> dict[str, Any]:
    if media_type.startswith("text/"):
        return {"type": "string"}
    return {"type": "object", "additionalProperties": True} if media_type.endswith("+json") else BYTES
