"""The lines of runs, and the map of the network."""

import math
import random
from itertools import accumulate, pairwise

import numpy as np
import pytest

import solver
from solver.library.timetable import model_of
from solver.timetables.model.polylines import encode, kept_by_simplifying
from solver.timetables.model.timing import Run
from solver.timetables.queries.geometry import ride_geometry
from tests.support.bundles import of_zips
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import METRE, tables, zipped
from tests.support.live_messages import encoded, message
from tests.support.plain_journeys import moment
from tests.support.polylines import decoded, gap_to_line, in_metres, metres_of, stop_rows, with_shape

DAY = "2030-01-02"
STOPS = stop_rows(A=(0, 0), B=(2000, 0), C=(4000, 0), D=(4000, 3000))
SQUARE = [(0, 0), (4000, 0), (4000, 3000), (0, 3000), (0, 0)]
BENT = [(-1000, 0), (0, 0), (1000, 1000), (2000, 0), (3000, 1000), (4000, 0), (5000, 0)]
OUT_AND_BACK = [(0, 0), (4000, 0), (4000, 3000), (4000, 0), (0, 0)]


def files_of(stops, shape=None, **distances):
    files = tables("t: " + ", ".join(f"{stop} 8:{number}0" for number, stop in enumerate(stops)), stops=STOPS)
    return with_shape(files, shape, **distances) if shape else files


def planned(stops, shape=None, **distances):
    return solver.read_timetable(zipped(files_of(stops, shape, **distances)))


def cut(timetable, start, end):
    return in_metres(ride_geometry(model_of(timetable), [(Run(0, 0, 0), start, end)]))


def lines_of(timetable):
    return [in_metres(item["geometry"]) for item in timetable.runs(date=DAY, geometry=True)["items"]]


def map_in_metres(feature):
    lines = feature["geometry"]["coordinates"]
    return [[metres_of(lat, lon) for lon, lat in line] for line in lines]


def test_a_polyline_holds_any_points_to_five_decimals():
    line = np.random.default_rng(1).uniform([-90, -180], [90, 180], (200, 2)).round(5)
    line[:5] = [[-90, -180], [90, 180], [0, 0], [0, 0.00016], [-0.00016, 0.00016]]
    assert decoded(encode(line)) == list(map(tuple, line.tolist()))
    assert encode(np.array([[0.00001, -0.00001], [0.00017, -0.00001]])) == "A@_@?"


@pytest.mark.parametrize(
    ("stops", "shape", "start", "end", "wanted"),
    [
        ("ABD", None, 0, 2, [(0, 0), (2000, 0), (4000, 3000)]),
        ("ABC", BENT, 0, 2, BENT[1:6]),
        ("ABC", BENT, 1, 2, BENT[3:6]),
        ("ABDA", SQUARE, 1, 3, [(2000, 0), *SQUARE[1:]]),
        ("AA", SQUARE, 0, 1, SQUARE),
        ("ABDBA", OUT_AND_BACK, 1, 3, [(2000, 0), *OUT_AND_BACK[1:4], (2000, 0)]),
        ("ABDBA", OUT_AND_BACK, 3, 4, [(2000, 0), (0, 0)]),
        ("BA", OUT_AND_BACK, 0, 1, [(2000, 0), (0, 0)]),
        ("CBA", BENT, 0, 2, BENT[5:0:-1]),  # the shape of the other direction
        ("ABCD", BENT[:6], 1, 3, [*BENT[3:6], (4000, 3000)]),  # it ends too soon
        ("ABC", [(0, 9000), (4000, 9000)], 0, 2, [(0, 0), (2000, 0), (4000, 0)]),  # it lies elsewhere
        ("AC", [(0, 0)], 0, 1, [(0, 0), (4000, 0)]),
    ],
)
def test_a_ride_is_cut_from_its_shape_as_far_as_that_fits(stops, shape, start, end, wanted):
    assert cut(planned(stops, shape), start, end) == wanted


