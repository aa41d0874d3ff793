import io
import subprocess
import time

import polars as pl
import pytest

import solver
from solver.timetables.readers.reading import READER_VERSION
from tests.support.calls import listed, matrix, ok, problem, upload
from tests.support.data import EXAMPLE_FEED, ROOT, expected_feed, feed_bytes, needs_data
from tests.support.feeds import tables, zipped
from tests.support.plain_journeys import moment
from tests.support.processes import APNP

MONDAY = "2030-05-06T08:00"


@pytest.fixture(scope="module")
def example(service):
    """The example under an id of its own, so that no other test has named it or solved it."""
    files = sorted(EXAMPLE_FEED.with_suffix("").iterdir(), reverse=True)  # the example's own zip has them in order
    feed = zipped({file.name: file.read_bytes() for file in files})
    return upload(service.client, feed, "timetables", depart_at=MONDAY)


@pytest.fixture
def ask(client, example):
    def get(route, origin=None, **parameters):
        parameters |= {"from": origin} if origin else {}
        return client.get(f"/v1/timetables/{example['id']}/{route}", params=parameters)

    return get


def test_the_record(client, example):
    record = {name: value for name, value in example.items() if name != "job"}
    assert record == {
        "id": example["id"],
        "name": None,
        "station_count": 14,
        "trip_count": 10,
        "timezone": "Europe/Zurich",
        "first_date": "2020-01-01",
        "last_date": "2079-12-31",
        "feeds": [{"label": None, "first_date": "2020-01-01", "last_date": "2079-12-31", "trip_count": 10}],
        "streets": None,
        "default_depart_at": "2020-01-01T08:00:00+01:00",
        "default_max_duration": 86400,
        "reader_version": READER_VERSION,
        "base_id": None,
        "changes": None,
        "trips_touched": None,
        "warnings": [],
    }
    assert ok(client.get(f"/v1/timetables/{example['id']}")) == record
    assert record in listed(client, "timetables")
    assert (example["job"]["timetable_id"], example["job"]["graph_id"]) == (example["id"], None)
    problem(client.get(f"/v1/graphs/{example['id']}"), 404)


def test_the_matrix_the_query_and_the_journey_agree(client, example, ask):
    whole = ok(client.get(f"/v1/jobs/{example['job']['id']}/matrix"))
    assert whole["values"] == solver.solve_timetable(solver.read_timetable(EXAMPLE_FEED), MONDAY).matrix().tolist()
    for target, seconds in zip(whole["targets"], whole["values"][0], strict=True):
        pair = {"origin": whole["sources"][0], "to": target, "depart_at": MONDAY}
        served, alone = ok(ask("earliest-arrival", **pair)), ok(ask("earliest-arrival", **pair, max_duration=86401))
        assert (served["job_id"], alone["job_id"]) == (example["job"]["id"], None)
        assert served["travel_time"] == alone["travel_time"] == seconds
        assert served["arrival"] == ok(ask("journeys", **pair))["journeys"][0]["arrival"]
    table = pl.read_csv(io.BytesIO(client.get(f"/v1/jobs/{example['job']['id']}/matrix?format=csv").content))
    assert table.columns == ["from", "to", "travel_time"] and len(table) == example["job"]["result"]["reachable_pairs"]


def test_a_journey_with_a_change_a_walk_and_a_ferry(ask):
    journey = ok(ask("journeys", "alder bay", to="Kestrel Isle", depart_at=MONDAY))["journeys"][0]
    express, local, walk, ferry = journey["legs"]
    assert (journey["departure"], journey["duration"], journey["transfers"]) == ("2030-05-06T08:18:00+02:00", 5820, 2)
    assert (express["train"], express["headsign"], express["to"]["platform"]) == ("IC", "Foxhollow", "2")
    assert express["route"] == {
        "id": "IC",
        "name": "IC",
        "type": "rail",
        "color": "#D62728",
        "short_name": "IC",
        "long_name": "Valley express",
        "text_color": None,
        "agency": "Lakeland Rail (invented)",
    }
    assert [stop["name"] for stop in local["stops"]] == ["Ivy Gate"]
    assert (walk["mode"], walk["distance"], ferry["route"]["type"]) == ("walk", 264, "ferry")
    run = ok(ask(f"runs/{express['run']}"))
    assert [(stop["station"], stop["arrival"][11:16]) for stop in run["stops"]][1:] == [
        ("DUN", "08:40"),
        ("FOX", "08:57"),
    ]


def test_reachable(ask):
    answer = ok(ask("reachable", "ALD1", depart_at=MONDAY, max_duration=1500))
    assert [(item["to"], item["name"], item["travel_time"]) for item in answer["items"]] == [
        ("BIR", "Birchfield", 720),
        ("COP", "Copper Hill", 1440),
    ]
    assert answer["options"] == {
        "depart_at": "2030-05-06T08:00:00+02:00",
        "max_duration": 1500,
        "min_transfer": 300,
        "transfer_slack": 0,
        "transfer_floor": 0,
        "walk_radius": 250,
        "live": True,
        "modes": None,
        "exclude_routes": None,
        "wheelchair": False,
        "bikes": False,
        "walk_speed": 1.2,
        "max_transfers": None,
        "access_radius": 1000,
        "detour": 1.4,
        "local_times": True,
    }
    assert abs(moment(ok(ask("reachable", "ALD"))["options"]["depart_at"]) - time.time()) < 60


