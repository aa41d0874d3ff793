"""Walks along streets: by hand, against a plain Dijkstra on random grids, and in two real cities."""

import gzip
import json
import math
import random
from itertools import pairwise, product

import numpy as np
import polars as pl
import pytest

import solver
from tests.support.data import DATA, needs_data
from tests.support.feeds import random_feed, rule, tables, zipped
from tests.support.live_messages import DAYS, encoded, message
from tests.support.plain_feed import PlainFeed, great_circle
from tests.support.plain_journeys import AllJourneys, moment, outline
from tests.support.plain_streets import STEPS, PlainStreets, at, random_grid
from tests.support.polylines import decoded
from tests.support.streets import STREET, extract

START = "2030-01-02T08:00"
CREDIT = "© OpenStreetMap contributors"

# Two banks 200 m apart, with a bridge 1,000 m to the east, and one with steps 300 m to the west.
BANKS = {1: at(-300, 0), 2: at(1000, 0), 3: at(1000, 200), 4: at(-300, 200)}
RIVER = extract(BANKS, [([1, 2, 3, 4], STREET), ([4, 1], STEPS)])
PLACES = {"A": at(0, -9000), "S": at(0, -10), "N": at(0, 210), "Z": at(0, 9000)}


def with_streets(feed, streets):
    return solver.read_timetable(zipped({"feed.zip": feed, "streets.osm.pbf": streets}))


def riverside(*trips, places=PLACES, streets=RIVER, **details):
    files = tables(*trips or ["t: A 8:00, S 8:10", "u: N 8:15, Z 8:30", "v: N 8:50, Z 9:05"], **details)
    for stop in files["stops.txt"]:
        stop["stop_lat"], stop["stop_lon"] = places.get(stop["stop_id"], places["S"])
    return with_streets(zipped(files), streets)


def walk_of(timetable, origin, target, **options):
    walk = solver.find_journeys(timetable, origin, target, START, **options)["walk"]
    return walk and walk["legs"][0]


def arrival(timetable, **options):
    journeys = solver.find_journeys(timetable, "A", "Z", START, max_duration=7200, **options)["journeys"]
    seconds = solver.solve_timetable(timetable, START, max_duration=7200, **options).travel_time("A", "Z")
    assert seconds == (journeys[0]["duration"] if journeys else None)
    return journeys[0]["arrival"][11:16] if journeys else None


def test_a_change_goes_round_by_the_bridge():
    timetable = riverside()
    options = solver.find_journeys(timetable, "A", "Z", START)["options"]
    assert (options["walk_radius"], options["access_radius"]) == (400, 1400)
    assert arrival(timetable) is None  # 220 m apart, but 820 on foot
    assert arrival(timetable, walk_radius=900) == "09:05"
    assert arrival(timetable, walk_radius=900, walk_speed=3) == "08:30"
    assert arrival(timetable, walk_radius=2000, wheelchair=True) is None


def test_a_leg_has_its_length_its_line_and_the_credit():
    timetable = riverside()
    leg = walk_of(timetable, at(100, -30), at(100, 240), geometry=True)
    assert (leg["distance"], leg["credit"]) == (30 + 400 + 200 + 400 + 40, CREDIT)
    corners = [at(100, -30), at(100, 0), at(-300, 0), at(-300, 200), at(100, 200), at(100, 240)]
    assert np.allclose(decoded(leg["geometry"]), corners, atol=2e-5)
    assert walk_of(timetable, at(100, -30), at(100, 240), wheelchair=True)["distance"] == 30 + 900 + 200 + 900 + 40
    assert walk_of(timetable, at(100, -30), at(150, -30))["geometry"] is None
    assert walk_of(timetable, at(100, -30), at(100, -30))["distance"] == 0


