"""An answer that leaves live data out says so."""

import json

import solver
from tests.support.calls import ok, upload
from tests.support.feeds import feed

WHEN = {"depart_at": "2030-05-06T08:00"}
LATER = {"type": "shift", "trips": ["plan"], "seconds": 60}
QUERIES = ["journeys?from=A&to=B", "earliest-arrival?from=A&to=B", "reachable?from=A", "departures?station=A"]


def says_so(answer):
    return [warning["code"] for warning in answer.get("warnings", [])].count("live-not-used") == 1


def new_timetable(client, arrival):
    record = upload(client, feed(f"plan: A 8:00, B {arrival}"), "timetables", solve=False)
    return f"/v1/timetables/{record['id']}"


def delay(client, url):
    run = ok(client.get(f"{url}/runs?date=2030-05-06"))["items"][0]["run"]
    ok(client.put(f"{url}/live/desk", json={"updates": [{"run": run, "delay": 600}]}))


def job(client, url, **options):
    return ok(client.post(f"{url}/jobs?wait=60", json=WHEN | options), 202)


def test_a_job_and_its_results_say_so_while_there_is_live_data(client):
    url = new_timetable(client, "9:01")
    plan, sums = job(client, url), job(client, url, accessibility={"cutoffs": [3600]})
    own = f"/v1/jobs/{plan['id']}"
    routes = [own, f"{own}/summary", f"{own}/matrix", f"{own}/comparison?base={plan['id']}"]
    routes.append(f"/v1/jobs/{sums['id']}/accessibility")

    def answers():
        listed = ok(client.get("/v1/jobs", params={"timetable_id": plan["timetable_id"]}))["items"]
        return [job(client, url), listed[-1], *(ok(client.get(route)) for route in routes)]

    assert not any(map(says_so, answers()))
    delay(client, url)
    assert all(map(says_so, answers()))
    assert client.get(f"{own}/matrix?format=csv").headers["x-warnings"] == "live-not-used"
    live = job(client, url, live=True)
    assert not says_so(live) and not says_so(ok(client.get(f"/v1/jobs/{live['id']}/comparison?base={plan['id']}")))
    client.delete(f"{url}/live/desk")
    assert not any(map(says_so, answers()))
    assert "x-warnings" not in client.get(f"{own}/matrix?format=csv").headers


def test_a_scenario_says_so_while_only_a_base_has_live_data(client):
    base = new_timetable(client, "9:02")
    first = client.post(f"{base}/scenarios", json={"changes": [LATER]}).headers["location"]

    def answers():
        made = client.post(f"{first}/scenarios", json={"changes": [LATER]})
        url = made.headers["location"]
        queries = [ok(client.get(f"{url}/{query}&depart_at={WHEN['depart_at']}")) for query in QUERIES]
        return [ok(made, 201), ok(client.get(url)), *queries, job(client, url, live=True), job(client, url)]

    assert not any(map(says_so, answers()))
    delay(client, base)
    assert all(map(says_so, answers()))
    assert not says_so(ok(client.get(f"{first}/{QUERIES[0]}&live=false")))
    delay(client, first)
    assert not says_so(ok(client.get(f"{first}/{QUERIES[0]}")))


def test_the_library_says_so_too():
    plan = solver.read_timetable(feed("plan: A 8:00, B 9:00"))
    run = plan.runs(date="2030-05-06")["items"][0]["run"]
    live = plan.with_live(json.dumps({"updates": [{"run": run, "delay": 600}]}).encode())
    scenario = live.with_changes([LATER]).with_changes([LATER])
    assert says_so(solver.find_journeys(scenario, "A", "B", **WHEN)) and says_so(scenario.departures("A", **WHEN))
    for each in scenario, solver.solve_timetable(scenario, **WHEN):
        assert [warning.code for warning in each.warnings] == ["live-not-used"]
    assert not plan.with_changes([LATER]).warnings
