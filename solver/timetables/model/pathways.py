"""The pathways inside stations as a graph, and the quickest ways through it."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools
from solver.timetables.model.geometry import distance
from solver.timetables.model.tables import Tables

WALKWAY, STAIRS, ESCALATOR, LIFT, EXIT_GATE = 1, 2, 4, 5, 7  # values of pathway_mode
NO_NODE = -1

# For a pathway without a time.
_USUAL_METRES = 20
_USUAL_STAIR_COUNT = 20
_METRES_A_STAIR = 1.0  # the level walk that takes as long
_LIFT_SECONDS = 60

_BYTES_PER_PATHWAY = 500


class Label(NamedTuple):
    """The quickest way to a node."""

    seconds: int
    metres: float
    previous: int  # NO_NODE where it begins


class PathwayGraph:
    """The pathways that one kind of traveller can take. Stations are small, so a search needs no kernel."""

    def __init__(self, tables: Tables, speed: float, wheelchair: bool) -> None:
        pathways = _timed(tables, speed)
        if wheelchair:
            pathways = pathways.filter(is_step_free(tables))
        self._out: dict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self._in: dict[int, list[tuple[int, int, float]]] = defaultdict(list)
        for tail, head, seconds, metres in pathways.iter_rows():
            self._out[tail].append((head, seconds, metres))
            self._in[head].append((tail, seconds, metres))
        self.memory = _BYTES_PER_PATHWAY * len(pathways)

    def search(self, starts: Iterable[int], forwards: bool, backwards: bool) -> dict[int, Label]:
        """The nodes that pathways lead to from any of `starts`, taken in either direction or both, nearest first."""
        sides = [side for side, is_taken in ((self._out, forwards), (self._in, backwards)) if is_taken]
        labels: dict[int, Label] = {}
        queue = [(0, 0.0, NO_NODE, start) for start in sorted(starts)]
        while queue:
            seconds, metres, previous, node = heapq.heappop(queue)
            if node in labels:
                continue
            labels[node] = Label(seconds, metres, previous)
            for side in sides:
                for other, more_seconds, more_metres in side.get(node, ()):
                    if other not in labels:
                        heapq.heappush(queue, (seconds + more_seconds, metres + more_metres, node, other))
        return labels


def is_step_free(tables: Tables) -> Bools:
    """By pathway, whether a wheelchair can take it."""
    mode, bars = pl.col("mode"), pl.lit(tables.pathway_nodes["bars_wheelchair"])
    has_steps = mode.is_in([STAIRS, ESCALATOR]) | ((pl.col("stair_count").fill_null(0) > 0) & (mode != LIFT))
    return tables.pathways.select(~(has_steps | bars.gather("tail") | bars.gather("head"))).to_series().to_numpy()


def search_steps(tables: Tables) -> int:
    """The most pathways that searches from all the stops follow together."""
    from scipy.sparse import coo_array  # slow to import, and most feeds have no pathways
    from scipy.sparse.csgraph import connected_components

    tail, head = (tables.pathways[end].to_numpy() for end in ("tail", "head"))
    count = len(tables.pathway_nodes)
    _, part = connected_components(coo_array((np.ones(len(tail)), (tail, head)), (count, count)), directed=False)
    stops = tables.pathway_nodes.select("stop", part=part).filter(pl.col("stop") >= 0).unique()
    return int(np.bincount(part[tail])[stops["part"].to_numpy()].sum())


def stops_cut_off(tables: Tables) -> pl.Series:
    """The ids of those that lack a way from an entrance or to one, in stations where some stop has pathways."""
    stop, station = tables.pathway_nodes["stop"].to_numpy(), tables.stops["station"].to_numpy()
    graph = PathwayGraph(tables, speed=1, wheelchair=False)
    entrances = tables.pathway_nodes["is_entrance"].arg_true().to_list()
    entered, left = (stop[list(graph.search(entrances, way, not way))] for way in (True, False))
    is_served = np.isin(np.arange(len(station)), np.intersect1d(entered, left))
    return tables.stops["id"].filter(np.isin(station, station[stop[stop >= 0]]) & ~is_served)


def _timed(tables: Tables, speed: float) -> pl.DataFrame:
    """Each pathway's tail, head, seconds and metres. A missing length is the straight line, or else counts as 0."""
    ends = (tables.pathway_nodes.select("lat", "lon")[tables.pathways[end]].to_numpy().T for end in ("tail", "head"))
    (lat, lon), (other_lat, other_lon) = ends
    metres = pl.col("metres").fill_null(pl.Series(distance(lat, lon, other_lat, other_lon), nan_to_null=True))
    mode = pl.col("mode")
    usual_stairs = pl.when(mode.is_in([STAIRS, ESCALATOR])).then(_USUAL_STAIR_COUNT).otherwise(0)
    climb = pl.col("stair_count").fill_null(usual_stairs) * _METRES_A_STAIR
    walked = (pl.max_horizontal(metres.fill_null(_USUAL_METRES), climb) / speed).round(6).ceil()  # 21 / 0.7 > 30
    estimate = pl.when(mode == LIFT).then(_LIFT_SECONDS).otherwise(walked)
    seconds = pl.col("seconds").fill_null(estimate).cast(pl.Int64)
    return tables.pathways.select("tail", "head", seconds, metres.fill_null(0))