def test_far_from_every_way_a_walk_is_straight():
    timetable = riverside()
    leg = walk_of(timetable, at(0, -510), "S", detour=2)
    assert (leg["distance"], leg["credit"]) == (1000, None)
    points = pl.DataFrame([("near", *at(0, -490)), ("far", *at(0, -510))], ["id", "lat", "lon"], orient="row")
    result = solver.solve_timetable(timetable, START, origins=points, detour=2, walk_speed=1)
    assert [(w.code, w.count, list(w.examples)) for w in result.warnings] == [("points-off-streets", 1, ["far"])]
    assert [result.travel_time(name, "S") for name in ("near", "far")] == pytest.approx([500, 1000], abs=1)


def test_a_stop_across_the_river_is_out_of_reach():
    timetable = riverside("t: A 8:00, S 8:10")
    answer = solver.find_journeys(timetable, at(0, 220), "A", START, access_radius=400)
    assert "farther on foot" in answer["warnings"][0]["message"]
    points = pl.DataFrame([("north", *at(0, 220)), ("south", *at(50, 0))], ["id", "lat", "lon"], orient="row")
    (warning,) = solver.solve_timetable(timetable, START, origins=points, access_radius=400).warnings
    assert (warning.code, warning.examples[0][:5], warning.count) == ("no-stop-in-reach", "north", 1)


def test_a_station_and_a_rule_need_no_street():
    trips = "t: A 8:00, S.1 8:10", "u: S.2 8:15, Z 8:30"
    assert arrival(riverside(*trips, places=PLACES | {"S.2": PLACES["N"]})) == "08:30"
    assert arrival(riverside(transfers=[rule("S", "N", 2, 60)])) == "08:30"
    assert arrival(riverside(transfers=[rule("S", "N", 0)])) == "09:05"


def test_a_new_stop_and_a_late_train_walk_on_streets_too():
    timetable = riverside()
    lat, lon = at(800, 210)
    calls = [{"name": "New", "lat": lat, "lon": lon, "after": 0}, {"station": "Z", "after": 600}]
    line = {"type": "add", "route": {"name": "x"}, "calls": calls, "from": "08:00", "to": "09:00", "seconds": 600}
    assert walk_of(timetable.with_changes([line]), at(800, -10), "New")["distance"] == 10 + 200 + 200 + 200 + 10
    late = timetable.with_live(encoded(message({"trip": {"trip_id": "u", "start_date": "20300102"}, "delay": 420})))
    assert arrival(late, walk_radius=900) == "08:37"


class OnStreets(PlainFeed):
    def __init__(self, data, streets):
        super().__init__(data)
        self.streets = streets

    def way(self, one, other):
        if self.station[one] == self.station[other]:
            return super().way(one, other)
        metres, counted = self.streets.walk(self.where(one), self.where(other))
        return (metres, counted) if metres < 10_000 else (super().way(one, other)[0], counted)


class PointsOnStreets:
    def __init__(self, plan, points, radius):
        self.names = [f"{lat},{lon}" for lat, lon in points]

        def seconds(one, other, within):
            metres, counted = plan.streets.walk(one, other)
            return math.ceil(metres / 1.2) if counted <= within else math.inf

        named = list(zip(self.names, points, strict=True))
        self.to_stops = {(n, stop): seconds(p, plan.where(stop), radius) for n, p in named for stop in plan.station}
        self.whole_walks = {(n, m): seconds(p, q, 2 * radius) for (n, p), (m, q) in product(named, named)}
        for (name, point), (stop, station) in product(named, plan.station.items()):
            alone = min(self.whole_walks.get((name, station), math.inf), seconds(point, plan.where(stop), 2 * radius))
            self.whole_walks[name, station] = self.whole_walks[station, name] = alone


