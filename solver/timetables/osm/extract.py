"""The part of an extract that bears on a timetable: its highways and platforms, with their nodes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.runtime.limits import Limits
from solver.timetables.model.streets import UNITS_PER_DEGREE
from solver.timetables.osm.area import Area
from solver.timetables.osm.pbf import Pbf, encode
from solver.timetables.osm.tags import WAY_KEYS, holds, is_way, kept_tags

MISSING = -1
"""In a way, a node that the extract lacks or that was cut off."""

_NODES = pl.Schema({"id": pl.Int64(), "lat": pl.Int32(), "lon": pl.Int32(), "inside": pl.Boolean()})
_NODE_TAGS = pl.Schema({"id": pl.Int64(), "tags": pl.String()})
_WAYS = pl.Schema({"id": pl.Int64(), "tags": pl.String(), "nodes": pl.List(pl.Int32)})
_LINES_AT_ONCE = 250_000


class Extract(NamedTuple):
    """Nodes and ways are in the order of their ids, and a node is known by its position."""

    nodes: pl.DataFrame  # lat and lon
    node_tags: pl.DataFrame  # node and tags, for the few that have any
    ways: pl.DataFrame  # tags and nodes


def read_extract(pbf: Pbf, area: Area, limits: Limits) -> Extract:
    """Nodes and ways are read in a pass each, so their order in the file does not matter."""
    nodes, node_tags = _read_nodes(pbf, area, limits)
    ids = nodes["id"].to_numpy()
    node_tags = node_tags.select(node=_positions(ids, node_tags["id"]), tags="tags").filter(pl.col("node") != MISSING)
    return Extract(nodes.drop("id"), node_tags, _read_ways(pbf, ids, limits))


def as_pbf(extract: Extract) -> bytes:
    """A file that gives the same streets. Its ids are new."""
    return encode(_lines(extract))


def _read_nodes(pbf: Pbf, area: Area, limits: Limits) -> tuple[pl.DataFrame, pl.DataFrame]:
    pieces, tagged = [_NODES.to_frame()], [_NODE_TAGS.to_frame()]
    for fields in pbf.objects("node"):
        placed = fields.with_columns(
            pl.col("id").cast(pl.Int64), pl.col("lat", "lon").cast(pl.Float64, strict=False)
        ).filter(pl.col("lat").abs() <= 90, pl.col("lon").abs() <= 180)
        was_cut = area.is_far_exceeded
        placed = placed.with_columns(inside=area.meet(placed["lat"].to_numpy(), placed["lon"].to_numpy()))
        if area.is_far_exceeded:
            placed = placed.filter("inside")
            pieces = pieces if was_cut else [piece.filter("inside") for piece in pieces]
        units = (pl.col("lat", "lon") * UNITS_PER_DEGREE).round().cast(pl.Int32)
        pieces.append(placed.select("id", units, "inside"))
        has_tags = pl.col("tags") != ""
        tagged.append(placed.filter(has_tags).select("id", kept_tags(pl.col("tags"))).filter(has_tags))
        limits.check("max_street_nodes", sum(map(len, pieces)), "nodes of OpenStreetMap around the stops")
    return _by_id(pl.concat(pieces).drop("inside")), _by_id(pl.concat(tagged))


def _read_ways(pbf: Pbf, node_ids: Int64s, limits: Limits) -> pl.DataFrame:
    pieces, count = [_WAYS.to_frame()], 0
    for fields in pbf.objects("way", WAY_KEYS) if len(node_ids) else ():
        ways = fields.with_columns(pl.col("id").cast(pl.Int64), kept_tags(pl.col("tags")))
        ways = ways.filter(holds(is_way, ways["tags"]), pl.col("nodes") != "")
        members = ways.select(pl.col("nodes").str.split(",")).with_row_index("way").explode("nodes")
        positions = _positions(node_ids, members["nodes"].str.slice(1).cast(pl.Int64))
        grouped = members.with_columns(nodes=positions).group_by(pl.col("way").set_sorted(), maintain_order=True)
        ways = ways.with_columns(grouped.agg("nodes")["nodes"]).filter(pl.col("nodes").list.max() != MISSING)
        pieces.append(ways)
        count += int(ways["nodes"].list.len().sum())
        limits.check("max_street_nodes", count, "nodes along the ways around the stops")
    return _by_id(pl.concat(pieces)).drop("id")


def _by_id(objects: pl.DataFrame) -> pl.DataFrame:
    """Extracts that were joined may list an object twice."""
    if not objects["id"].is_sorted():
        objects = objects.sort("id", maintain_order=True)
    return objects.filter(pl.col("id").ne_missing(pl.col("id").shift(-1)))


def _positions(ids: Int64s, wanted: pl.Series) -> pl.Series:
    if len(ids) == 0:
        return pl.repeat(MISSING, len(wanted), dtype=pl.Int32, eager=True)
    sought = wanted.to_numpy()
    found = np.minimum(np.searchsorted(ids, sought), len(ids) - 1)
    return pl.Series(np.where(ids[found] == sought, found, MISSING), dtype=pl.Int32)


def _lines(extract: Extract) -> Iterator[pl.Series]:
    """Ids count from 1, so a missing node becomes 0, which no node has."""
    used = extract.ways["nodes"].explode().unique().sort().to_frame("node").filter(pl.col("node") != MISSING)
    for some in used.iter_slices(_LINES_AT_ONCE):
        nodes = some.hstack(extract.nodes[some["node"]]).join(extract.node_tags, "node", "left", maintain_order="left")
        lon, lat = (pl.format("{}e-7", axis) for axis in ("lon", "lat"))
        yield nodes.select(pl.format("n{} T{} x{} y{}", pl.col("node") + 1, pl.col("tags").fill_null(""), lon, lat))[
            :, 0
        ]
    for some in extract.ways.with_row_index("way", offset=1).iter_slices(_LINES_AT_ONCE):
        members = pl.col("nodes").list.eval(pl.format("n{}", pl.element() + 1)).list.join(",")
        yield some.select(pl.format("w{} T{} N{}", "way", "tags", members))[:, 0]
