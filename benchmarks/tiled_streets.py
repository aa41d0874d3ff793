"""A region made of copies of one city's streets, side by side, each with a grid of invented bus lines and points."""

import io
import zipfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import polars as pl
from osmium.osm.mutable import Node, Way

from solver.kernels.arrays import Float64s

DEPART_AT = "2030-05-06T08:00"
_TILES_IN_A_ROW = 8
_LINES = 20  # each way in a tile, with a stop at every crossing
_POINTS_ACROSS = 25


def write_tiles(city: Path, tiles: int, folder: Path) -> dict[str, Path]:
    """The files of the `streets`, the `feed` and the `points`."""
    files = {"streets": folder / "streets.osm.pbf", "feed": folder / "feed.zip", "points": folder / "points.csv"}
    corners, size = _write_streets(city, tiles, files["streets"])
    files["feed"].write_bytes(_feed(_grid(corners, size, _LINES)))
    lat, lon = _grid(corners, size, _POINTS_ACROSS).reshape(-1, 2).T
    pl.DataFrame({"lat": lat, "lon": lon}).with_row_index("id").write_csv(files["points"])
    return files


def _write_streets(city: Path, tiles: int, path: Path) -> tuple[Float64s, Float64s]:
    """Returns the south-west corner of the middle of each tile, and the size of that."""
    nodes, ways = [], []
    for item in osmium.FileProcessor(city):
        if isinstance(item, osmium.osm.Node):
            nodes.append((item.id, item.lat, item.lon, dict(item.tags)))
        elif isinstance(item, osmium.osm.Way):
            ways.append(([node.ref for node in item.nodes], dict(item.tags)))
    number = {node[0]: at for at, node in enumerate(nodes, 1)}
    places = np.array([node[1:3] for node in nodes])
    shifts = np.array([divmod(tile, _TILES_IN_A_ROW) for tile in range(tiles)]) * np.ptp(places, axis=0)
    ways = [([number[member] for member in members if member in number], tags) for members, tags in ways]
    with osmium.SimpleWriter(path) as writer:
        for (tile, (north, east)), (node, lat, lon, tags) in product(enumerate(shifts.tolist()), nodes):
            writer.add_node(Node(id=tile * len(nodes) + number[node], location=(lon + east, lat + north), tags=tags))
        for at, (tile, (members, tags)) in enumerate(product(range(tiles), ways), 1):
            writer.add_way(Way(id=at, nodes=[tile * len(nodes) + member for member in members], tags=tags))
    low, high = np.quantile(places, [0.1, 0.9], axis=0)
    return low + shifts, high - low


def _grid(corners: Float64s, size: Float64s, across: int) -> Float64s:
    """Latitude and longitude by tile, row and column."""
    steps = np.linspace(0, 1, across)
    grid: Float64s = corners[:, None, None] + np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1) * size
    return grid


def _feed(stops: Float64s) -> bytes:
    ids = np.arange(stops.size // 2).reshape(stops.shape[:3])
    lines = np.concatenate([ids, ids.transpose(0, 2, 1)]).reshape(-1, _LINES)
    lines = np.concatenate([lines, lines[:, ::-1]])
    trips, sequence = np.arange(len(lines)), np.tile(np.arange(_LINES), len(lines))
    times = [f"00:{2 * position:02}:00" for position in sequence]
    lat, lon = stops.reshape(-1, 2).T
    tables: dict[str, dict[str, Any]] = {
        "agency": {"agency_timezone": ["Europe/Rome"]},
        "stops": {"stop_id": ids.ravel(), "stop_lat": lat, "stop_lon": lon},
        "routes": {"route_id": ["bus"], "route_type": [3]},
        "trips": {"trip_id": trips, "route_id": "bus", "service_id": "day"},
        "calendar_dates": {"service_id": ["day"], "date": ["20300506"], "exception_type": [1]},
        "frequencies": {"trip_id": trips, "start_time": "07:00:00", "end_time": "09:00:00", "headway_secs": 600},
        "stop_times": {
            "trip_id": np.repeat(trips, _LINES),
            "stop_sequence": sequence,
            "stop_id": lines.ravel(),
            "arrival_time": times,
            "departure_time": times,
        },
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, columns in tables.items():
            archive.writestr(f"{name}.txt", pl.DataFrame(columns).write_csv())
    return buffer.getvalue()
