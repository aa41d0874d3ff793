"""Timetables that include the sources of stored ones."""

from tests.app.test_street_uploads import FEED, STREETS, send
from tests.support.calls import ok, problem, upload
from tests.support.feeds import tables, zipped


def store(client, content, name, **reading):
    return upload(client, content, "timetables", name=name, solve=False, **reading)["id"]


def join(client, *ids, content=b""):
    return client.post("/v1/timetables", params={"include": ids, "solve": False}, content=content)


def labels(response):
    return [feed["label"] for feed in ok(response, 201)["feeds"]]


def test_stored_feeds_give_the_timetable_of_their_files(client):
    files = [("east.zip", zipped(tables("e: A 8:01, B 9:00"))), ("west.zip", zipped(tables("w: C 8:02, D 9:00")))]
    east, west = (store(client, content, name) for name, content in files)
    both = ok(join(client, west, east), 201)["id"]
    assert both == ok(send(client, *files), 201)["id"] == ok(join(client, both, east), 201)["id"]
    assert ok(join(client, east), 201)["id"] == east


def test_feeds_of_one_name_get_labels_of_their_own(client):
    ids = [store(client, zipped(tables(f"same: A 8:0{at}, B 9:00")), "gtfs.zip") for at in (3, 4)]
    assert labels(join(client, *ids)) == ["gtfs", "gtfs-2"]


def test_streets_join_a_stored_feed_and_come_along_with_it(client):
    rail = ok(join(client, store(client, FEED, None), content=STREETS), 201)
    assert rail["streets"] == ok(send(client, ("a.zip", FEED), ("a.osm.pbf", STREETS)), 201)["streets"] is not None
    assert ok(join(client, rail["id"], content=STREETS), 201)["streets"] == rail["streets"]
    region = ok(join(client, rail["id"], store(client, zipped(tables("bus: A 8:05, B 9:00")), "bus.zip")), 201)
    assert len(region["feeds"]) == 2 and region["streets"]["edge_count"] == rail["streets"]["edge_count"]


def test_what_cannot_be_joined_is_refused(client):
    plain = store(client, zipped(tables("p: A 8:06, B 9:00", "q: A 8:00, B 9:00")), "plain.zip")
    czech = store(client, zipped(tables("c: A 8:07, B 9:00")), "czech.zip", encoding="windows-1250")
    changes = {"changes": [{"type": "remove", "trips": ["q"]}]}
    scenario = ok(client.post(f"/v1/timetables/{plain}/scenarios", json=changes), 201)["id"]
    assert "different encodings" in problem(join(client, plain, czech), 422)["detail"]
    assert "is a scenario" in problem(join(client, plain, scenario), 422)["detail"]
    problem(join(client, plain, "0" * 32), 404)
