"""Filters, via, coordinates and local times by example, through the service and the command."""

import pytest
from typer.testing import CliRunner

import solver
from app.cli.main import cli
from solver.timetables.network import traffic
from tests.support.calls import matrix, ok, problem, upload
from tests.support.data import EXAMPLE_FEED, feed_bytes, needs_data
from tests.support.feeds import feed, rule, tables, zipped

WHEN = "2030-05-06T08:00"


@pytest.fixture(scope="module")
def rail(service):
    return f"/v1/timetables/{upload(service.client, EXAMPLE_FEED.read_bytes(), 'timetables', solve=False)['id']}"


@pytest.fixture(scope="module")
def zoned(service):
    files = tables("t: A 15:50, B 16:30-16:35, C 18:00", zone="America/New_York")
    for stop, zone in zip(files["stops.txt"], ["America/Chicago", "America/Denver", ""], strict=True):
        stop["stop_timezone"] = zone
    return f"/v1/timetables/{upload(service.client, zipped(files), 'timetables', solve=False)['id']}"


def ask(client, path, origin, target=None, **options):
    ends = {"from": origin} | ({"to": target} if target else {})
    return client.get(path, params=ends | ({} if "arrive_by" in options else {"depart_at": WHEN}) | options)


def test_a_job_serves_just_the_queries_with_its_filters(client, rail):
    options = {"modes": ["rail", "bus"], "max_transfers": 0, "walk_speed": 2}
    job = ok(client.post(f"{rail}/jobs?wait=60", json={"depart_at": WHEN} | options), 202)
    assert job["options"]["modes"] == ["bus", "rail"]
    whole = matrix(client, job["id"])
    row = list(whole["sources"]).index("ALD")
    reached = ok(ask(client, f"{rail}/reachable", "ALD", **options | {"modes": ["bus", "rail", "bus"]}))
    assert reached["job_id"] == job["id"]
    assert {item["to"] for item in reached["items"]} == set(whole["targets"][whole["reachable"][row]]) - {"ALD"}
    assert ok(ask(client, f"{rail}/earliest-arrival", "ALD", "JUN", **options))["reachable"] is False
    other = ok(ask(client, f"{rail}/earliest-arrival", "ALD", "JUN", **options | {"max_transfers": 20}))
    assert (other["job_id"], other["travel_time"]) == (None, 4320)


def test_a_point_gets_the_same_answer_from_each_query(client, rail):
    origin = "46.909,7.02"
    journey = ok(ask(client, f"{rail}/journeys", origin, "JUN"))["journeys"][0]
    single = ok(ask(client, f"{rail}/earliest-arrival", origin, "JUN"))
    arrivals = {item["to"]: item["arrival"] for item in ok(ask(client, f"{rail}/reachable", origin))["items"]}
    assert journey["arrival"] == single["arrival"] == arrivals["JUN"]
    assert (single["from"], arrivals["ALD"]) == (origin, "2030-05-06T08:08:26+02:00")
    walk = journey["legs"][0]
    assert (walk["mode"], walk["change"]) == ("walk", False)
    assert [walk["from"][name] for name in ("station", "stop", "name", "lat")] == [None, None, origin, 46.909]


def test_a_station_whose_id_looks_like_coordinates_is_that_station():
    timetable = solver.read_timetable(b'from,to,departure,arrival\n"1,2",B,8:00,9:00\n')
    assert solver.find_journeys(timetable, "1,2", "B")["journeys"][0]["legs"][0]["from"]["station"] == "1,2"
    with pytest.raises(solver.InputError, match="No stop has coordinates"):
        solver.find_journeys(timetable, (1, 3), "B")


def test_swapped_coordinates_are_pointed_out(client, rail):
    warnings = ok(ask(client, f"{rail}/journeys", "7.02,46.909", "JUN"))["warnings"]
    assert warnings[0]["code"] == "no-stop-in-reach" and "look swapped" in warnings[0]["message"]


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ({"modes": "rail,bus"}, 422, "without commas"),
        ({"modes": "train"}, 422, "none of aerial_lift"),
        ({"exclude_routes": "X"}, 404, "no route 'X'"),
        ({"via": ["COP", "DUN", "IVY"]}, 422, "at most 2"),
        ({"via": ["DUN", "DUN1"]}, 422, "twice"),
        ({"via": "Nowhere"}, 404, "no station 'Nowhere'"),
        ({"via_stay": 60}, 422, "needs a `via`"),
        ({"walk_speed": 0.1}, 422, "walk_speed"),
        ({"walk_speed": "nan"}, 422, "walk_speed"),
        ({"access_radius": 5001}, 422, "access_radius"),
        ({"from": "91,7"}, 422, "latitude up to 90"),
    ],
)
def test_bad_options(client, rail, options, status, said):
    assert said in str(problem(ask(client, f"{rail}/journeys", "ALD", "JUN", **options), status))


