"""Routes, runs and the map, through the API and the command."""

import inspect
import json
from urllib.parse import quote

import pytest
from typer.testing import CliRunner

import solver
from app.cli.main import cli
from solver.runtime.options import declared
from solver.timetables.options import MapOptions, RouteListOptions, RouteOptions, RunListOptions, RunOptions
from tests.support.calls import ok, problem, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import feed

MONDAY = "2030-05-06"


@pytest.fixture
def rail(client):
    return f"/v1/timetables/{upload(client, EXAMPLE_FEED.read_bytes(), 'timetables', solve=False)['id']}"


def command(name, *flags):
    return CliRunner().invoke(cli, [name, str(EXAMPLE_FEED), *flags])


def test_the_api_the_library_and_the_command_agree(client, rail):
    timetable = solver.read_timetable(EXAMPLE_FEED)
    runs = timetable.runs("n9", date=MONDAY, geometry=True)
    name = runs["items"][0]["run"]
    for request, arguments, wanted in (
        ("routes?limit=2&offset=1", "routes --limit 2 --offset 1 --json", timetable.routes(limit=2, offset=1)),
        ("routes/IC?geometry=true", "routes --route IC --geometry", timetable.route("IC", geometry=True)),
        (f"runs?train=n9&date={MONDAY}&geometry=true", f"runs --train n9 --date {MONDAY} --geometry", runs),
        (f"runs/{name}?geometry=true", f"runs --run {name} --geometry", timetable.run(name, geometry=True)),
        ("network?tolerance=50", "network --tolerance 50", timetable.network(tolerance=50)),
    ):
        assert ok(client.get(f"{rail}/{request}")) == json.loads(command(*arguments.split()).stdout) == wanted


@pytest.mark.parametrize(
    ("method", "options"),
    {
        "routes": RouteListOptions,
        "route": RouteOptions,
        "runs": RunListOptions,
        "run": RunOptions,
        "network": MapOptions,
    }.items(),
)
def test_every_option_is_in_the_library_with_its_default(method, options):
    parameters = inspect.signature(getattr(solver.Timetable, method)).parameters
    assert all(parameters[option.name].default == option.default for option in declared(options))


@pytest.mark.parametrize("route_id", ["a/b", "/a b?/"])
def test_a_routes_id_may_hold_slashes(client, route_id):
    uploaded = upload(client, feed(f"t@{route_id}: A 8:00, B 9:00"), "timetables", solve=False)
    for kept in "/", "":
        assert ok(client.get(f"/v1/timetables/{uploaded['id']}/routes/{quote(route_id, kept)}"))["id"] == route_id


@pytest.mark.parametrize(
    ("request_", "status", "cause"),
    [
        ("routes/X", 404, "no route 'X'"),
        ("runs?route=X", 404, "no route 'X'"),
        ("network?route=X", 404, "no route 'X'"),
        ("runs?date=2030-02-30", 422, "must be a date"),
        ("runs?limit=1001", 422, "limit"),
        ("network?tolerance=0", 422, "tolerance"),
    ],
)
def test_refusals_name_their_cause(client, rail, request_, status, cause):
    assert cause in str(problem(client.get(f"{rail}/{request_}"), status))


def test_the_command_prints_lines_of_text(tmp_path):
    assert "IC: IC, Valley express, rail" in command("routes").stdout
    assert "trips towards Foxhollow\n  Alder Bay, platform 2" in command("routes", "--route", "IC").stdout
    name = command("runs", "--train", "9", "--date", MONDAY).stdout.splitlines()[0].split()[-1]
    (tmp_path / "late.json").write_text(json.dumps({"updates": [{"run": name, "delay": 60}]}))
    assert "(60 s late)" in command("runs", "--run", name, "--live", str(tmp_path / "late.json")).stdout
    (tmp_path / "wrong.json").write_text(json.dumps({"updates": [{"run": "no such run", "delay": 60}]}))
    assert "no such run" in command("runs", "--run", name, "--live", str(tmp_path / "wrong.json")).stderr
    assert command("runs", "--run", name, "--train", "9").exit_code == 2
    command("network", "-o", str(tmp_path / "map.geojson"))
    assert len(json.loads((tmp_path / "map.geojson").read_text())["features"]) == 5
