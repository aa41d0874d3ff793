"""Streets in the API and the command."""

import subprocess

import pytest

from tests.support.calls import ok, problem, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.processes import APNP
from tests.support.streets import with_buildings

EXAMPLE_STREETS = EXAMPLE_FEED.with_suffix(".osm.pbf")
FEED, STREETS = EXAMPLE_FEED.read_bytes(), EXAMPLE_STREETS.read_bytes()
OVER_THE_RIVER = {"from": "46.90716,7.02", "to": "46.90608,7.02", "depart_at": "2030-05-06T08:00"}


def send(client, *files):
    return client.post("/v1/timetables?solve=false", files=[("file", named) for named in files])


def metres_over_the_river(client, record):
    answer = ok(client.get(f"/v1/timetables/{record['id']}/journeys", params=OVER_THE_RIVER))
    (leg,) = answer["journeys"][0]["legs"]
    return leg["distance"]


@pytest.mark.parametrize("names", [("city.zip", "city.osm.pbf"), (None, None)])
def test_the_source_is_trimmed_and_gives_the_same_timetable(client, names):
    sent = with_buildings(STREETS, count=100_000)
    record = ok(send(client, *zip(names, (FEED, sent), strict=True)), 201)
    assert record["streets"]["credit"] == "© OpenStreetMap contributors" and record["feeds"][0]["label"] is None
    source = client.get(f"/v1/timetables/{record['id']}/source").content
    assert len(source) < len(sent) / 10
    again = upload(client, source, "timetables", solve=False)
    assert again["streets"] == record["streets"] and again["feeds"] == record["feeds"]
    assert metres_over_the_river(client, record) == metres_over_the_river(client, again) == pytest.approx(1320, abs=2)


def test_refusals_store_nothing(client):
    before = ok(client.get("/v1/timetables"))["total"]
    assert "OpenStreetMap" in problem(send(client, ("city.osm.pbf", STREETS)), 422)["detail"]
    assert "cut short" in problem(send(client, ("a.zip", FEED), ("city.osm.pbf", STREETS[:999])), 422)["detail"]
    assert ok(client.get("/v1/timetables"))["total"] == before


def test_the_command_takes_the_folder(tmp_path):
    (tmp_path / "lakeland.zip").write_bytes(FEED)
    (tmp_path / "lakeland.osm.pbf").write_bytes(STREETS)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in OVER_THE_RIVER.items()]
    run = subprocess.run([APNP, "solve", tmp_path, *flags], capture_output=True, text=True)
    assert "08:18" in run.stdout  # 1,320 m by the bridge
