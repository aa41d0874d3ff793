"""What a frontend needs beyond journeys: search, aliases, compression and names for a generated client."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from tests.support.calls import ok, problem, random_csv, upload
from tests.support.feeds import feed, tables, zipped

NAMES = {"A": "Zürich HB", "B": "Zürich Flughafen", "C": "Bad Zurzach", "D": "St. Gallen", "E": "Łódź Fabryczna"}


@pytest.fixture(scope="module")
def stations(service):
    files = tables("t: A 8:00, B 8:10, C 8:20 noboard, D 8:30, E 9:00", "u: C 9:00, B 9:10")
    for stop in files["stops.txt"]:
        stop["stop_name"] = NAMES[stop["stop_id"]]
    return f"/v1/timetables/{upload(service.client, zipped(files), 'timetables', solve=False)['id']}"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("zur", "BAC"),
        ("ZÜRICH", "BA"),
        ("zurich hb", "A"),
        ("flug zur", "B"),
        ("zurihc", "BA"),
        ("flughaffen", "B"),
        ("st gallen", "D"),
        ("stgallen", "D"),
        ("lodz", "E"),
        ("(.*", ""),
        ("paris", ""),
    ],
)
def test_station_search(client, stations, text, found):
    assert "".join(item["id"] for item in ok(client.get(f"{stations}/stations", params={"q": text}))["items"]) == found


def test_stations_near_a_point(client, stations):
    answer = ok(client.get(f"{stations}/stations?near=40.27,5&limit=2"))
    assert ([(item["id"], item["distance"]) for item in answer["items"]], answer["total"]) == (
        [("D", 23), ("E", 9977)],
        5,
    )
    unknown = dict.fromkeys(["color", "long_name", "text_color", "agency"])
    assert answer["items"][0]["routes"] == [{"id": "r", "name": "r", "short_name": "r", "type": "rail", **unknown}]
    problem(client.get(f"{stations}/stations?near=5"), 422)


def test_a_board_has_no_train_that_ends_there_or_cannot_be_boarded(client, stations):
    def board(station, **more):
        asked = {"station": station, "depart_at": "2030-01-02T07:00", "count": 5} | more
        return ok(client.get(f"{stations}/departures", params=asked))

    assert [[item["trip"] for item in board(station)["items"]] for station in "BCE"] == [["t"], ["u"], []]
    later, earlier = (board("B", cursor=board("B")[side])["items"][0] for side in ("later", "earlier"))
    assert (earlier["departure"], later["departure"]) == ("2030-01-01T08:10:00+00:00", "2030-01-03T08:10:00+00:00")
    assert ok(client.get(f"{stations}/runs/{later['run']}"))["stops"][-1]["arrival"] == "2030-01-03T09:00:00+00:00"


def test_a_feed_is_replaced_under_load_with_no_failed_request(client):
    def publish(minute):
        stored = upload(client, feed(f"t: A 8:00, B 9:{minute:02}"), "timetables", solve=False)
        ok(client.put("/v1/aliases/rail", json={"timetable_id": stored["id"]}))
        return stored["id"]

    def ask_until_done(route):
        answers = []
        while not done.is_set():
            answers.append(ok(client.get(f"/v1/timetables/rail{route}")))
        return answers

    old, done = publish(0), Event()
    assert "rail" in problem(client.delete(f"/v1/timetables/{old}"), 409)["detail"]
    with ThreadPoolExecutor() as pool:
        asking = [
            pool.submit(ask_until_done, r) for r in ("/earliest-arrival?from=A&to=B", "/journeys?from=A&to=B", "")
        ]
        try:
            for minute in range(1, 9):
                gone, old = old, publish(minute)
                assert client.delete(f"/v1/timetables/{gone}").status_code == 204
        finally:
            done.set()
    times = [answer["travel_time"] for answer in asking[0].result()]
    assert times == sorted(times) and len(set(times)) > 3 and all(future.result() for future in asking)
    assert {"name": "rail", "timetable_id": old, "graph_id": None} in ok(client.get("/v1/aliases"))["items"]
    assert ok(client.post("/v1/timetables/rail/jobs"), 202)["timetable_id"] == old
    problem(client.get("/v1/graphs/rail"), 404)
    assert [client.delete(url).status_code for url in ("/v1/aliases/rail", "/v1/aliases/rail")] == [204, 404]
    assert client.delete(f"/v1/timetables/{old}").status_code == 204


def test_aliases_of_graphs_and_bad_aliases(client):
    graph = upload(client, "x,y,7\n")["id"]
    ok(client.put("/v1/aliases/mail.v2", json={"graph_id": graph}))
    assert ok(client.get("/v1/graphs/mail.v2/opt?from=x&to=y"))["opt"] == 7
    problem(client.put("/v1/aliases/mail.v2", json={"timetable_id": graph}), 404)
    problem(client.put("/v1/aliases/mail.v2", json={}), 422)
    for name in "a b", graph:
        problem(client.put(f"/v1/aliases/{name}", json={"graph_id": graph}), 422)
    assert ok(client.get("/v1/aliases/mail.v2"))["graph_id"] == graph


def test_only_large_answers_are_gzipped(client):
    graph = upload(client, random_csv(9, 300, 3000))
    routes = f"graphs/{graph['id']}/reachable?from=1", f"jobs/{graph['job']['id']}/matrix", f"graphs/{graph['id']}"
    assert [client.get(f"/v1/{route}").headers.get("content-encoding") for route in routes] == ["gzip", "gzip", None]


def test_operation_ids_never_change(client):
    paths = ok(client.get("/openapi.json"))["paths"]
    released = """health ready metrics upload_graph list_graphs get_graph delete_graph list_vertices start_graph_job
        get_opt get_path list_reachable_vertices query_pairs upload_timetable list_timetables get_timetable
        delete_timetable start_timetable_job get_earliest_arrival list_reachable_stations find_journeys get_departures
        get_run search_stations list_jobs get_job cancel_job get_job_summary get_job_matrix list_aliases put_alias
        get_alias delete_alias"""
    ids = [route["operationId"] for path in paths.values() for route in path.values()]
    assert set(released.split()) <= set(ids) and len(set(ids)) == len(ids)
