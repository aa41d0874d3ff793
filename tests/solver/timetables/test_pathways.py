"""pathways.txt: how it is read, and how walks, changes and wheelchairs go through stations."""

from datetime import datetime

import polars as pl
import pytest

import solver
from solver.library.timetable import model_of
from solver.runtime.errors import InputError, LimitError
from solver.runtime.limits import Limits
from solver.timetables.model.parts import from_parts, to_parts
from solver.timetables.options import JourneyOptions
from solver.timetables.queries.journeys import plan_journeys
from tests.support.bundles import of_zips
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import METRE, rule, tables, zipped
from tests.support.live_lines import stop, trip, updated
from tests.support.polylines import in_metres, stop_rows
from tests.support.streets import STREET, extract

WHEN = "2030-01-02T07:55"
WALKWAY, STAIRS, ESCALATOR, LIFT, EXIT_GATE = 1, 2, 4, 5, 7
ONWARD = [f"u{minute}: B.2 8:{minute}, C 9:{minute}" for minute in range(10, 40)]
PLACES = {"A": (-9000, 0), "B": (0, 0), "B.1": (0, 0), "B.2": (0, 0), "C": (9000, 0), "Bus": (0, 500)}
PLACES |= {"north": (0, 300), "south": (0, -300), "hall": (100, 100)}


def pathway(one, other, mode=WALKWAY, seconds="", both=1, **more):
    ends = {"from_stop_id": one, "to_stop_id": other}
    return {**ends, "pathway_mode": mode, "is_bidirectional": both, "traversal_time": seconds, **more}


def files(*pathways, changed=None, **more):
    """A train reaches platform B.1 at 08:10, and one leaves B.2 for C every minute."""
    kinds = {"B": 1, "north": 2, "south": 2, "hall": 3}
    stops = stop_rows(**{name: (east, north + 1000) for name, (east, north) in PLACES.items()})
    for row in stops:
        name = row["stop_id"]
        row |= {"location_type": kinds.get(name, 0), "parent_station": "" if name in ("A", "B", "C", "Bus") else "B"}
        row |= (changed or {}).get(name, {})
    return tables("t: A 8:00, B.1 8:10", *ONWARD, stops=stops, pathways=list(pathways) or None, **more)


def read(*pathways, **more):
    return solver.read_timetable(zipped(files(*pathways, **more)))


def point(east, north):
    return (north + 1000) * METRE, 5 + east * METRE


def change_minutes(timetable, origin="A", target="C", **options):
    journeys = solver.find_journeys(timetable, origin, target, WHEN, max_duration=7200, **options)["journeys"]
    return datetime.fromisoformat(journeys[0]["arrival"]).minute - 10 if journeys else None


def walk(timetable, origin, target, **options):
    """The seconds, metres and line of the walk alone."""
    options = {"walk_speed": 1, "detour": 1, "geometry": True} | options
    journey = solver.find_journeys(timetable, origin, target, WHEN, **options)["walk"]
    if journey is None:
        return None
    [leg] = journey["legs"]
    line = [(east, north - 1000) for east, north in in_metres(leg["geometry"])]
    return pytest.approx(journey["duration"], abs=1), leg["distance"], line


def codes(timetable):
    return {warning.code: warning.examples for warning in timetable.warnings}


BRIDGE = pathway("B.1", "B.2", STAIRS, 360)
STATION = [
    pathway("north", "hall", ESCALATOR, 40, both=0, length=30),
    pathway("south", "hall", LIFT, 200, length=5),
    pathway("hall", "B.1", WALKWAY, 50, length=60),
    pathway("hall", "B.2", WALKWAY, 250, length=280),
]


