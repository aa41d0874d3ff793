"""What FastAPI cannot put into the OpenAPI document by itself."""

from typing import Any

from fastapi import FastAPI

from app.http.file_schemas import ANY_BYTES, NAMED_SCHEMAS
from app.http.problems import ProblemDetails


def complete_openapi(app: FastAPI) -> None:
    """Adds the schemas that routes only refer to, and the keys that middleware checks."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        problem = ProblemDetails.model_json_schema(ref_template="#/components/schemas/{model}")
        document["components"]["schemas"] |= problem.pop("$defs") | {ProblemDetails.__name__: problem} | NAMED_SCHEMAS
        document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"key": []}, {}]
        for path in document["paths"].values():
            for operation in path.values():
                _put_bytes_first(operation["responses"].get("200", {}))
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _put_bytes_first(answer: dict[str, Any]) -> None:
    """openapi-python-client reads every format as the first one listed, and would parse a CSV file as JSON."""
    if ANY_BYTES in answer.get("content", {}):
        answer["content"] = {ANY_BYTES: answer["content"][ANY_BYTES]} | answer["content"]
