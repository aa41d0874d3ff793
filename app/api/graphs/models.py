"""Requests about graphs, and the records of uploaded ones."""

from typing import Annotated, ClassVar

from pydantic import Field
from typing_extensions import TypedDict

from app.api.common.job_models import JobView, UploadQuery
from app.api.common.option_models import with_options
from app.http.models import Created, PageQuery, Question, WholeListQuery, example
from solver.files.envelopes import Id
from solver.graphs.model.options import ONLY_IN_JOBS, GraphOptions, PathOptions
from solver.graphs.queries.facts import GraphFacts
from solver.runtime.options import NARROWING
from solver.runtime.schema import About

_SHORTEST = "Of the paths that attain the value, give one with the fewest edges."


@with_options(GraphOptions)
class GraphJobOptions(Question):
    model_config = example(strict=True, sources=["A"])


@with_options(GraphOptions, leave_out=(*NARROWING, *ONLY_IN_JOBS))
class GraphUploadQuery(UploadQuery):
    reading_fields: ClassVar[set[str]] = {"directed", "columns", "ends"}

    directed: bool | None = Field(None, description="Default: what the file says, and otherwise true.")
    columns: str | None = Field(
        None, description="From, to, weight and maybe duration, by header name or position: 2,3,1."
    )
    ends: bool = Field(False, description="The fourth column holds arrivals, though its name does not say so.")


@with_options(GraphOptions, leave_out=("algorithm", "threshold", *NARROWING, *ONLY_IN_JOBS))
class GraphQuery(Question):
    job_id: str | None = Field(None, description="Answer from this job, with its options and algorithm.")


class VerticesQuery(PageQuery):
    q: str = Field("", max_length=1000, description="Only the names that contain this, whatever its case.")


class SourceQuery(GraphQuery):
    source: str = Field(alias="from", examples=["A"])


class PairQuery(SourceQuery):
    to: str = Field(examples=["C"])


class PathQuery(PairQuery):
    shortest: bool = Field(False, description=_SHORTEST)


class ReachableQuery(WholeListQuery, SourceQuery):
    pass


class PairsRequest(GraphQuery):
    pairs: list[tuple[Id, Id]] = Field(examples=[[["A", "C"]]], fail_fast=True)
    paths: bool = False
    shortest: bool = Field(False, description=_SHORTEST)


class _Named(TypedDict):
    id: Annotated[str, About(example="9c1185a5c5e9fc54612808977ee8f548")]
    name: str | None


class Graph(_Named, GraphFacts):
    pass


class UploadedGraph(Graph):
    job: JobView | None


class ListedGraph(Graph):
    created: Created


class GraphList(TypedDict):
    items: list[ListedGraph]
    total: int


class VertexList(TypedDict):
    items: Annotated[list[str], About(example=["A", "B", "C", "D"])]
    total: int


@with_options(PathOptions, leave_out=("algorithm", "threshold", *NARROWING, *ONLY_IN_JOBS))
class PathsQuery(GraphQuery):
    pass
