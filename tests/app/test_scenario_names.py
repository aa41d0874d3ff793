from tests.support.calls import ok, problem, upload


def test_scenarios_of_a_base_have_different_names_and_can_be_renamed(client):
    base = upload(client, "from,to,departure,arrival,trip\nnamed,b,08:00,08:10,t\n", "timetables", solve=False)["id"]

    def save(name, seconds):
        changes = [{"type": "shift", "trips": ["t"], "seconds": seconds}]
        return ok(client.post(f"/v1/timetables/{base}/scenarios", json={"name": name, "changes": changes}), 201)

    def rename(timetable_id, name):
        return client.patch(f"/v1/timetables/{timetable_id}", json={"name": name})

    given = ["Late", "late", "Late (2)", "x" * 200, "x" * 200]
    saved = [save(name, 60 * (at + 1)) for at, name in enumerate(given)]
    assert [each["name"] for each in saved] == ["Late", "late (2)", "Late (3)", "x" * 200, "x" * 196 + " (2)"]
    first, second = saved[:2]
    assert save("Other", 60) == ok(rename(first["id"], "Late")) == first

    job = ok(client.post(f"/v1/timetables/{second['id']}/jobs?wait=60", json={}), 202)
    assert ok(rename(second["id"], "Later")) == second | {"name": "Later"}
    assert ok(client.get(f"/v1/timetables/{second['id']}/source"))["name"] == "Later"
    assert save("Other", 120) == second | {"name": "Later"}
    assert ok(client.get(f"/v1/jobs/{job['id']}"))["status"] == "succeeded"
    assert ok(rename(first["id"], "Later"))["name"] == "Later (2)"

    for timetable_id, name, status in (base, "a", 409), ("none", "a", 404), (first["id"], "", 422):
        problem(rename(timetable_id, name), status)
    for each in saved:
        assert client.delete(f"/v1/timetables/{each['id']}").is_success
