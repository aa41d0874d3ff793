"""Small pieces of work that together meet every kernel, with every type that it can be given."""

import io
import json
import zipfile
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import get_args

import polars as pl

from solver.graphs.model.options import GraphOptions
from solver.library.graph import Graph, model_of
from solver.library.graph_solving import solve
from solver.library.graph_tasks import graph_task
from solver.library.points import points_model_of
from solver.library.reading import read_graph, read_timetable
from solver.library.timetable import Timetable
from solver.library.timetable import model_of as model_of_timetable
from solver.library.timetable_solving import find_journeys, solve_timetable
from solver.matrix.studies import LoadsBy
from solver.matrix.transposition import by_rows
from solver.timetables.analysis.matrices import travel_time_task
from solver.timetables.model.live import NO_LIVE
from solver.timetables.model.stations import stations_of
from solver.timetables.model.streets import UNITS_PER_DEGREE
from solver.timetables.model.tables import make_tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import Accessibility, Criticality, MatrixOptions

Part = Callable[[], None]

_CONNECTIONS = b"from,to,departure,arrival\na,b,8:00,9:00\n"
_FEED = {
    "agency": "agency_timezone UTC",
    "stops": "stop_id,stop_name,stop_lat,stop_lon a,A,1,1 b,B,1,2",
    "routes": "route_id,route_type r,2",
    "trips": "trip_id,route_id,service_id t,r,s",
    "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time t,1,a,9:00,9:00 t,2,b,9:30,9:30",
    "frequencies": "trip_id,start_time,end_time,headway_secs t,9:00,10:00,60",
    "calendar_dates": "service_id,date,exception_type s,20200101,1",
}


def warm_readers() -> None:
    for text in b"1 2 1\n", b"a,b,1.5\r\n", b"a,b,8:05:00\n", b'{"edges": [["a", "b", "8:05"]]}':
        _ = model_of(read_graph(text)).packing.code_bytes
    read_timetable(_CONNECTIONS)
    read_timetable(_small_feed())
    for quote in "", '"':  # the fast path through stop_times.txt has kernels of its own
        header = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,stop_headsign,shape_dist_traveled"
        read_timetable(_small_feed(stop_times=f"{header} t,2,b,9:30:00,,,1 t,1,a,9:00:00,9:00:00,{quote}B{quote},0"))


def _small_feed(**files: str) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, rows in (_FEED | files).items():
            archive.writestr(f"{name}.txt", rows.replace(" ", "\n"))
    return buffer.getvalue()


def _warm_travel_times() -> None:
    solve_timetable(read_timetable(_small_feed()), window=120)


def _warm_points() -> None:
    model = model_of_timetable(read_timetable(_small_feed()))
    points = points_model_of(b"lat,lon\n1,1\n1,2\n")
    for window in None, 120, 3600:  # in the last, a train leaves every minute, so it is swept with levels
        sums: Accessibility = {"cutoffs": [3600], "decay": "step" if window else "linear"}
        options = MatrixOptions(depart_at="9:00", window=window, accessibility=sums)
        for sides in (points, points), (points, None), (None, points):
            task = travel_time_task(model, options, NO_LIVE, *sides)
            task.solve_block(task.sources.indices)


def _warm_journeys() -> None:
    find_journeys(read_timetable(_CONNECTIONS), "a", "b")  # which needs none of the kernels that read a feed
    timetable = read_timetable(_small_feed())
    find_journeys(timetable, "a", "b")
    find_journeys(timetable, "1,1", "b", via=["a"])
    stations_of(model_of_timetable(timetable)).search("a")


def _warm_streets() -> None:
    plain = model_of_timetable(read_timetable(_small_feed()))
    edges = pl.DataFrame({"tail": [0], "head": [1], "point_count": [2], "step_free": [True]})
    points = pl.DataFrame({"lat": UNITS_PER_DEGREE, "lon": [UNITS_PER_DEGREE, 2 * UNITS_PER_DEGREE]})
    tables = make_tables(plain.tables._asdict() | {"street_edges": edges, "street_points": points})
    timetable = Timetable(TimetableModel(tables, plain.timing, plain.limits))
    find_journeys(timetable, "1,1.001", "b", geometry=True)
    solve_timetable(timetable, origins=b"lat,lon\n1,1.001\n1,1.002\n")


