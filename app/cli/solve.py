"""`apnp solve`: the library from the command line, with no server."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.terminal import printable, progress_bar

if TYPE_CHECKING:
    from solver.graphs.graph import Graph
    from solver.graphs.problem import GraphOptions

_GRAPHS = "Graphs"
_ALGORITHMS = "sweep, naive, duan-jin-wu, undirected-basic or undirected-strings."


def solve(
    file: Annotated[Path, typer.Argument(help="A graph, in any format that the API takes; - for standard input.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the matrix as .json, .csv, .parquet or .npz.")
    ] = None,
    source: Annotated[str | None, typer.Option("--from", help="Print one answer, with its path.")] = None,
    target: Annotated[str | None, typer.Option("--to")] = None,
    complete: Annotated[bool, typer.Option("--complete", help="In .csv and .parquet, list every pair.")] = False,
    columns: Annotated[str | None, typer.Option(help="From, to and weight: 2,3,1.", rich_help_panel=_GRAPHS)] = None,
    directed: Annotated[bool | None, typer.Option("--directed/--undirected", rich_help_panel=_GRAPHS)] = None,
    algorithm: Annotated[str, typer.Option(help=_ALGORITHMS, rich_help_panel=_GRAPHS)] = "auto",
    threshold: Annotated[float | None, typer.Option(help="For duan-jin-wu.", rich_help_panel=_GRAPHS)] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Weights must increase.", rich_help_panel=_GRAPHS)] = False,
    not_before: Annotated[str | None, typer.Option(help="Leave out lighter edges.", rich_help_panel=_GRAPHS)] = None,
    not_after: Annotated[str | None, typer.Option(help="Leave out heavier edges.", rich_help_panel=_GRAPHS)] = None,
) -> None:
    """Solve a file without a server. With no option, print how many pairs are joined."""
    from solver.graphs.problem import GraphOptions
    from solver.graphs.reading import read_graph
    from solver.graphs.solve import pose
    from solver.matrix.export import format_of
    from solver.matrix.solved import SolvedMatrix

    if (source is None) != (target is None):
        raise typer.BadParameter("Give --from and --to together.")
    if output is not None:
        format_of(output)
    with progress_bar("Reading"):
        graph = read_graph(sys.stdin.buffer.read() if str(file) == "-" else file, directed=directed, columns=columns)
    for warning in graph.warnings:
        print(printable(f"Warning: {warning.message} ({'; '.join(warning.examples)})"), file=sys.stderr)
    options = GraphOptions(algorithm, strict, not_before, not_after, threshold=threshold)
    if source is not None and target is not None:
        _print_path(graph, options, source, target)
    if output is not None or source is None:
        with progress_bar("Solving") as progress:
            result = SolvedMatrix(pose(graph, options), progress=progress)
        if output is not None:
            with progress_bar("Writing"):
                result.write(output, complete=complete)
        print(
            f"{graph.vertex_count:,} vertices, {graph.edge_count:,} edges, {result.reachable_pairs:,} reachable pairs"
        )


def _print_path(graph: "Graph", options: "GraphOptions", source: str, target: str) -> None:
    import numpy as np

    from solver.graphs.paths import trace
    from solver.graphs.solve import pose

    problem = pose(graph, options)
    start, end = problem.names.find(source), problem.names.find(target)
    with progress_bar("Solving") as progress:
        vertices, edges = trace(graph, problem.whole_rows(np.array([start], np.uint32), progress).cells[0], start, end)
    if not edges:
        print(
            printable(
                f"{source} is the target: the path has no edges." if vertices else f"No path from {source} to {target}."
            )
        )
        return
    names, weights = list(map(graph._names.text, vertices)), graph._scale.json_list(graph._weights[edges])
    print(printable(f"OPT({source}, {target}) = {weights[-1]}"))
    for tail, head, weight in zip(names, names[1:], weights, strict=False):
        print(printable(f"  {tail} -> {head}  {weight}"))
