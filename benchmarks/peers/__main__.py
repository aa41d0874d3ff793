"""apnp beside its peers, on Linux: python -m benchmarks.peers [CORES] [--only PART]

Each side runs in a process of its own, on the same cores and the same file.
Each part's ratios are kept, and docs/images/peers.png is drawn whenever all its parts have been run.
"""

import argparse
import json
import statistics
import tempfile
from collections.abc import Iterable
from itertools import tee
from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks.peers import new_york
from benchmarks.peers.comparison import Comparison
from benchmarks.peers.graphs import compare_graphs
from benchmarks.peers.measures import NOTES, PEERS, MeasureComparison, compare_measures
from benchmarks.peers.running import HOME, install_peers
from benchmarks.peers.timetables import compare_timetables
from benchmarks.timing import ROOT, print_machine, print_table
from worker.warm_up import warm_everything

_PLOTTED = "graphs", "timetables", "new_york"
_PARTS = *_PLOTTED, "measures"
_HEADER = [
    "work",
    "peer",
    "peer, ms",
    "apnp, ms",
    "ratio",
    "reading, ms",
    "peak MiB",
    "answers that differ",
    "unexplained",
]


def _row(found: Comparison) -> list[object]:
    sides = found.theirs.figures, found.ours.figures
    times = [1000 * found.their_seconds, 1000 * found.our_seconds, found.ratio]
    read, peak = (
        " / ".join(f"{unit * side[name]:,.0f}" for side in sides) for name, unit in (("read", 1000), ("peak", 1))
    )
    return [
        found.work,
        found.peer,
        *times,
        read,
        peak,
        f"{found.differing:,} of {len(found.ours.answers):,}",
        found.unexplained,
    ]


def _ratios_file(part: str, cores: int) -> Path:
    return HOME / f"ratios-{part}-{cores}.json"


def _plot(files: list[Path]) -> None:
    ratios = {work: ratio for file in files for work, ratio in json.loads(file.read_text()).items()}
    figure, axis = plt.subplots(figsize=(9, 6.5), layout="constrained")
    bars = axis.barh(list(ratios), list(ratios.values()), log=True, color="C2")
    axis.bar_label(bars, fmt="%.3g", padding=3)
    axis.set(xlabel="the peer's time over apnp's", xlim=(min(1, *ratios.values()) / 2, 2 * max(ratios.values())))
    axis.axvline(1, color="black")
    axis.invert_yaxis()
    figure.savefig(ROOT / "docs" / "images" / "peers.png", dpi=90)


def _print_graph_figures(graphs: list[Comparison]) -> None:
    print(f"\nGeometric mean of the graphs' ratios: {statistics.geometric_mean(c.ratio for c in graphs):.0f}")
    floors = (
        [
            c.work,
            1000 * c.ours.figures["floor"],
            c.our_seconds / c.ours.figures["floor"],
            1000 * c.ours.figures["first"],
        ]
        for c in graphs
    )
    print_table(["graph", "floor, ms", "apnp / floor", "a process's first call, with imports, ms"], floors)


def _print_measures(found: list[MeasureComparison]) -> None:
    by_work = {work: [c for c in found if c.work == work] for work in PEERS}
    header = ["work", "graph", "peer, ms", "apnp, ms", "ratio", "sources timed", "answers that differ", "unexplained"]
    print_table(header, (_measure_row(c) for rows in by_work.values() for c in rows))
    means = ([work, PEERS[work], statistics.geometric_mean(c.ratio for c in rows)] for work, rows in by_work.items())
    print_table(["work", "peer", "geometric mean of the ratios"], means)
    print(f"\n{NOTES}")


def _measure_row(found: MeasureComparison) -> list[object]:
    times = [1000 * found.their_seconds, 1000 * found.our_seconds, found.ratio]
    counts = [f"{found.sampled:,} of {found.sources:,}", f"{found.differing:,} of {found.compared:,}"]
    return [found.work, found.graph, *times, *counts, found.unexplained]


def _print_rows(comparisons: Iterable[Comparison]) -> list[Comparison]:
    """Each row is printed as soon as it is measured."""
    printed, kept = tee(comparisons)
    print_table(_HEADER, map(_row, printed))
    return list(kept)


def _run(part: str, folder: Path, cores: int) -> list[Comparison]:
    if part == "measures":
        _print_measures(list(compare_measures(folder, cores)))
        return []
    if part == "timetables":
        return _print_rows(compare_timetables(folder, cores))
    if part == "graphs":
        found = _print_rows(compare_graphs(folder, cores))
        _print_graph_figures(found)
        return found
    found = _print_rows(new_york.compare_new_york(cores))
    print(
        f"\napnp's first journey of a date, after reading: {found[0].ours.figures['first']:.2f} s\n\n{new_york.NOTES}"
    )
    return found


def main(cores: int, only: str | None) -> None:
    install_peers()
    warm_everything()
    print_machine()
    print(f"Each side has {cores} of the cores. Pairs of figures are the peer's, then apnp's.")
    for part in [only] if only else _PARTS:
        with tempfile.TemporaryDirectory() as folder:
            found = _run(part, Path(folder), cores)
        if part in _PLOTTED:
            _ratios_file(part, cores).write_text(json.dumps({f"{c.work} ({c.peer})": c.ratio for c in found}))
    files = [_ratios_file(part, cores) for part in _PLOTTED]
    if only != "measures" and all(file.exists() for file in files):
        _plot(files)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description="Time apnp beside its peers.")
    parser.add_argument("cores", nargs="?", type=int, default=1, help="how many cores each side gets (default: 1)")
    parser.add_argument("--only", choices=_PARTS, help="run this part alone")
    main(**vars(parser.parse_args()))
