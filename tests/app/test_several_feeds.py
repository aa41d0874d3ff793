"""Several feeds as one timetable, in the API and the command."""

import io
import subprocess
import zipfile

import pytest

import solver
from tests.support.bundles import BUS, RAIL, WHEN, in_folders, written
from tests.support.calls import matrix, ok, problem, upload
from tests.support.data import DATA, feed_bytes, needs_data
from tests.support.feeds import zipped
from tests.support.processes import APNP, Serve

FILES = {"rail.zip": zipped(RAIL), "bus.zip": zipped(BUS)}
CITY = ("porto_alegre", "porto_alegre_rail")
ACROSS_THE_CITY = {"from": "5567", "to": "NH", "depart_at": "2019-05-13T13:00"}


def send(client, files, kind="timetables"):
    return client.post(f"/v1/{kind}?solve=false", files=[("file", named) for named in files])


def test_the_id_follows_the_labels_and_contents_but_not_the_order(client):
    rail, bus = FILES.values()
    first = ok(send(client, FILES.items()), 201)
    assert [feed["label"] for feed in first["feeds"]] == ["bus", "rail"]
    assert ok(send(client, reversed(FILES.items())), 201) == first
    assert ok(send(client, [("rail.zip", bus), ("bus.zip", rail)]), 201)["id"] != first["id"]
    assert ok(send(client, [("train.zip", rail), ("bus.zip", bus)]), 201)["id"] != first["id"]


def test_refusals_store_nothing(client):
    before = ok(client.get("/v1/timetables"))["total"]
    rail, bus = FILES.values()
    assert "label 'a'" in problem(send(client, [("a.zip", rail), ("a.gtfs", bus)]), 422)["errors"][0]["message"]
    assert problem(send(client, [("a.zip", rail), (None, bus)]), 422)["errors"][0]["where"] == "file 2"
    assert problem(send(client, [("a.zip", rail), ("b.zip", bus[:99])]), 422)["detail"].startswith("Feed 'b': ")
    assert "at most 500" in problem(send(client, [(f"{number}.zip", b"x") for number in range(501)]), 413)["detail"]
    assert "a part too many" in problem(send(client, [("a", b"a,b,1"), ("b", b"b,c,2")], "graphs"), 422)["detail"]
    assert ok(client.get("/v1/timetables"))["total"] == before


def test_the_source_is_a_zip_of_the_files_that_can_be_sent_again(client):
    record = ok(send(client, [("feeds/tram.gtfs", FILES["rail.zip"]), ("bus.zip", FILES["bus.zip"])]), 201)
    source = client.get(f"/v1/timetables/{record['id']}/source").content
    archive = zipfile.ZipFile(io.BytesIO(source))
    held = {name: archive.read(name) for name in archive.namelist()}
    assert held == {"tram.zip": FILES["rail.zip"], "bus.zip": FILES["bus.zip"]}
    assert upload(client, source, "timetables", solve=False)["feeds"] == record["feeds"]


def test_the_feeds_outlive_a_restart(tmp_path):
    with Serve(tmp_path, "--workers", "1") as service:
        url = f"/v1/timetables/{ok(send(service.client, FILES.items()), 201)['id']}"
        record = ok(service.client.get(url))
        service.stop()
        service.start()
        client = service.client
        assert ok(client.get(url)) == record
        job = ok(client.post(f"{url}/jobs?wait=60", json={"depart_at": WHEN, "targets": ["Z"]}), 202)
        assert matrix(client, job["id"], sources="rail:A")["values"].tolist() == [[3600]]
        early = {"from": "rail:A", "to": "Z", "depart_at": "2030-04-01T08:00"}
        (warning,) = ok(client.get(f"{url}/earliest-arrival", params=early))["warnings"]
        assert (warning["code"], warning["examples"]) == ("feed-without-service", ["bus"])
        assert "'bus:A', 'rail:A'" in problem(client.get(f"{url}/departures?station=A"), 422)["detail"]
        ride = ok(client.get(f"{url}/departures", params={"station": "bus:B", "depart_at": WHEN}))["items"][0]
        assert ok(client.get(f"{url}/runs/{ride['run']}"))["trip"] == "bus:t"


def test_the_command_takes_a_folder_of_feeds(tmp_path):
    folder = written(tmp_path, in_folders(rail=RAIL) | {"bus.zip": FILES["bus.zip"]})
    assert subprocess.check_output([APNP, "solve", folder], text=True).startswith("5 stations, 3 trips")


def modes(answer):
    return {leg["route"]["type"] for leg in answer["journeys"][0]["legs"] if "route" in leg}


@needs_data
@pytest.mark.parametrize("way", ["fields", "zips", "folders"])
def test_porto_alegre_by_bus_and_train(client, way):
    files = {f"{name}.zip": feed_bytes(name) for name in CITY}
    if way == "folders":
        archives = {name: zipfile.ZipFile(io.BytesIO(feed_bytes(name))) for name in CITY}
        files = in_folders(**{name: {f: each.read(f) for f in each.namelist()} for name, each in archives.items()})
    if way == "fields":
        record = ok(send(client, files.items()), 201)
    else:
        record = upload(client, zipped(files), "timetables", solve=False)
    assert modes(ok(client.get(f"/v1/timetables/{record['id']}/journeys", params=ACROSS_THE_CITY))) == {"bus", "rail"}


@needs_data
def test_porto_alegre_in_the_library_and_the_command():
    paths = [DATA / "gtfs" / f"{name}.zip" for name in CITY]
    answer = solver.find_journeys(solver.read_timetable(paths), *ACROSS_THE_CITY.values())
    assert modes(answer) == {"bus", "rail"}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in ACROSS_THE_CITY.items()]
    printed = subprocess.check_output([APNP, "solve", *paths, *flags], text=True)
    rides = [leg for leg in answer["journeys"][0]["legs"] if "route" in leg]
    assert all(ride["train"] in printed for ride in rides)