def test_a_job_takes_at_most_eight_changes(client, rail):
    assert "from 0 to 8" in problem(client.post(f"{rail}/jobs", json={"max_transfers": 9}), 422)["detail"]


def test_local_times(client, zoned):
    usual = ok(ask(client, f"{zoned}/journeys", "A", "C", local_times=False))["journeys"][0]
    assert usual["departure"] == "2030-05-06T15:50:00-04:00"
    assert usual["legs"][0]["from"]["timezone"] == "America/Chicago"
    local = {"depart_at": "2030-05-06T14:50"}
    answer = ok(ask(client, f"{zoned}/journeys", "A", "C", **local))
    (leg,) = answer["journeys"][0]["legs"]
    assert answer["options"]["depart_at"] == leg["departure"] == "2030-05-06T14:50:00-05:00"
    assert (leg["stops"][0]["arrival"], leg["arrival"]) == ("2030-05-06T14:30:00-06:00", "2030-05-06T18:00:00-04:00")
    too_late = local | {"depart_at": "2030-05-06T14:51", "max_duration": 100_000}
    missed = ok(ask(client, f"{zoned}/earliest-arrival", "A", "B", **too_late))
    assert missed["arrival"] == "2030-05-07T14:30:00-06:00"
    assert ok(ask(client, f"{zoned}/reachable", "A", **local))["items"][0]["arrival"] == leg["stops"][0]["arrival"]
    by = ok(ask(client, f"{zoned}/journeys", "40,5", "B", local_times=True, arrive_by="2030-05-06T14:30"))
    assert by["journeys"][0]["departure"] == "2030-05-06T14:50:00-05:00"


@needs_data
def test_amtraks_train_leaves_chicago_at_its_own_time():
    timetable = solver.read_timetable(feed_bytes("amtrak"))
    answer = solver.find_journeys(timetable, "CHI", "LAX", "2022-06-03T14:45", local_times=True)
    assert answer["journeys"][0]["departure"] == "2022-06-03T14:50:00-05:00"
    assert answer["journeys"][0]["arrival"].endswith("-07:00")


def test_a_walk_of_no_length_between_twins_is_a_change():
    files = tables("t: A 8:00, B 8:10", "u: C 8:20, D 8:30", near={"C": ("B", 0)})
    for stop in files["stops.txt"]:
        stop["stop_name"] = {"B": "Berlin Hbf", "C": "Berlin Hbf (tief)"}.get(stop["stop_id"], stop["stop_name"])
    timetable = solver.read_timetable(zipped(files))
    legs = solver.find_journeys(timetable, "A", "D", WHEN)["journeys"][0]["legs"]
    assert (legs[1]["distance"], legs[1]["change"]) == (0, True)
    for ends in ("A", "B~all"), ("B~all", "D"), ("A", "C~all"), ("C~all", "D"):
        assert [leg["mode"] for leg in solver.find_journeys(timetable, *ends, WHEN)["journeys"][0]["legs"]] == ["ride"]


def test_a_guaranteed_change_does_not_take_a_journey_off_its_via():
    data = feed("t: A 8:00, B 8:10, C 8:20", "u: C 8:30, B 8:40, D 8:50", transfers=[rule("B", "B", 1)])
    timetable = solver.read_timetable(data)
    for options, change in ({}, "B"), ({"via": ["C"]}, "C"), ({"via": ["C"], "via_stay": 300}, "C"):
        legs = solver.find_journeys(timetable, "A", "D", WHEN, **options)["journeys"][0]["legs"]
        assert legs[0]["to"]["station"] == change


def test_a_set_of_filters_is_prepared_once_and_an_idle_one_never(monkeypatch):
    prepared, select_runs = [], traffic.select_runs
    monkeypatch.setattr(traffic, "select_runs", lambda *given: prepared.append(given) or select_runs(*given))
    timetable = solver.read_timetable(EXAMPLE_FEED)
    without_ferry = [
        {"modes": ["rail"]},
        {"modes": ["rail", "bus"], "via": ["DUN"]},
        {"modes": ["rail"], "walk_speed": 3},
    ]
    for options in {}, {"wheelchair": True, "bikes": True}, *without_ferry:
        solver.find_journeys(timetable, "ALD", (47.2, 7.295), WHEN, **options)
    assert len(prepared) == 2


def test_the_command():
    flags = f"--from 46.909,7.02 --to FOX --via COP --exclude-routes IC --depart-at {WHEN} --geometry"
    printed = CliRunner().invoke(cli, ["solve", str(EXAMPLE_FEED), *flags.split()]).output
    assert "46.909,7.02\n" in printed and "R1 towards Foxhollow" in printed and "polyline " in printed
