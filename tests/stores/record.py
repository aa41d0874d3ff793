"""Write the fixture for the current store format: python -m tests.stores.record

Run it once for each new STORE_FORMAT, just before its release, and add the format to FIXTURES in
tests/safety/test_restarts.py. A released fixture never changes.

The fixture 1-then-2 is the store of format 1 after version 0.2.0 has worked on it. That added scenarios of its
timetables, live updates with short run names, jobs that hold on to those, files in guessed encodings, a queued job, a
running one and a restoration.
"""

import hashlib
import json
import shutil
import tempfile
from pathlib import Path

import redis

from tests.support.bundles import BUS, RAIL, WHEN, of_zips
from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.feeds import feed, rule, tables, zipped
from tests.support.processes import Serve, wait_for
from tests.support.streets import STREET, extract
from worker.store.connections import STORE_FORMAT

GRAPHS = [
    "a,b,1\nb,c,9007199254740993\n",
    "% sym\nb a 0.5\nc b 2\n",
    "a,b,8:00\nb,c,25:10\n",
    "a,b,2024-03-01T08:00Z\nb,c,2024-03-01T10:00+01:00\n",
    {"edges": [["a", "b"], ["b", "c"]], "vertex_weights": {"a": 1, "b": 1, "c": 2}},
]
WITH_RULES = feed("t: ALD 8:00, B.1 8:10", "u: B.2 8:11, JUN 8:30", transfers=[rule("B", "B", 2, 30, to_trip="u")])
LIST = "from,to,departure,arrival,trip\nALD,Zürich,8:00,9:00,x\nZürich,JUN,9:05,10:00,x\n"
WITH_DURATIONS = "from,to,time,duration\na,b,1,2\nb,c,4,3\na,c,2,9000000000\n"  # so long that cells take 8 bytes
POINTS = "id,lat,lon,jobs\np,40,5,3\nq,40.09,5,7.5\nr,40.18,5,11\n"  # at the stations of WITH_RULES
DEMAND = "from,to,travellers\nALD,B,2.5\nALD,JUN,40\nB,JUN,7\nJUN,ALD,3\n"


def fill(client):
    """Returns the routes whose answers must last."""
    lists = [f"/v1/{name}" for name in ("graphs", "timetables", "points", "demand", "aliases", "jobs")]
    parts = plain_uploads, durations, several_feeds, live_data, live_data_under_an_alias, studies, streets, demand
    return lists + [route for part in parts for route in part(client)]


def solve(client, url, **options):
    """The address of a job that has succeeded."""
    job = ok(client.post(f"{url}/jobs?wait=60", json=options), 202)
    assert job["status"] == "succeeded", job
    return f"/v1/jobs/{job['id']}"


def plain_uploads(client):
    routes = ["/v1/timetables/rail"]
    for content in GRAPHS:
        graph = upload(client, content, name="a graph")
        routes += [f"/v1/graphs/{graph['id']}/path?from=a&to=c", f"/v1/jobs/{graph['job']['id']}/matrix"]
    for content, when in (
        (LIST, "8:00"),
        (WITH_RULES, "2030-05-06T08:00"),
        (EXAMPLE_FEED.read_bytes(), "2030-05-06T08:00"),
    ):
        timetable = upload(client, content, "timetables")
        routes.append(f"/v1/timetables/{timetable['id']}/journeys?from=ALD&to=JUN&depart_at={when}")
        routes.append(f"/v1/timetables/{timetable['id']}/source")
        routes.append(f"/v1/jobs/{timetable['job']['id']}/matrix")
    ok(client.put("/v1/aliases/rail", json={"timetable_id": timetable["id"]}))
    return routes


def durations(client):
    graph = upload(client, WITH_DURATIONS)
    url = f"/v1/graphs/{graph['id']}"
    fastest = solve(client, url, measure="fastest")
    paths = [f"{url}/path?from=a&to=c", f"{url}/path?from=a&to=c&measure=fastest"]
    return [*paths, f"/v1/jobs/{graph['job']['id']}/matrix", f"{fastest}/matrix"]


def several_feeds(client):
    url = f"/v1/timetables/{upload(client, of_zips(rail=RAIL, bus=BUS), 'timetables', solve=False)['id']}"
    in_two_bytes = solve(client, url, depart_at=WHEN, max_duration=7200)
    return [f"{url}/journeys?from=rail:A&to=bus:Z&depart_at={WHEN}", f"{url}/source", f"{in_two_bytes}/matrix"]


def live_data(client):
    """The job holds on to a body that its source has since replaced."""
    url = f"/v1/timetables/{upload(client, feed('t: A 8:00, B 8:30'), 'timetables', solve=False)['id']}"
    journeys = f"{url}/journeys?from=A&to=B&depart_at={WHEN}"
    run = ok(client.get(journeys))["journeys"][0]["legs"][0]["run"]
    ok(client.put(f"{url}/live/desk", json={"updates": [{"run": run, "delay": 300}]}))
    job = solve(client, url, depart_at=WHEN, live=True)
    ok(client.put(f"{url}/live/desk", json={"updates": [{"run": run, "delay": 900}]}))
    return [journeys, f"{job}/matrix"]


