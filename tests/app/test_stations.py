"""Stations and boards through the API and the command, which answer as the library does."""

import json
from urllib.parse import quote

import pytest
from typer.testing import CliRunner

import solver
from app.cli.main import cli
from tests.support.calls import ok, problem, upload
from tests.support.feeds import feed
from tests.support.processes import run_and_fail

START = "2030-01-02T07:00"
SLASHED = "de:1/2//3"
FEED = feed(f"t: A.1 8:00, {SLASHED} 8:30, C 9:00", "u: C 8:00, T 8:40, A.2 9:00", near={"T": (SLASHED, 0)})


@pytest.fixture(scope="module")
def url(service):
    return f"/v1/timetables/{upload(service.client, FEED, 'timetables', solve=False)['id']}"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "feed.zip").write_bytes(FEED)
    return tmp_path / "feed.zip"


def printed(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


def test_all_interfaces_agree(client, url, path):
    timetable = solver.read_timetable(FEED)
    cases = [
        (
            timetable.search_stations("name", merge=True, routes=False, limit=2),
            "stations?q=name&merge=true&routes=false&limit=2",
            ["stations", path, "-q", "name", "--merge", "--no-routes", "--limit", 2],
        ),
        (timetable.station("A", lang="de"), "stations/A?lang=de", ["station", path, "A", "--lang", "de"]),
        (
            timetable.arrivals("T", START, radius=0),
            f"arrivals?station=T&depart_at={START}&radius=0",
            ["board", path, "T", "--arrivals", "--depart-at", START, "--radius", 0],
        ),
        (
            timetable.departures("T", START, modes=["rail"]),
            f"departures?station=T&depart_at={START}&modes=rail",
            ["board", path, "T", "--depart-at", START, "--modes", "rail"],
        ),
    ]
    for wanted, route, arguments in cases:
        assert ok(client.get(f"{url}/{route}")) == json.loads(printed(*arguments, "--json")) == wanted


def test_an_id_may_hold_slashes(client, url):
    for written in SLASHED, quote(SLASHED, safe=""):
        assert ok(client.get(f"{url}/stations/{written}"))["id"] == SLASHED
    assert problem(client.get(f"{url}/stations/C naem"), 404)["candidates"][0]["modes"] == ["rail"]


def test_a_merged_id_serves_in_every_query(client, url):
    for route in "journeys?to=C&from", "earliest-arrival?to=C&from", "reachable?from", "arrivals?station":
        assert ok(client.get(f"{url}/{route}=T~all&depart_at={START}"))["warnings"] == []
    assert ok(client.get(f"{url}/alerts?station=T~all"))["total"] == 0
    assert ok(client.get(f"{url}/stations/T~all"))["members"] == ["T", SLASHED]


def test_bad_parameters(client, url):
    for route in "arrivals?station=T&radius=2001", "arrivals", "stations?merge=maybe", "stations/A?merge=true":
        problem(client.get(f"{url}/{route}"), 422)


def test_the_command_prints_a_late_arrival(path, tmp_path):
    (item,) = solver.read_timetable(FEED).arrivals("A", START, count=1)["items"]
    (tmp_path / "late.json").write_text(json.dumps({"updates": [{"run": item["run"], "delay": 60}]}))
    text = printed(
        "board", path, "A", "--arrivals", "--depart-at", START, "--count", 1, "--live", tmp_path / "late.json"
    )
    assert text == "2030-01-02T09:01:00+00:00  r from C name, platform 2 (60 s late)\n"


def test_the_command_names_its_own_flags(path):
    assert "--radius must be" in run_and_fail("board", path, "A", "--radius", 5000)
