"""Scenarios over HTTP."""

from tests.support.calls import listed, ok, problem, upload
from tests.support.data import ROOT
from tests.support.feeds import feed

WHEN = {"depart_at": "2030-05-06T08:00"}
LINE = {
    "type": "add",
    "route": {"name": "Link", "type": "tram", "color": "#112233"},
    "calls": [{"station": "DUN", "after": 0}, {"name": "Airport", "lat": 47.05, "lon": 7.55, "after": 420}],
    "from": "07:00",
    "to": "09:00",
    "seconds": 600,
    "both_ways": True,
}


def post(client, base, *changes, **body):
    return client.post(f"/v1/timetables/{base}/scenarios", json={"changes": changes, **body})


def travel_time(client, timetable, origin="A", target="B"):
    pair = {"from": origin, "to": target} | WHEN
    return ok(client.get(f"/v1/timetables/{timetable}/earliest-arrival", params=pair))["travel_time"]


def test_every_route_works_on_a_scenario(client):
    base = upload(client, (ROOT / "examples" / "lakeland.zip").read_bytes(), "timetables", solve=False)
    changes = [{"type": "remove", "routes": ["R2"]}, LINE]
    answer = post(client, base["id"], *changes, name="Airport")
    record, url = ok(answer, 201), answer.headers["location"]
    assert (record["base_id"], record["changes"], record["trips_touched"]) == (base["id"], changes, [2, 24])
    assert (record["station_count"], record["trip_count"]) == (base["station_count"] + 1, base["trip_count"] + 22)
    assert (base["base_id"], base["changes"], base["trips_touched"]) == (None, None, None)
    assert record == ok(client.get(url))
    assert record in listed(client, "timetables")
    assert ok(client.get(f"{url}/source")) == {"name": "Airport", "changes": changes}

    job = ok(client.post(f"{url}/jobs?wait=60", json=WHEN), 202)
    assert (job["status"], travel_time(client, record["id"], "DUN", "Airport")) == ("succeeded", 420)
    for route in "stations/Airport", "routes/Link", "routes/R2", "network", "alerts", "runs?route=Link":
        ok(client.get(f"{url}/{route}"))
    for board in "departures", "arrivals":
        items = ok(client.get(f"{url}/{board}", params={"station": "Airport"} | WHEN))["items"]
        assert items and {item["route"]["name"] for item in items} == {"Link"}
    nearest = ok(client.get(f"{url}/reachable", params={"from": "Airport"} | WHEN))["items"][0]
    assert (nearest["to"], nearest["travel_time"]) == ("DUN", 420)
    assert client.delete(url).status_code == 204
    problem(client.get(f"/v1/jobs/{job['id']}"), 404)


def test_the_same_changes_give_the_same_id(client):
    base = upload(client, feed("t@one: A 8:00, B 9:00", "u@2: A 8:30, B 9:30"), "timetables", solve=False)["id"]
    ok(client.put("/v1/aliases/same-changes", json={"timetable_id": base}))
    change = {"type": "headway", "routes": ["one", "2"], "from": "08:00", "to": "09:00", "seconds": 600}
    first = ok(post(client, base, change, name="first"), 201)
    respelt = change | {"routes": [2, "one", "one"], "from": "8:00:00"}
    assert ok(post(client, "same-changes", respelt, name="second"), 201) == first
    assert ok(post(client, base, change | {"seconds": 300}), 201)["id"] != first["id"]
    client.delete("/v1/aliases/same-changes")


def test_a_base_outlives_its_scenarios_and_shares_no_live_data(client):
    base = upload(client, feed("own: A 8:00, B 9:00"), "timetables", solve=False)["id"]
    later = {"type": "shift", "trips": ["own"], "seconds": 60}
    first = ok(post(client, base, later), 201)["id"]
    second = ok(post(client, first, later), 201)["id"]
    run = ok(client.get(f"/v1/timetables/{first}/runs?date=2030-05-06"))["items"][0]["run"]
    client.put(f"/v1/timetables/{first}/live/own", json={"updates": [{"run": run, "delay": 600}]}).raise_for_status()
    assert [travel_time(client, each) for each in (base, first, second)] == [3600, 4260, 3720]
    assert "200" in problem(post(client, second, *[later] * 199), 413)["detail"]
    for needed, by in (base, first), (first, second):
        assert by in problem(client.delete(f"/v1/timetables/{needed}"), 409)["detail"]
    assert [client.delete(f"/v1/timetables/{each}").status_code for each in (second, first, base)] == [204] * 3
    problem(post(client, base, later), 404)


def test_refusals(client):
    base = upload(client, feed("refused: A 8:00, B 9:00"), "timetables", solve=False)["id"]
    refusal = problem(post(client, base, {"type": "close", "stations": ["A", "Q"]}), 422)
    assert refusal["errors"][0]["where"] == "changes[0].stations[1]"
    for changes in [], [{"type": "speed", "trips": ["refused"]}], [{"type": "remove", "routes": ["q"]}], [7]:
        assert problem(post(client, base, *changes), 422)["errors"][0]["where"].startswith("changes")
    assert client.delete(f"/v1/timetables/{base}").status_code == 204


def test_a_scenario_that_needs_too_much_memory_is_refused(client):
    calls = ", ".join(f"S{minute} 8:{minute}" for minute in range(10, 60))
    base = upload(client, feed(f"long: {calls}"), "timetables", solve=False)["id"]
    change = {"type": "headway", "routes": ["r"], "from": "00:00", "to": "24:00", "seconds": 1}
    assert "APNP_MAX_SCENARIO_BYTES" in problem(post(client, base, change), 413)["detail"]


def test_every_json_body_names_a_key_that_is_not_known(client):
    base = upload(client, feed("keys: A 8:00, B 9:00"), "timetables", solve=False)["id"]
    graph = upload(client, "extra,keys,1\n", solve=False)["id"]
    close = {"type": "close", "stations": ["A"]}
    for method, route, body in [
        ("POST", f"timetables/{base}/scenarios", {"changes": [close]}),
        ("POST", f"timetables/{base}/jobs", {}),
        ("POST", f"graphs/{graph}/jobs", {}),
        ("POST", f"graphs/{graph}/pairs", {"pairs": []}),
        ("PUT", "aliases/keys", {"timetable_id": base}),
        ("PUT", f"timetables/{base}/live/desk", {"updates": []}),
        ("POST", "graphs", {"edges": [["a", "b", 1]]}),
        ("POST", "timetables", {"connections": [{"from": "A", "to": "B", "departure": 1, "arrival": 2}]}),
    ]:
        refusal = problem(client.request(method, f"/v1/{route}", json=body | {"remarks": "checked"}), 422)
        assert "remarks" in refusal["detail"] + str(refusal["errors"]), route
    assert "remarks" in problem(post(client, base, close | {"remarks": "checked"}), 422)["detail"]
