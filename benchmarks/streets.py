"""Walks on streets, on one core, beside cafein and on large extracts. Needs the public data.

Name the parts `cafein` or `tiles` to measure only those.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.peers.running import install_peers, run_side
from benchmarks.tiled_streets import DEPART_AT, write_tiles
from benchmarks.timing import DATA, print_machine, print_table

_PORTO_ALEGRE = {
    "feeds": [DATA / "gtfs" / f"porto_alegre_{part}.zip" for part in ("timed", "rail")],
    "streets": DATA / "streets" / "porto_alegre.osm.pbf",
    "points": DATA / "points" / "porto_alegre.csv",
    "depart_at": "2019-05-13T14:00",
    "walk_speed": 1,
    "access_radius": 1800,
    "walk_radius": 1000,
    "min_transfer": 0,
}
_WORK = {
    "ready": "from the files to a network that is ready",
    "first": "1,227 by 1,227 points, the first time",
    "window": "the median of 60 minutes",
}


def _beside_cafein() -> None:
    install_peers()
    own, peer = (run_side(side, 1, **_PORTO_ALEGRE).figures for side in ("apnp_streets", "cafein_streets"))
    rows = [[title, own[name], peer[name], peer[name] / own[name]] for name, title in _WORK.items()]
    print_table(["Porto Alegre", "apnp, s", "cafein, s", "times quicker"], rows)
    journey = [1000 * own["on_streets"], 1000 * own["straight"], own["on_streets"] / own["straight"]]
    print_table(["a journey between coordinates, ms", "without streets", "ratio"], [journey])


def _tile_rows() -> Iterator[list[object]]:
    for tiles in 1, 10, 40:
        with tempfile.TemporaryDirectory() as folder:
            files = write_tiles(DATA / "streets" / "milan.osm.pbf", tiles, Path(folder))
            figures = run_side("apnp_tiled_streets", 1, depart_at=DEPART_AT, **files).figures
        yield [tiles, *(figures[name] for name in ("stops", "points", "read", "ready", "seconds", "peak"))]


def _on_tiles() -> None:
    header = ["tiles of Milan", "stops", "points", "reading, s", "preparing, s", "accessibility, s", "peak, MiB"]
    print_table(header, _tile_rows())


def main() -> None:
    print_machine()
    parts = {"cafein": _beside_cafein, "tiles": _on_tiles}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
