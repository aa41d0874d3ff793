"""The options for solving a graph. The command reads them for its help, so nothing heavy is imported here."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from solver.runtime.options import Option, Options, Sources, Targets
from solver.runtime.schema import About
from solver.runtime.schema import Weight as JsonWeight

if TYPE_CHECKING:
    from solver.values.scales import Weight
else:
    Weight = Any  # its home loads numpy and polars

Algorithm = Literal["auto", "sweep", "naive", "duan-jin-wu", "undirected-basic", "undirected-strings"]

Measure = Literal["earliest_arrival", "latest_departure", "fastest", "fewest_hops"]

ONLY_IN_JOBS = ("criticality",)

_WrittenBound = str | int | float | None


@dataclass(frozen=True, kw_only=True)
class GraphOptions(Options):
    algorithm: Annotated[
        str,
        Option(
            "`auto` is `sweep`, the fastest. The others are the paper's.",
            written_as=Algorithm,
            echoed_as=Annotated[str, About(example="sweep")],
        ),
    ] = "auto"
    threshold: Annotated[
        float | None,
        Option(
            "The degree bound of duan-jin-wu. Default: n^0.904 / 5, and at least 32.", least=1, echoed_as=int | None
        ),
    ] = None
    strict: Annotated[bool, Option("Weights must increase along a path.")] = False
    not_before: Annotated[
        Weight | str | None,
        Option("Leave out the edges that weigh less.", written_as=_WrittenBound, echoed_as=JsonWeight | None),
    ] = None
    not_after: Annotated[
        Weight | str | None,
        Option(
            "Leave out the edges that weigh more, or arrive later.",
            written_as=_WrittenBound,
            echoed_as=JsonWeight | None,
        ),
    ] = None
    measure: Annotated[str, Option("What OPT is the best of.", written_as=Measure, echoed_as=Measure)] = (
        "earliest_arrival"
    )
    max_wait: Annotated[
        Weight | str | None,
        Option(
            "The longest wait between two edges: in the weights' unit, or seconds for times.",
            written_as=_WrittenBound,
            echoed_as=int | float | None,
        ),
    ] = None
    criticality: Annotated[
        Literal["vertex"] | None, Option("What is lost without each vertex, in place of a matrix.", echoed_as=None)
    ] = None
    sources: Sources = None
    targets: Targets = None


@dataclass(frozen=True, kw_only=True)
class PathOptions(GraphOptions):
    shortest: Annotated[
        bool, Option("Of the paths that attain OPT, give one with the fewest edges.", shapes_rows=False)
    ] = False
