import json

from tests.support.calls import ok, problem, upload
from tests.support.data import EXAMPLE_FEED


def test_jobs_are_listed_by_upload(client):
    graph = upload(client, "listed,b,1\nb,c,2\n")
    timetable = upload(client, EXAMPLE_FEED.read_bytes(), "timetables")
    newer = ok(client.post(f"/v1/graphs/{graph['id']}/jobs?wait=60", json={"strict": True}), 202)

    def listed(**parameters):
        answer = ok(client.get("/v1/jobs", params=parameters))
        return [job["id"] for job in answer["items"]], answer["total"]

    assert listed(graph_id=graph["id"]) == ([newer["id"], graph["job"]["id"]], 2)
    assert listed(graph_id=graph["id"], offset=1, limit=1) == ([graph["job"]["id"]], 2)
    everything = ok(client.get("/v1/jobs"))["items"]
    own = [job["id"] for job in everything if job["timetable_id"] == timetable["id"]]
    assert listed(timetable_id=timetable["id"]) == (own, len(own))

    assert client.put("/v1/aliases/listed", json={"graph_id": graph["id"]}).is_success
    ok(client.delete(f"/v1/jobs/{newer['id']}?purge=true"))
    assert listed(graph_id="listed") == ([graph["job"]["id"]], 1)
    assert client.delete("/v1/aliases/listed").is_success

    assert listed(graph_id=upload(client, "unsolved,b,1\n", solve=False)["id"]) == ([], 0)
    problem(client.get("/v1/jobs", params={"timetable_id": graph["id"]}), 404)
    problem(client.get("/v1/jobs", params={"timetable_id": timetable["id"], "graph_id": graph["id"]}), 422)


def test_jobs_are_found_by_their_options_with_defaults_resolved(client):
    record = upload(client, "from,to,departure,arrival\nfound,b,08:00,08:10\n", "timetables", solve=False)
    graph = upload(client, "found,b,1\nb,c,2\n")
    sums = {"accessibility": {"cutoffs": [600]}}
    jobs = f"/v1/timetables/{record['id']}/jobs?wait=60"
    plain, slow = (ok(client.post(jobs, json=sums | more), 202)["id"] for more in ({}, {"min_transfer": 900}))

    def asked(options, **upload_id):
        return client.get("/v1/jobs", params={"options": json.dumps(options), **upload_id})

    def found(options, **upload_id):
        return [job["id"] for job in ok(asked(options, **upload_id))["items"]]

    own = {"timetable_id": record["id"]}
    assert found(sums, **own) == found(sums | {"depart_at": record["default_depart_at"]}, **own) == [plain]
    assert found(sums | {"min_transfer": 900}, **own) == [slow]
    assert found({}, **own) == found({"strict": True}, graph_id=graph["id"]) == []
    assert found({}, graph_id=graph["id"]) == [graph["job"]["id"]]
    assert "options.windw" in problem(asked({"windw": 60}, **own), 422)["detail"]
    problem(client.get("/v1/jobs", params={"options": "{", **own}), 422)
    problem(asked({}), 422)
