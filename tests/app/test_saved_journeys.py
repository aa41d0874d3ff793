"""Saved journeys and `from_run`, through the service and the command."""

import json
import re

import pytest
from typer.testing import CliRunner

import solver
from app.cli.main import cli
from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import feed

WHEN = "2030-05-06T08:00"


@pytest.fixture(scope="module")
def journey():
    return solver.find_journeys(solver.read_timetable(EXAMPLE_FEED), "ALD", "JUN", WHEN)["journeys"][0]


def delay(journey):
    return json.dumps({"updates": [{"run": journey["legs"][0]["run"], "delay": 600}]})


def test_the_service_checks_an_id_that_it_never_gave_out(client, journey):
    rail = f"/v1/timetables/{upload(client, EXAMPLE_FEED.read_bytes(), 'timetables', solve=False)['id']}"
    ok(client.put(f"{rail}/live/desk", content=delay(journey)))
    path, at = f"{rail}/journeys/{journey['id']}", {"at": "2030-05-06T08:35"}
    late = solver.read_timetable(EXAMPLE_FEED).with_live(delay(journey).encode())
    answer, wanted = ok(client.get(path, params=at)), solver.check_journey(late, journey["id"], **at)
    assert answer["problem"]["code"] == "missed-change"
    assert answer | {"live_version": None} == wanted | {"live_version": None}
    aboard = {"from_run": journey["legs"][0]["run"], "to": "JUN", "depart_at": at["at"]}
    assert ok(client.get(f"{rail}/journeys", params=aboard))["journeys"] == answer["alternatives"]
    assert ok(client.get(path, params=at | {"live": False}))["status"] == "holds"
    assert ok(client.get(path, params={"geometry": True}))["journey"]["legs"][0]["geometry"]
    client.delete(f"{rail}/live/desk")
    assert "is no journey's id" in ok(client.get(f"{rail}/journeys/x"), 422)["detail"]
    assert "`from_run`" in ok(client.get(f"{rail}/journeys", params={"to": "JUN"}), 422)["detail"]


def test_an_id_follows_an_alias_to_the_next_edition(client):
    editions = feed("t: A 8:00, B 9:00"), feed("s: A0 7:00, A 7:30", "t: A 8:05, B 9:05")
    first, second = (upload(client, edition, "timetables", solve=False)["id"] for edition in editions)
    ok(client.put("/v1/aliases/saved", json={"timetable_id": first}))
    (found,) = ok(client.get(f"/v1/timetables/saved/journeys?from=A&to=B&depart_at={WHEN}"))["journeys"]
    ok(client.put("/v1/aliases/saved", json={"timetable_id": second}))
    answer = ok(client.get(f"/v1/timetables/saved/journeys/{found['id']}"))
    assert (answer["status"], answer["journey"]["arrival"][11:16]) == ("holds", "09:05")


def test_the_command(journey, tmp_path):
    def run(command, *arguments):
        return CliRunner().invoke(cli, [command, str(EXAMPLE_FEED), *map(str, arguments)]).stdout

    (tmp_path / "late.json").write_text(delay(journey))
    assert journey["id"] in run("solve", "--from", "ALD", "--to", "JUN", "--depart-at", WHEN, "--ids").split()
    assert run("check", "--journey", journey["id"]).startswith("The journey holds.\n2030-05-06T08:18")
    broken = run("check", "--journey", journey["id"], "--live", tmp_path / "late.json")
    assert re.match("The journey is broken. Train IC.* reaches Dunmere Junction too late for train R2", broken)
    assert "1 change" in run("solve", "--from-run", journey["legs"][0]["run"], "--to", "JUN")
