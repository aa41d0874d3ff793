"""All pairs under each measure, with durations and with `max_wait`, beside TGLib and a compiled scan."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

import solver
from benchmarks.inputs import GRAPH_SET, shuffled
from benchmarks.peers.running import run_side
from benchmarks.peers.sides.protocol import NONE
from solver.kernels.arrays import Ints

PEERS = {
    "latest_departure": "TGLib latest_departure_times",
    "fastest": "TGLib minimum_durations",
    "fewest_hops": "TGLib minimum_hops",
    "durations": "TGLib earliest_arrival_times",
    "max_wait": "a compiled scan",
}
NOTES = """\
Each peer is timed on an even sample of the sources, and its time is scaled to all of them. It has no sort in it.
apnp solves all pairs from unsorted arrays. The answers of about 16 sources are compared.
"durations" is the earliest arrival when each edge takes from 1 to a thousandth of the graph's time span.
max_wait is an hour on the real graphs, and elsewhere twice the mean time between two edges out of a vertex.
TGLib 1.7.1's latest_departure_times reaches no vertex at times above 0, so its time is that of passes that change
nothing. The answers compared are those of its earliest_arrival_times on the mirrored graph, for about 16 targets."""

_REAL_WAITS = {"CollegeMsg": 3600, "email-Eu-core": 3600}
_SAMPLED_EDGES = 20_000_000  # the sources timed, times the graph's edges
_COMPARED = 16


@dataclass(frozen=True)
class MeasureComparison:
    work: str  # a key of PEERS
    graph: str
    our_seconds: float
    their_seconds: float
    sampled: int
    sources: int
    compared: int
    differing: int
    unexplained: int

    @property
    def ratio(self) -> float:
        return self.their_seconds / self.our_seconds


def compare_measures(folder: Path, cores: int) -> Iterator[MeasureComparison]:
    for name, make in GRAPH_SET.items():
        yield from _compare(name, shuffled(make()), folder, cores)


def _compare(name: str, edges: Ints, folder: Path, cores: int) -> Iterator[MeasureComparison]:
    graph = solver.Graph.from_arrays(*edges)
    count = graph.vertex_count
    wait = _REAL_WAITS.get(name, 2 * int(np.ptp(edges[2])) * count // graph.edge_count)
    sample = _spread(graph.vertices, _SAMPLED_EDGES // graph.edge_count)
    compared = _spread(graph.vertices, _COMPARED)
    task = _write_files(edges, folder) | {"max_wait": wait, "sample": sample, "compared": compared}
    ours, tglib, scan = (run_side(side, cores, **task) for side in ("apnp_measures", "tglib_measures", "waiting_scan"))
    our_answers = ours.answers.reshape(len(PEERS), -1)
    their_answers = np.concatenate([tglib.answers, scan.answers]).reshape(len(PEERS), -1)
    their_seconds = tglib.figures["by_work"] | scan.figures["by_work"]
    for work, true, found in zip(PEERS, our_answers, their_answers, strict=True):
        yield MeasureComparison(
            work,
            name,
            our_seconds=ours.figures["by_work"][work],
            their_seconds=their_seconds[work] * count / len(sample),
            sampled=len(sample),
            sources=count,
            compared=len(true),
            differing=int((true != found).sum()),
            unexplained=_unexplained(graph, work, compared, true, found),
        )


def _spread(vertices: list[str | int], count: int) -> list[str | int]:
    step = max(1, len(vertices) // count)
    return vertices[step // 2 :: step]


def _write_files(edges: Ints, folder: Path) -> dict[str, Path]:
    tails, heads, times = edges
    durations = np.random.default_rng(1).integers(1, np.ptp(times) // 1000, len(times), endpoint=True)
    none = np.zeros_like(times)
    tables = {
        "instant": [tails, heads, times, none],
        "lasting": [tails, heads, times, durations],
        "mirrored": [heads, tails, times.max() - times, none],
    }
    files = {name: folder / f"{name}.txt" for name in tables}
    for name, columns in tables.items():
        pl.DataFrame(columns, orient="col").write_csv(files[name], include_header=False, separator=" ")
    np.save(folder / "lasting.npy", np.stack(tables["lasting"]))
    return files | {"arrays": folder / "lasting.npy"}


def _unexplained(graph: solver.Graph, work: str, compared: list[str | int], true: Ints, found: Ints) -> int:
    """If TGLib only misses chains of equal times, it lies between the true answer and the strict one."""
    if work in ("durations", "max_wait") or np.array_equal(true, found):
        return int((true != found).sum())
    if work == "latest_departure":
        strict = solver.solve(graph, strict=True, measure=work, targets=compared).matrix().T.filled(NONE).ravel()
        return int(((found > true) | (found < strict)).sum())
    strict = solver.solve(graph, strict=True, measure=work, sources=compared).matrix()
    strict = np.ma.filled(strict.astype(np.int64), NONE)
    true, found, strict = (part.ravel().view(np.uint64) for part in (true, found, strict))
    return int(((found < true) | (found > strict)).sum())