@pytest.mark.parametrize("seed", range(16))
def test_random_grids(seed):
    rng = random.Random(seed)
    wheelchair, data = seed % 3 == 0, random_feed(rng)
    streets = PlainStreets(*random_grid(rng), wheelchair)
    timetable, plan = with_streets(data, streets.extract), OnStreets(data, streets)
    points = [at(rng.uniform(-700, 700), rng.uniform(-800, 1200)) for _ in range(5)]
    options = {"min_transfer": 60, "walk_radius": rng.choice([400, 900])}
    radius = rng.choice([600, 1400])
    plain_points = PointsOnStreets(plan, points, radius)
    reference = AllJourneys(plan, DAYS, **options, points=plain_points)
    when = "2030-01-01T23:30"
    options |= {"access_radius": radius, "wheelchair": wheelchair, "max_duration": 90_000}
    frame = pl.DataFrame({"id": plain_points.names, "lat": [p[0] for p in points], "lon": [p[1] for p in points]})
    for origins, destinations in product([None, frame], repeat=2):
        matrix = solver.solve_timetable(timetable, when, origins=origins, destinations=destinations, **options)
        for one, other in product(matrix.sources, matrix.targets):
            journeys = solver.find_journeys(timetable, one, other, when, geometry=True, **options)["journeys"]
            seconds = outline(journeys[0])[1] - moment(when + "Z") if journeys else None
            assert matrix.travel_time(one, other) == seconds
            # The two round lengths differently, which may tip a walk into the next second.
            assert seconds == pytest.approx(reference.travel_time(one, other, moment(when + "Z"), 90_000), abs=1)
            for leg in (leg for journey in journeys for leg in journey["legs"] if leg.get("credit")):
                line = decoded(leg["geometry"])
                ends = ((leg[end]["lat"], leg[end]["lon"]) for end in ("from", "to"))
                assert leg["distance"] == pytest.approx(streets.walk(*ends)[0], abs=0.6)
                drawn = sum(great_circle(*pair) for pair in pairwise(line))
                assert drawn == pytest.approx(leg["distance"], abs=1 + len(line))


@pytest.fixture(scope="module")
def expected():
    return json.loads(gzip.decompress((DATA / "expected/v2/streets.json.gz").read_bytes()))


@needs_data
@pytest.mark.parametrize("city", ["porto_alegre", "portland"])
def test_walks_in_real_cities(city, expected):
    walks = expected["walks"][city]
    names = sorted({name for walk in walks for name in walk[:2]})
    points = pl.DataFrame([(name, *map(float, name.split(","))) for name in names], ["id", "lat", "lon"], orient="row")
    files = tables("t: A 1:00, B 2:00")
    for stop, (_, lat, lon) in zip(files["stops.txt"], points.rows(), strict=False):
        stop["stop_lat"], stop["stop_lon"] = lat, lon
    timetable = with_streets(zipped(files), (DATA / "streets" / f"{city}.osm.pbf").read_bytes())
    options = {"walk_speed": 1, "access_radius": 5000, "max_duration": 10_000}
    result = solver.solve_timetable(timetable, START, origins=points, destinations=points, **options)
    found = [(result.travel_time(one, other) or math.inf, metres) for one, other, metres in walks]
    assert sum(abs(own - metres) <= max(60, metres / 10) for own, metres in found) >= 950


@needs_data
@pytest.mark.parametrize(("name", "window"), [("single", None), ("window", 3600)])
def test_jobs_within_half_an_hour_in_porto_alegre(name, window, expected):
    files = "gtfs/porto_alegre_timed.zip", "gtfs/porto_alegre_rail.zip", "streets/porto_alegre.osm.pbf"
    points = solver.read_points(DATA / "points/porto_alegre.csv")
    result = solver.solve_timetable(
        solver.read_timetable([DATA / file for file in files]),
        "2019-05-13T14:00",
        origins=points,
        destinations=points,
        accessibility={"columns": ["jobs"], "cutoffs": [1800]},
        window=window,
        walk_speed=1,
        access_radius=1800,
        walk_radius=1000,
        min_transfer=0,
    )
    wanted = [expected["jobs_1800"][name][source] for source in result.sources]
    assert result.matrix()[:, 0].mean() == pytest.approx(np.mean(wanted), rel=0.05)
