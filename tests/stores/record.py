"""Write the fixture for the current store format: python -m tests.stores.record

Run it once for each new STORE_FORMAT, just before its release, and add the format to RELEASED_FORMATS in
tests/safety/test_restarts.py. A released fixture never changes.
"""

import hashlib
import json
import shutil
import tempfile
from pathlib import Path

import redis

from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.feeds import feed, rule
from tests.support.processes import Serve, wait_for
from worker.connections import STORE_FORMAT

GRAPHS = [
    "a,b,1\nb,c,9007199254740993\n",
    "% sym\nb a 0.5\nc b 2\n",
    "a,b,8:00\nb,c,25:10\n",
    "a,b,2024-03-01T08:00Z\nb,c,2024-03-01T10:00+01:00\n",
    {"edges": [["a", "b"], ["b", "c"]], "vertex_weights": {"a": 1, "b": 1, "c": 2}},
]
WITH_RULES = feed("t: ALD 8:00, B.1 8:10", "u: B.2 8:11, JUN 8:30", transfers=[rule("B", "B", 2, 30, to_trip="u")])
LIST = "from,to,departure,arrival,trip\nALD,Zürich,8:00,9:00,x\nZürich,JUN,9:05,10:00,x\n"


def fill(client):
    """Returns the routes whose answers must last."""
    routes = ["/v1/graphs", "/v1/timetables", "/v1/aliases", "/v1/jobs", "/v1/timetables/rail"]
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


def answer_at(client, route):
    """A source's bytes are recorded by their digest."""
    response = client.get(route)
    if route.endswith("/source"):
        return {"sha256": hashlib.sha256(response.raise_for_status().content).hexdigest()}
    return ok(response)


def main():
    target = ROOT / "tests" / "stores" / str(STORE_FORMAT)
    target.mkdir()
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