def _warm_live_data() -> None:
    nine = 1577869200
    stops = [{"stop_id": "a", "departure": {"time": nine + 60}}, {"stop_id": "b", "arrival": {"time": nine + 900}}]
    trips = {"trip_id": "t", "start_time": "09:00:00"}, {"trip_id": "u", "schedule_relationship": "ADDED"}
    entities = [{"id": trip["trip_id"], "trip_update": {"trip": trip, "stop_time_update": stops}} for trip in trips]
    message = {"header": {"gtfs_realtime_version": "2.0", "timestamp": nine}, "entity": entities}
    timetable = read_timetable(_small_feed()).with_live(json.dumps(message).encode())
    plain = {"updates": [{"run": timetable.runs(date="2020-01-01")["items"][0]["run"], "delay": 60}]}
    timetable = timetable.with_live(json.dumps(plain).encode(), "plain")
    find_journeys(timetable, "a", "b", "2020-01-01T09:00")
    solve_timetable(timetable, "2020-01-01T09:00")


def _warm_studies() -> None:
    timetable, points = read_timetable(_small_feed()), b"lat,lon\n1,1\n1,2\n"
    for places, window in product([None, points], [None, 120]):
        study = partial(solve_timetable, timetable, "9:00", origins=places, destinations=places, window=window)
        loaded = study(loads=True)
        for by in get_args(LoadsBy):
            loaded.loads(by).to_frame()
        for criticality in get_args(Criticality):
            study(criticality=criticality).criticality()
    solve(read_graph(b"1 2 1\n2 3 1\n"), criticality="vertex").criticality()


def _warm_graphs() -> None:
    graph = read_graph(b"3,4,2\n1,2,1\n2,3,1\n")  # out of order, so that it needs sorting
    result = solve(graph)
    _ = result.reachable_pairs, result.path(1, 3)
    solve(graph, sources=[1])
    solve(Graph.from_edges([(step % 2, 1 - step % 2, -step) for step in range(10_000)]))  # sorted in stages
    solve(Graph.from_edges([(0, 1, -step) for step in range(10_000)]))  # sorted at once, by radix
    task = graph_task(model_of(graph), GraphOptions())
    task.packing.unpack(by_rows(task.solve_block(task.sources.indices, packed=True).cells), task.targets.indices)


def _warm_measures() -> None:
    for weight in 1, 2**40, 1.5:  # each has a type of its own in the kernels
        graph = Graph.from_edges([(1, 2, 0), (2, 3, 0), (3, 4, weight)])
        for options in {"measure": "fastest"}, {"measure": "latest_departure", "max_wait": 1}:
            result = solve(graph, **options)
            _ = result.reachable_pairs, result.path(1, 3)
    solve(Graph.from_edges([(hop, hop + 1, 0) for hop in range(300)]), measure="fewest_hops")


def _warm_paper() -> None:
    graph = read_graph(b"1 2 1\n2 3 2\n1 2 3\n2 4 4\n", directed=False)  # it needs both kinds of product
    for algorithm in "naive", "undirected-basic", "undirected-strings":
        solve(graph, algorithm)
    solve(graph, "duan-jin-wu", threshold=1)


# In the order of need. Two compilers share the first journey: one has its search, the other its readers.
COMMON_PARTS = (
    _warm_journeys,
    _warm_graphs,
    warm_readers,
    _warm_travel_times,
    _warm_measures,
    _warm_points,
    _warm_paper,
)
PARTS = (*COMMON_PARTS, _warm_streets, _warm_live_data, _warm_studies)


def warm_everything() -> None:
    for part in PARTS:
        part()
