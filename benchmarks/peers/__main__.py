"""apnp beside its peers, on Linux: python -m benchmarks.peers [CORES]

Each side runs in a process of its own, on the same cores and the same file. Writes docs/images/peers.png.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks.peers.comparison import Comparison
from benchmarks.peers.graphs import compare_graphs
from benchmarks.peers.running import install_peers
from benchmarks.peers.timetables import compare_timetables
from benchmarks.timing import ROOT, print_machine, print_table
from worker.warm_up import warm_everything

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


def _plot(comparisons: list[Comparison]) -> None:
    figure, axis = plt.subplots(figsize=(9, 5), layout="constrained")
    bars = axis.barh(
        [f"{c.work} ({c.peer})" for c in comparisons], [c.ratio for c in comparisons], log=True, color="C2"
    )
    axis.bar_label(bars, fmt="%.3g", padding=3)
    axis.set(xlabel="the peer's time over apnp's", xlim=(0.5, 2 * max(c.ratio for c in comparisons)))
    axis.axvline(1, color="black")
    axis.invert_yaxis()
    figure.savefig(ROOT / "docs" / "images" / "peers.png", dpi=90)


def main(cores: int) -> None:
    install_peers()
    warm_everything()
    print_machine()
    print(f"Each side has {cores} of the cores. Pairs of figures are the peer's, then apnp's.")
    with tempfile.TemporaryDirectory() as folder:
        graphs = list(compare_graphs(Path(folder), cores))
        comparisons = [*graphs, *compare_timetables(Path(folder), cores)]
    print_table(_HEADER, map(_row, comparisons))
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
    _plot(comparisons)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
