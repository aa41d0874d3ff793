"""Feeds in different time zones, each of which counts its own days and times."""

import random
from datetime import date, timedelta

import pytest

import solver
from solver.library.timetable import model_of
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.model.parts import from_parts, to_parts
from tests.support.bundles import of_zips
from tests.support.feeds import service, tables, zipped
from tests.support.live_messages import encoded, message
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import moment

ZONES = ["America/New_York", "Europe/London", "Pacific/Kiritimati", "Pacific/Pago_Pago", "Australia/Lord_Howe"]
# New York changes its clocks on 10 March 2030, and London on the 31st.
WEST = tables("t: A 8:00, B 8:30", zone="America/New_York")
EAST = tables(
    "u: B 13:00, C 13:20", "v: B 14:00, C 14:20", near={"A": ("C", 9000), "B": ("C", 0)}, zone="Europe/London"
)
EAST["stops.txt"] = [*WEST["stops.txt"], {"stop_id": "C", "stop_name": "C name", "stop_lat": 41, "stop_lon": 5}]


@pytest.fixture(scope="module", params=["a", "z"])
def both(request):
    """Either zone may be the timetable's own."""
    return solver.read_timetable(of_zips(**{request.param: WEST, "east": EAST}))


def leaving(timetable, station, after):
    return timetable.departures(station, after, count=1)["items"][0]


@pytest.mark.parametrize(("day", "arrival"), [("03-09", "14:20Z"), ("03-10", "13:20Z"), ("03-31", "13:20Z")])
def test_a_change_between_feeds_follows_both_clocks(both, day, arrival):
    west = next(feed["label"] for feed in both.feeds if feed["label"] != "east")
    start = f"2030-{day}T11:00Z"
    matrix = solver.solve_timetable(both, depart_at=start)
    assert moment(start) + matrix.travel_time(f"{west}:A", "C") == moment(f"2030-{day}T{arrival}")


@pytest.mark.parametrize("seed", range(12))
def test_each_feed_runs_as_it_does_alone(seed):
    rng = random.Random(seed)
    first = rng.choice([date(2030, 3, 8), date(2030, 3, 29), date(2030, 10, 4), date(2030, 10, 25)])
    days = [first + timedelta(number) for number in range(5)]
    feeds = {}
    for label, zone in zip("abc", rng.sample(ZONES, 3), strict=True):
        trips = [
            f"t{hour}: {label} {hour}:{hour + 30}, X {hour + rng.choice([1, 30])}:00"
            for hour in rng.sample(range(27), 6)
        ]
        weekdays = "".join(rng.sample("1111100", 7))
        calendar = [service(days=weekdays, start=f"{days[0]:%Y%m%d}", end=f"{days[-1]:%Y%m%d}")]
        feeds[label] = tables(*trips, zone=zone, calendar=calendar)
    merged = model_of(solver.read_timetable(of_zips(**feeds)))
    timetable = solver.Timetable(from_parts(to_parts(merged), DEFAULT_LIMITS))
    for label, files in feeds.items():
        plain = PlainFeed(zipped(files))
        expected = sorted((zero + plain.calls(trip)[0].departure, f"{label}:{trip}") for trip, zero in plain.runs(days))
        found, page = [], timetable.departures(label, merged.timing.text(merged.timing.running_period[0]), count=3)
        while page["later"]:
            found += page["items"]
            page = timetable.departures(label, cursor=page["later"])
        assert sorted((moment(item["departure"]), item["trip"]) for item in found) == expected
        for item in found:
            assert timetable.run(item["run"])["stops"][0]["departure"] == item["departure"]


@pytest.mark.parametrize("named", [{}, {"start_date": "20300311"}])
def test_live_data_counts_in_its_trips_zone(both, named):
    calls = [{"stop_id": "B", "departure": {"time": moment("2030-03-11T13:05Z")}}]
    update = {"trip": {"trip_id": "u", **named}, "stop_time_update": calls}
    copy = {
        "trip": {"trip_id": "v", "schedule_relationship": "DUPLICATED"},
        "trip_properties": {"trip_id": "w", "start_date": "20300311", "start_time": "15:00:00"},
    }
    live = both.with_live(encoded(message(update, copy, timestamp=moment("2030-03-11T12:50Z"))), feed="east")
    assert leaving(live, "east:B", "2030-03-11T12:00Z")["departure_delay"] == 300
    assert moment(leaving(live, "east:B", "2030-03-11T14:30Z")["departure"]) == moment("2030-03-11T15:00Z")


def test_a_scenario_counts_in_each_feeds_zone(both):
    span = {"from": "13:00", "to": "15:00", "seconds": 1200}
    calls = [{"station": "C", "after": 0}, {"station": "east:B", "after": 600}]
    changed = both.with_changes(
        [
            {"type": "headway", "routes": ["east:r"], **span},
            {"type": "add", "route": {"name": "n"}, "calls": calls, **span},
        ]
    )
    for station in "east:B", "C":
        assert moment(leaving(changed, station, "2030-07-01T12:01Z")["departure"]) == moment("2030-07-01T13:20+01:00")


def test_a_feed_lacks_service_by_its_own_date():
    mondays = tables("t: A 8:00, B 9:00", zone="Pacific/Auckland", calendar=[service(days="1000000")])
    timetable = solver.read_timetable(of_zips(a=tables("t: C 8:00, D 9:00"), b=mondays))
    for time, warned in ("2030-05-05T19:00Z", False), ("2030-05-06T19:00Z", True):
        codes = [warning["code"] for warning in timetable.departures("A", time)["warnings"]]
        assert ("feed-without-service" in codes) == warned