def live_data_under_an_alias(client):
    timetable = upload(client, feed("t: A 8:00, B 8:45"), "timetables", solve=False)
    ok(client.put("/v1/aliases/followed", json={"timetable_id": timetable["id"]}))
    url = "/v1/timetables/followed"
    journeys = f"{url}/journeys?from=A&to=B&depart_at={WHEN}"
    saved = ok(client.get(journeys))["journeys"][0]["id"]
    update = {"trip": {"trip_id": "t", "start_date": "20300506"}, "delay": 420}
    message = {"header": {"gtfs_realtime_version": "2.0"}, "entity": [{"id": "1", "trip_update": update}]}
    ok(client.put(f"{url}/live/trips?max_age=0", json=message))
    return [f"{url}/live", journeys, f"{url}/journeys/{saved}?at={WHEN}"]


def streets(client):
    """The only street from the first point to the station A goes round three sides of a square."""
    corners = {1: (40, 5), 2: (40.002, 5), 3: (40.002, 5.002), 4: (40, 5.002)}
    files = tables("t: A 8:20, B 8:30") | {"streets.osm.pbf": extract(corners, [(corners, STREET)])}
    url = f"/v1/timetables/{upload(client, zipped(files), 'timetables', solve=False)['id']}"
    square = {"type": "Polygon", "coordinates": [[[5.001, 40], [5.003, 40], [5.003, 40.0001], [5.001, 40]]]}
    zones = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": square, "properties": {}}]}
    points = ok(client.post("/v1/points", json=zones), 201)["id"]
    job = solve(client, url, depart_at=WHEN, origins=points)
    return [url, f"{url}/journeys?from=40,5.002&to=B&depart_at={WHEN}&geometry=true", f"{url}/source", f"{job}/matrix"]


def demand(client):
    travellers = ok(client.post("/v1/demand", content=DEMAND), 201)["id"]
    url = f"/v1/timetables/{upload(client, WITH_RULES, 'timetables', solve=False)['id']}"
    loads = solve(client, url, depart_at=WHEN, demand=travellers, loads=True)
    runs = solve(client, url, depart_at=WHEN, demand=travellers, criticality="run")
    vertices = solve(client, f"/v1/graphs/{upload(client, GRAPHS[0], solve=False)['id']}", criticality="vertex")
    return [f"/v1/demand/{travellers}", f"{loads}/loads", f"{runs}/criticality", f"{vertices}/criticality"]


def studies(client):
    points = ok(client.post("/v1/points", content=POINTS), 201)["id"]
    base = f"/v1/timetables/{upload(client, WITH_RULES, 'timetables', solve=False)['id']}"
    change = {"type": "headway", "routes": ["r"], "from": "08:05", "to": "09:00", "seconds": 1200}
    scenario = f"/v1/timetables/{ok(client.post(f'{base}/scenarios', json={'changes': [change]}), 201)['id']}"
    places = {"depart_at": WHEN, "origins": points, "destinations": points}
    before, after = (solve(client, url, **places) for url in (base, scenario))
    sums = solve(client, base, **places, accessibility={"columns": ["jobs"], "cutoffs": [900, 3600]})
    return [
        f"/v1/points/{points}",
        f"{scenario}/journeys?from=ALD&to=JUN&depart_at={WHEN}",
        f"{before}/matrix",
        f"{after}/matrix",
        f"{sums}/accessibility",
    ]


def answer_at(client, route):
    """A source's bytes are recorded by their digest."""
    response = client.get(route)
    if route.endswith("/source"):
        return {"sha256": hashlib.sha256(response.raise_for_status().content).hexdigest()}
    return ok(response)


def main():
    target = ROOT / "tests" / "stores" / str(STORE_FORMAT)
    assert not target.exists(), f"{target} is recorded already"
    with tempfile.TemporaryDirectory() as folder, Serve(Path(folder), "--workers", "1") as service:
        answers = {route: answer_at(service.client, route) for route in fill(service.client)}
        for answer in answers.values():
            answer.pop("job_id", None)  # it depends on the cache
        (worker,) = (child for child in service.family() if "worker" in child.cmdline())
        store = redis.Redis.from_url(worker.environ()["APNP_REDIS_URL"])
        worker.suspend()
        store.delete("apnp:workers")
        store.bgrewriteaof()
        wait_for(lambda: not store.info("persistence")["aof_rewrite_in_progress"])
        shutil.copytree(service.data_dir / "store", target / "store", ignore=shutil.ignore_patterns("*.log"))
        worker.resume()
    lines = ",\n".join(f"{json.dumps(route)}: {json.dumps(answer)}" for route, answer in answers.items())
    (target / "answers.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main()