def test_bad_queries_say_what_to_do(ask):
    unknown = problem(ask("journeys", "Alder Bey", to="FOX"), 404)
    assert unknown["type"] == "/problems/unknown-station" and unknown["candidates"][0]["id"] == "ALD"
    assert "2020-01-01 to 2079-12-31" in problem(ask("reachable", "ALD", depart_at="2019-05-05T08:00"), 422)["detail"]
    assert "not both" in problem(ask("journeys", "ALD", to="FOX", depart_at=MONDAY, arrive_by=MONDAY), 422)["detail"]
    for bad in {"walk_radius": 2001}, {"max_duration": 604801}, {"count": 51}, {"cursor": "x"}, {"depart_at": "soon"}:
        assert next(iter(bad)) in str(problem(ask("journeys", "ALD", to="FOX", **bad), 422))
    problem(ask("runs/WyJOOSIsMSwwXQ"), 404)


def test_namesakes_count_as_one_only_if_they_lie_together(client):
    files = tables("n: P 8:00, X 8:30", "s: Q 8:05, Y 8:30", "far: F 8:00, G 9:00", near={"Q": ("P", 30)})
    for stop in files["stops.txt"]:
        stop["stop_name"] = {"P": "Côte", "Q": "Côte", "F": "Halt", "G": "Halt"}.get(stop["stop_id"], stop["stop_id"])
    url = f"/v1/timetables/{upload(client, zipped(files), 'timetables', walk_radius=0)['id']}"
    for target, used in ("X", "P"), ("Y", "Q"):
        for route in "earliest-arrival", "journeys":
            assert ok(client.get(f"{url}/{route}?from=COTE&to={target}&walk_radius=0"))["from"] == used
    assert [item["to"] for item in ok(client.get(f"{url}/reachable?from=cote&walk_radius=0"))["items"]] == ["X", "Y"]
    assert [item["id"] for item in problem(client.get(f"{url}/reachable?from=Halt"), 422)["candidates"]] == ["F", "G"]
    assert client.delete(url).status_code == 204
    problem(client.get(url), 404)


def test_a_connection_list(client):
    content = (ROOT / "examples" / "connections.csv").read_bytes()
    assert "/v1/timetables" in problem(client.post("/v1/graphs", content=content), 422)["detail"]
    listed = upload(client, content, "timetables")
    assert (listed["default_depart_at"], listed["default_max_duration"]) == ("08:18:00", None)
    url, pair = f"/v1/timetables/{listed['id']}", {"from": "Alder Bay", "to": "Juniper Sands"}
    answer = ok(client.get(f"{url}/earliest-arrival", params=pair))
    assert (answer["arrival"], answer["job_id"]) == ("09:12:00", listed["job"]["id"])
    leg = ok(client.get(f"{url}/journeys", params=pair))["journeys"][0]["legs"][1]
    assert [stop["name"] for stop in ok(client.get(f"{url}/runs/{leg['run']}"))["stops"]][-1] == "Juniper Sands"


def test_a_narrowed_job_over_a_window_serves_no_query(client, example, ask):
    options = {"depart_at": MONDAY, "window": 1800, "min_transfer": 180, "sources": ["Alder Bay"], "targets": ["BIR"]}
    job = ok(client.post(f"/v1/timetables/{example['id']}/jobs?wait=60", json=options), 202)
    assert (job["options"]["percentile"], job["options"]["sources"]) == (50, ["ALD"])
    assert matrix(client, job["id"])["values"].tolist() == [[(14 + 12) * 60]]
    assert ok(ask("earliest-arrival", "ALD", to="BIR", depart_at=MONDAY, min_transfer=180))["job_id"] is None


@needs_data
@pytest.mark.parametrize("name", ["amtrak", "lirr", "hart"])
def test_real_feeds_survive_the_store_and_the_cache(client, name):
    case = expected_feed(name)["cases"][0]
    options = {option: case[option] for option in ("depart_at", "max_duration", "min_transfer", "walk_radius")}
    options["detour"] = 1
    stored = upload(client, feed_bytes(name), "timetables", **options)
    answer = ok(client.get(f"/v1/timetables/{stored['id']}/reachable", params=options | {"from": case["from"]}))
    assert answer["job_id"] == stored["job"]["id"]
    assert {item["to"]: item["travel_time"] for item in answer["items"]} == {t: o[-1][1] for t, o in case["to"].items()}


def test_the_command(tmp_path):
    command = [APNP, "solve", EXAMPLE_FEED, "--from", "Elm Cross", "--to", "Northlight", "--depart-at", MONDAY]
    lines = subprocess.check_output([*command, "-o", tmp_path / "times.csv"], text=True).splitlines()
    assert lines[0] == "2030-05-06T23:21:00+02:00 to 2030-05-07T06:15:00+02:00: 6 h 54 min, 1 change"
    assert "N 9 towards Northlight" in lines[5]
    assert "ELM,NOR,80100" in (tmp_path / "times.csv").read_text().splitlines()
    refused = subprocess.run([*command, "--strict"], capture_output=True, text=True)
    assert refused.returncode == 1 and "is a timetable" in refused.stderr
