"""Draws the invented streets of Lakeland: `python examples/draw_streets.py` writes lakeland.osm.pbf.

Each town is a grid around its station. A river with one bridge runs through Alder Bay and through Dunmere Junction.
In Copper Hill, steps climb to the upper town, and the one road that does so lies far to the east.
"""

import csv
import math
from itertools import groupby
from pathlib import Path

import osmium
from osmium.osm.mutable import Node, Way

FOLDER = Path(__file__).parent
BLOCK_METRES = 120
BLOCKS = 8  # from the station to the edge of town
LINES = range(-BLOCKS, BLOCKS + 1)
TOWNS = ("ALD", "BIR", "COP", "DUN", "ELM", "FOX", "GLA", "HIG", "IVY", "JUN", "KES", "LAR", "NOR")

STREET = {"highway": "residential"}
BRIDGE = {"highway": "tertiary", "bridge": "yes"}
STEPS = {"highway": "steps"}
RIVER = {"waterway": "river", "name": "Alder"}
# By town and column, all that leads north from the first row above the station to the second.
CROSSINGS = {"ALD": {5: BRIDGE}, "DUN": {-5: BRIDGE}, "COP": {-4: STEPS, 0: STEPS, 6: STREET}}


def ways_of(town):
    """Each as its tags and its corners, which are blocks north and east of the station."""
    for row in LINES:
        yield STREET, [(row, column) for column in LINES]
    crossings = CROSSINGS.get(town, dict.fromkeys(LINES, STREET))
    for column in LINES:
        for tags, rows in groupby(LINES[:-1], lambda row, at=column: crossings.get(at) if row == 1 else STREET):
            starts = list(rows)
            if tags:
                yield tags, [(row, column) for row in [*starts, starts[-1] + 1]]
    if BRIDGE in crossings.values():
        yield RIVER, [(1.5, -BLOCKS - 2), (1.5, BLOCKS + 2)]


def draw(path):
    with (FOLDER / "lakeland" / "stops.txt").open() as file:
        stops = {row["stop_id"]: (float(row["stop_lat"]), float(row["stop_lon"])) for row in csv.DictReader(file)}
    step = BLOCK_METRES / 111_195
    ways = [(tags, [(town, corner) for corner in corners]) for town in TOWNS for tags, corners in ways_of(town)]
    ids = {node: number for number, node in enumerate(dict.fromkeys(n for _, nodes in ways for n in nodes), 1)}
    with osmium.SimpleWriter(osmium.io.File(path, "pbf,add_metadata=false"), overwrite=True) as writer:
        for (town, (north, east)), number in ids.items():
            lat, lon = stops[town]
            location = lon + east * step / math.cos(math.radians(lat)), lat + north * step
            writer.add_node(Node(id=number, location=location))
        for number, (tags, nodes) in enumerate(ways, 1):
            writer.add_way(Way(id=number, nodes=[ids[node] for node in nodes], tags=tags))


if __name__ == "__main__":
    draw(FOLDER / "lakeland.osm.pbf")