class TestChanges:
    @pytest.mark.parametrize(
        ("row", "options", "minutes"),
        [
            (BRIDGE, {}, 6),
            (BRIDGE, {"walk_speed": 0.5}, 6),
            (BRIDGE, {"transfer_slack": 60}, 7),
            (BRIDGE, {"min_transfer": 420}, 7),
            (BRIDGE, {"wheelchair": True}, None),
            (pathway("B.2", "B.1", ESCALATOR, 360, both=0), {}, 6),
            (pathway("B.1", "B.2", length=300), {"walk_speed": 0.5}, 10),
            (pathway("B.1", "B.2", STAIRS, length=10, stair_count=-240), {"walk_speed": 0.5}, 8),
            (pathway("B.1", "B.2", WALKWAY, 360, stair_count=3), {"wheelchair": True}, None),
            (pathway("B.1", "B.2", LIFT), {"wheelchair": True, "min_transfer": 0}, 1),
        ],
    )
    def test_one_pathway(self, row, options, minutes):
        assert change_minutes(read(row), **{"min_transfer": 120} | options) == minutes

    @pytest.mark.parametrize(
        ("kind", "seconds", "minutes"), [(2, 60, 1), (2, 600, 10), (2, "", 6), (1, "", 0), (3, "", None)]
    )
    def test_a_rule_wins_but_takes_no_wheelchair_upstairs(self, kind, seconds, minutes):
        for named in {}, {"from_trip": "t"}:
            timetable = read(BRIDGE, transfers=[rule("B", "B", kind, seconds, **named)])
            assert change_minutes(timetable) == minutes
            assert change_minutes(timetable, wheelchair=True) is None

    def test_nor_does_a_rule_for_two_trips(self):
        timetable = read(BRIDGE, transfers=[rule("B", "B", 1, from_trip="t", to_trip="u11")])
        assert (change_minutes(timetable), change_minutes(timetable, wheelchair=True)) == (1, None)

    def test_a_wheelchair_goes_round_by_the_street(self):
        timetable = read(BRIDGE, pathway("B.1", "north", LIFT, 100), pathway("B.2", "south", LIFT, 100))
        assert change_minutes(timetable) == 6
        assert change_minutes(timetable, wheelchair=True, walk_radius=0) == 16  # 600 m times 1.4 take 700 s and a bit

    def test_stairs_to_two_ends_of_a_third_platform_strand_nobody(self):
        areas = {name: {"location_type": 4, "parent_station": "hall"} for name in ("north", "south")}
        rows = pathway("B.1", "north", STAIRS, 300), pathway("B.2", "south", STAIRS, 300)
        timetable = read(*rows, changed=areas | {"hall": {"location_type": 0}})
        assert change_minutes(timetable, min_transfer=120) == 2

    def test_a_new_platform_takes_its_own_way(self):
        assert change_minutes(updated(read(BRIDGE), trip("t", stop("B.2", 0))), min_transfer=120) == 2

    def test_each_feed_keeps_its_pathways(self):
        far = {name: {"stop_lon": 6 + east * METRE} for name, (east, _) in PLACES.items()}
        timetable = solver.read_timetable(of_zips(a=files(*STATION), b=files(BRIDGE, changed=far)))
        assert [change_minutes(timetable, f"{label}:A", f"{label}:C", min_transfer=0) for label in "ab"] == [5, 6]


class TestEntrances:
    def test_the_way_in_is_not_the_way_out(self):
        timetable = read(*STATION)
        assert walk(timetable, point(0, 400), "B") == (190, 190, [(0, 400), (0, 300), (100, 100), (0, 0)])
        assert walk(timetable, "B", point(0, 400)) == (950, 765, [(0, 0), (100, 100), (0, -300), (0, 400)])

    def test_the_radius_ends_at_the_entrance(self):
        timetable = read(*STATION)
        answer = solver.find_journeys(timetable, point(0, 400), "C", WHEN, access_radius=150)
        assert (answer["journeys"][0]["legs"][0]["distance"], answer["warnings"]) == (140 + 30 + 280, [])
        above = solver.find_journeys(timetable, point(0, 0), "C", WHEN, access_radius=100)
        assert (above["journeys"], above["warnings"][0]["code"]) == ([], "no-stop-in-reach")
        assert walk(timetable, "Bus", "B") == (290, 290, [(0, 500), (0, 300), (100, 100), (0, 0)])
        assert walk(timetable, "B", "Bus") is None

    def test_a_job_counts_a_point_at_an_entrance_as_in_reach(self):
        points = pl.DataFrame([("near", *point(0, -350)), ("above", *point(0, 0))], ["id", "lat", "lon"], orient="row")
        result = solver.solve_timetable(read(*STATION), WHEN, origins=points, access_radius=100)
        [warning] = (warning for warning in result.warnings if warning.code == "no-stop-in-reach")
        assert [example.split(":")[0] for example in warning.examples] == ["above"]

    def test_a_leg_shows_no_quicker_entrance_beyond_the_radius(self):
        timetable = read(pathway("north", "B.1", seconds=900), pathway("south", "B.1", seconds=10), BRIDGE)
        assert walk(timetable, point(0, 400), "B", access_radius=100)[2] == [(0, 400), (0, 300), (0, 0)]
        assert walk(timetable, point(0, 400), "B")[2] == [(0, 400), (0, -300), (0, 0)]

    def test_a_rule_sets_the_time_of_a_walk_and_keeps_its_way(self):
        timetable = read(*STATION, transfers=[rule("B.1", "Bus", 2, 30)])
        assert walk(timetable, "B", "Bus") == (30, 865, [(0, 0), (100, 100), (0, -300), (0, 500)])

    def test_pathways_join_two_stations_whatever_the_radius(self):
        timetable = read(*STATION, pathway("hall", "Bus", seconds=70, length=80))
        assert walk(timetable, "B", "Bus", walk_radius=0) == (120, 140, [(0, 0), (100, 100), (0, 500)])

    def test_a_wheelchair_takes_the_lift_unless_its_entrance_bars_it(self):
        assert walk(read(*STATION), point(0, 400), "B", wheelchair=True)[:2] == (950, 765)
        barred = read(*STATION, changed={"south": {"wheelchair_boarding": 2}})
        assert walk(barred, point(0, 400), "B", wheelchair=True) is None

    def test_a_platform_without_pathways_lies_on_the_street(self):
        timetable = read(pathway("north", "B.1", STAIRS, 500))
        assert codes(timetable) == {"pathways-incomplete": ["B.2"]}
        assert walk(timetable, point(0, 400), "B") == (400, 400, [(0, 400), (0, 0)])

    def test_a_new_station_walks_to_the_entrance(self):
        lat, lon = point(0, 400)
        calls = [{"station": "C", "after": 0}, {"name": "New", "lat": lat, "lon": lon, "after": 420}]
        line = {
            "type": "add",
            "route": {"name": "Link"},
            "calls": calls,
            "from": "07:00",
            "to": "09:00",
            "seconds": 600,
        }
        assert walk(read(*STATION).with_changes([line]), "New", "B")[:2] == (190, 190)

    def test_streets_lead_to_the_entrance(self):
        corners = [(0, 300), (200, 300), (200, 600), (0, 600)]
        course = [point(east, 300) for east in range(-600, 0, 10)] + [point(*corner) for corner in corners]
        streets = extract(dict(enumerate(course, 1)), [(range(1, len(course) + 1), STREET)])
        timetable = solver.read_timetable(zipped(files(*STATION) | {"streets.osm.pbf": streets}))
        assert walk(timetable, point(0, 600), "B") == (790, 790, [*corners[::-1], (100, 100), (0, 0)])