@pytest.mark.parametrize(
    ("of_calls", "wanted"),
    [
        ([0, 12], [*OUT_AND_BACK[:4], (2000, 0)]),
        ([0, 2], [(0, 0), (2000, 0)]),
        ([0, 2000], [(0, 0), (2000, 0)]),  # in another unit
        ([0, 0], [(0, 0), (2000, 0)]),
        ([0, ""], [(0, 0), (2000, 0)]),
    ],
)
def test_usable_distances_say_at_which_passing_a_train_stops(of_calls, wanted):
    assert lines_of(planned("AB", OUT_AND_BACK, along=[0, 4, 7, 10, 14], of_calls=of_calls)) == [wanted]


@pytest.mark.parametrize("seed", range(10))
def test_stops_on_a_shape_that_crosses_itself_are_found_where_they_were_put(seed):
    rng = random.Random(seed)
    shape = [(rng.uniform(0, 50_000), rng.uniform(0, 50_000)) for _ in range(12)]
    segments = sorted(rng.sample(range(11), 5))
    places = [tuple((one + other) / 2 for one, other in zip(*shape[at : at + 2], strict=True)) for at in segments]
    files = files_of("VWXYZ", shape) | {"stops.txt": stop_rows(**dict(zip("VWXYZ", places, strict=True)))}
    timetable = solver.read_timetable(zipped(files))
    for call, (one, other) in enumerate(pairwise(segments)):
        wanted = [places[call], *shape[one + 1 : other + 1], places[call + 1]]
        assert np.abs(np.array(cut(timetable, call, call + 1)) - wanted).max() < 10


def test_a_shape_may_cross_the_date_line():
    stops = [
        {"stop_id": name, "stop_name": name, "stop_lat": 1, "stop_lon": lon}
        for name, lon in (("A", 179.9), ("B", -179.9))
    ]
    files = with_shape(
        tables("t: A 8:00, B 9:00", stops=stops), [(174.8 / METRE, 1 / METRE), (-184.8 / METRE, 1 / METRE)]
    )
    [run] = solver.read_timetable(zipped(files)).runs(geometry=True)["items"]
    assert decoded(run["geometry"]) == [(1, 179.9), (1, -179.9)]


@pytest.mark.parametrize(
    ("points", "lines"),
    [
        ([(179, 10), (-177, 14)], [[[179, 10], [180, 11]], [[-180, 11], [-177, 14]]]),
        (
            [(-179, 10), (179, 12), (-179, 20)],
            [[[-179, 10], [-180, 11]], [[180, 11], [179, 12], [180, 16]], [[-180, 16], [-179, 20]]],
        ),
        ([(179, 10), (180, 20), (-179, 10)], [[[179, 10], [180, 20]], [[-180, 20], [-179, 10]]]),
        ([(-1, 10), (1, 12)], [[[-1, 10], [1, 12]]]),
    ],
)
def test_the_map_cuts_lines_at_the_antimeridian(points, lines):
    stops = [
        {"stop_id": name, "stop_name": name, "stop_lat": lat, "stop_lon": lon}
        for name, (lon, lat) in zip("ABC", points, strict=False)
    ]
    trip = "t: " + ", ".join(f"{stop['stop_id']} {hour}:00" for hour, stop in enumerate(stops, 8))
    [feature] = solver.read_timetable(zipped(tables(trip, stops=stops))).network()["features"]
    assert feature["geometry"]["coordinates"] == lines


def test_the_parts_of_a_seated_ride_are_joined():
    model = model_of(solver.read_timetable(zipped(tables("t: A 8:00, B 8:10", "u: B 8:10, D 8:30", stops=STOPS))))
    line = ride_geometry(model, [(Run(0, 0, 0), 0, 1), (Run(1, 0, 0), 0, 1)])
    assert in_metres(line) == [(0, 0), (2000, 0), (4000, 3000)]


