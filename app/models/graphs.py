"""Graphs and their queries."""

from typing import ClassVar

from pydantic import Field

from app.models.derived import with_options
from app.models.jobs import JobView, UploadQuery
from app.models.shared import Answer, Name, Notice, Question, Weight, WholeListQuery, example
from solver.graphs.options import GraphOptions
from solver.options import NARROWING
from solver.scales import WeightType


@with_options(GraphOptions)
class GraphJobOptions(Question):
    model_config = example(strict=True, sources=["A"])


@with_options(GraphOptions, leave_out=NARROWING)
class GraphUploadQuery(UploadQuery):
    reading_fields: ClassVar[set[str]] = {"directed", "columns"}

    directed: bool | None = Field(None, description="Default: what the file says, and otherwise true.")
    columns: str | None = Field(None, description="From, to and weight, by header name or position: 2,3,1.")


@with_options(GraphOptions, leave_out=("algorithm", "threshold", *NARROWING))
class GraphQuery(Question):
    job_id: str | None = Field(None, description="Answer from this job, with its options and algorithm.")


class SourceQuery(GraphQuery):
    source: str = Field(alias="from", examples=["A"])


class PairQuery(SourceQuery):
    to: str = Field(examples=["C"])


class ReachableQuery(WholeListQuery, SourceQuery):
    pass


class PairsRequest(GraphQuery):
    pairs: list[tuple[Name, Name]] = Field(examples=[[["A", "C"]]], fail_fast=True)
    paths: bool = False


class Edge(Answer):
    index: int = Field(description="The edge's position in the upload, from 0.", examples=[0])
    source: str = Field(alias="from", examples=["A"])
    to: str = Field(examples=["B"])
    weight: Weight = Field(examples=[1])


class Graph(Answer):
    id: str = Field(examples=["9c1185a5c5e9fc54612808977ee8f548"])
    name: str | None
    vertex_count: int = Field(examples=[4])
    edge_count: int = Field(examples=[2])
    directed: bool
    weight_type: WeightType
    first_edges: list[Edge] = Field(description="The first three, as read: check that the columns are right.")
    warnings: list[Notice]


class UploadedGraph(Graph):
    job: JobView | None


class GraphList(Answer):
    items: list[Graph]
    total: int


class VertexList(Answer):
    items: list[str] = Field(examples=[["A", "B", "C", "D"]])
    total: int


class ResolvedRules(Answer):
    algorithm: str = Field(examples=["sweep"])
    threshold: int | None
    strict: bool
    not_before: Weight | None
    not_after: Weight | None


class Served(Answer):
    options: ResolvedRules
    job_id: str | None = Field(description="The job whose matrix served this, or null if it was worked out now.")


class PairOpt(Answer):
    source: str = Field(alias="from", examples=["A"])
    to: str = Field(examples=["C"])
    reachable: bool
    opt: Weight | None = Field(examples=[2])


class PairPath(PairOpt):
    vertices: list[str] = Field(examples=[["A", "B", "C"]])
    edges: list[Edge]


class OptAnswer(Served, PairOpt):
    pass


class PathAnswer(Served, PairPath):
    pass


class PairsAnswer(Served):
    items: list[PairPath] | list[PairOpt]


class ReachableVertex(Answer):
    to: str = Field(examples=["B"])
    opt: Weight = Field(examples=[1])


class ReachableVertices(Served):
    items: list[ReachableVertex]
    total: int