class TestReading:
    def test_broken_rows(self):
        rows = [pathway("B.1", "gone"), pathway("B.1", ""), pathway("B.1", "B.2", 9), pathway("B.1", "B.2", "")]
        timetable = read(*STATION, *rows, pathway("B.1", "B.2", seconds="1,360", length=-4, both="NA"))
        found = {code: [example.split(",")[1] for example in examples] for code, examples in codes(timetable).items()}
        assert found == {
            "row-skipped": [" line 7", " line 9", " line 8"],
            "pathway-with-unknown-id": [" line 6"],
            "unreadable-value": [" line 10", " line 10"],
        }
        assert change_minutes(timetable, min_transfer=0) == 0

    @pytest.mark.parametrize("text", ["", "pathway_id,from_stop_id,to_stop_id\n", "from_stop_id,to_stop_id\nx,y\n"])
    def test_a_table_without_usable_rows(self, text):
        assert change_minutes(solver.read_timetable(zipped(files() | {"pathways.txt": text})), min_transfer=120) == 2

    def test_a_missing_column_is_named(self):
        with pytest.raises(InputError, match=r"header of pathways\.txt"):
            solver.read_timetable(zipped(files() | {"pathways.txt": "pathway_id,from_stop_id\np,B.1\n"}))

    def test_lengths_in_feet(self):
        timetable = read(*(row | {"length": row["length"] / 0.3048} for row in STATION))
        assert list(codes(timetable)) == ["pathway-lengths-in-feet"]
        assert walk(timetable, point(0, 400), "B")[1] == 190

    def test_too_many_pathways_to_search(self):
        model = model_of(read(*[BRIDGE] * 100))
        limited = from_parts(to_parts(model), Limits(max_walks=1000))
        with pytest.raises(LimitError, match=r"pathways\.txt"):
            plan_journeys(limited, "A", "C", JourneyOptions(depart_at=WHEN))


@needs_data
def test_washington():
    """Every platform is in reach of a wheelchair, and the way to one takes minutes."""
    timetable = solver.read_timetable(feed_bytes("wmata_2024", pathways=True))
    assert list(codes(timetable)) == ["pathway-lengths-in-feet"]
    stations = model_of(timetable).tables.stations.select("id", "lat", "lon")
    on_foot, on_wheels = (
        solver.solve_timetable(timetable, "2024-01-03T13:00", origins=stations, wheelchair=wheelchair)
        for wheelchair in (False, True)
    )
    for station in stations["id"]:
        assert 0 < on_foot.travel_time(station, station) <= on_wheels.travel_time(station, station) < 900