def test_a_late_run_keeps_its_shape_and_an_added_one_goes_through_its_stops():
    calls = [
        {"stop_id": stop, "departure": {"time": moment(f"{DAY}T{hour}:00Z")}} for stop, hour in (("A", 10), ("D", 11))
    ]
    added = {"trip": {"trip_id": "x", "schedule_relationship": "ADDED"}, "stop_time_update": calls}
    late = {"trip": {"trip_id": "t", "start_date": "20300102"}, "delay": 60}
    live = planned("ABC", BENT).with_live(encoded(message(late, added)))
    assert lines_of(live) == [BENT[1:6], [(0, 0), (4000, 3000)]]


def test_each_of_several_feeds_keeps_its_own_shape_of_one_id():
    other = files_of("AC", SQUARE)
    other["trips.txt"][0]["trip_short_name"] = "7"  # or they would be one train
    both = of_zips(one=files_of("AC", BENT), two=other)
    assert lines_of(solver.read_timetable(both)) == [BENT[1:6], SQUARE[:2]]


def test_without_coordinates_there_are_no_lines():
    timetable = solver.read_timetable(b"from,to,departure,arrival\nA,B,1,2\n")
    assert [item["geometry"] for item in timetable.runs(geometry=True)["items"]] == [None]
    network = timetable.network()
    assert (network["features"], network["warnings"][0]["code"]) == ([], "no-coordinates")


def test_the_map_has_each_way_of_a_route_once():
    trips = (
        "t: A 8:00, B 8:10, C 8:20",
        "back: C 9:00, B 9:10, A 9:20",
        "u: A 8:00, B 8:10, D 8:30",
        "v@q: A 8:00, B 8:10",
    )
    timetable = solver.read_timetable(zipped(tables(*trips, stops=STOPS)))
    drawn = {feature["properties"]["id"]: map_in_metres(feature) for feature in timetable.network()["features"]}
    assert drawn == {"q": [[(0, 0), (2000, 0)]], "r": [[(0, 0), (4000, 0)], [(2000, 0), (4000, 3000)]]}
    assert [feature["properties"]["id"] for feature in timetable.network(route="q")["features"]] == ["q"]


@pytest.mark.parametrize(("tolerance", "wanted"), [(10, BENT[1:6]), (1100, [(0, 0), (4000, 0)])])
def test_the_map_follows_shapes_within_the_tolerance(tolerance, wanted):
    [feature] = planned("ABC", BENT).network(tolerance=tolerance)["features"]
    assert map_in_metres(feature) == [wanted]


@pytest.mark.parametrize("tolerance", [2, 30, 200])
def test_simplifying_many_lines_at_once_equals_the_recursion_on_each(tolerance):
    def simplified(line):
        gaps = [gap_to_line(point, [line[0], line[-1]]) for point in line]
        if max(gaps) <= tolerance:
            return [line[0], line[-1]]
        farthest = gaps.index(max(gaps))
        return simplified(line[: farthest + 1])[:-1] + simplified(line[farthest:])

    rng = np.random.default_rng(tolerance)
    lines = [rng.normal(0, 50, (size, 2)).cumsum(axis=0).tolist() for size in (2, 80, 3, 40)]
    points, bounds = np.concatenate(lines), np.array([0, *accumulate(map(len, lines))])
    kept = points[kept_by_simplifying(points * METRE, bounds, tolerance)]
    assert kept.tolist() == [point for line in lines for point in simplified(line)]


@needs_data
def test_a_real_trains_line_passes_all_its_stops():
    timetable = solver.read_timetable(feed_bytes("caltrain"))
    for item in timetable.runs(date="2018-06-20", limit=4)["items"]:
        run = timetable.run(item["run"], geometry=True)
        line, stops = decoded(run["geometry"]), [(stop["lat"], stop["lon"]) for stop in run["stops"]]
        assert len(line) > 3 * len(stops)
        assert max(gap_to_line(stop, line) for stop in stops) < 300 * METRE
        assert max(math.dist(line[0], stops[0]), math.dist(line[-1], stops[-1])) < 300 * METRE
