"""MOTIS's own clients from npm work against the service, and get what our own routes give."""

import json
import math
from datetime import datetime

import pytest

from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import zipped
from tests.support.live_messages import encoded, message
from tests.support.programs import run, with_clients

TIME = "2030-05-06T06:00:00.000Z"
POINT = "46.906,7.021"
ADDRESS = {"type": "location", "address": "Shore Road", "latitude": 46.906, "longitude": 7.021}
BOX = {"min": "46.7,8.1", "max": "47.4,7.0"}
ROUTES = {
    "geocode", "health", "initial", "levels", "oneToAll", "plan", "refreshItinerary", "rentals", "reverseGeocode",
    "stopInfo", "stops", "stoptimes", "trip", "trips",
}  # fmt: skip


def moment(text):
    return datetime.fromisoformat(text)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return with_clients(tmp_path_factory.mktemp("motis"))


@pytest.fixture(scope="module")
def base(service):
    """The example feed, with a late train, a cancelled one and an alert. A file more gives it an id of its own."""
    client = service.client
    files = {file.name: file.read_bytes() for file in EXAMPLE_FEED.with_suffix("").iterdir()} | {"note.txt": "MOTIS"}
    path = "/v1/timetables/" + upload(client, zipped(files), "timetables", solve=False)["id"]
    late, cancelled, *_ = ok(client.get(f"{path}/departures", params={"station": "ALD", "depart_at": TIME}))["items"]
    updates = [{"run": late["run"], "delay": 120}, {"run": cancelled["run"], "cancelled": True}]
    ok(client.put(f"{path}/live/plain", json={"updates": updates}))
    alert = {
        "informed_entity": [{"route_id": "R1"}],
        "header_text": {"translation": [{"text": "No catering"}]},
        "active_period": [{"start": 1_900_000_000}],
        "cause": "STRIKE",
    }
    ok(client.put(f"{path}/live/alerts", content=encoded(message() | {"entity": [{"id": "a", "alert": alert}]})))
    yield service.url + path
    client.delete(path)


@pytest.fixture(scope="module")
def own(service, base):
    return lambda route, **parameters: ok(service.client.get(f"{base}/{route}", params=parameters))


@pytest.fixture(scope="module")
def exchanges(folder, base):
    """By a name, the client's function, its query and the answer's body."""

    def ask(**calls):
        listed = [(function, {"query": query} if query else {}) for function, query in calls.values()]
        answers = json.loads(run("node", "motis-client.mjs", f"{base}/motis", json.dumps(listed), folder=folder).stdout)
        assert [answer["status"] for answer in answers] == [404 if name == "unknown" else 200 for name in calls], (
            answers
        )
        return {name: (*call, answer["body"]) for (name, call), answer in zip(calls.items(), answers, strict=True)}

    trip = {"fromPlace": "ALD", "toPlace": "KES", "time": TIME, "numItineraries": 3}
    board = {"stopId": "ALD", "time": TIME, "n": 6, "mode": ["RAIL", "FERRY"], "fetchStops": True}
    found = ask(
        plan=("plan", trip),
        from_point=("plan", trip | {"fromPlace": POINT, "via": ["COP"], "language": ["en"]}),
        walk=("plan", trip | {"fromPlace": "JUN", "toPlace": "JUQ", "arriveBy": True}),
        departures=("stoptimes", board),
        arrivals=("stoptimes", board | {"arriveBy": True, "direction": "LATER"}),
        stop=("stopInfo", {"stopId": "DUN"}),
        reach=("oneToAll", {"one": POINT, "time": TIME, "maxTravelTime": 180}),
        search=("geocode", {"text": "junip"}),
        nearest=("reverseGeocode", {"place": POINT}),
        stops=("stops", BOX | {"grouped": True}),
        segments=("trips", BOX | {"zoom": 10, "startTime": TIME, "endTime": "2030-05-06T06:03:00.000Z"}),
        levels=("levels", BOX),
        rentals=("rentals", BOX),
        initial=("initial", None),
        health=("health", None),
        unknown=("stoptimes", board | {"stopId": "nowhere"}),
    )
    page = found["plan"][2]
    return found | ask(
        later=("plan", trip | {"pageCursor": page["nextPageCursor"]}),
        trip=("trip", {"tripId": page["itineraries"][0]["legs"][0]["tripId"]}),
        refreshed=("refreshItinerary", {"itineraryId": page["itineraries"][0]["id"]}),
    )


@pytest.fixture(scope="module")
def answers(exchanges):
    return {name: body for name, (_, _, body) in exchanges.items()}


def test_every_answer_has_the_clients_type(folder, exchanges, answers):
    """As a literal, an answer also fails if it has a field that the type lacks. The wrong ones must fail."""
    assert {function for function, _, _ in exchanges.values()} == ROUTES
    lines = ['import type * as motis from "@motis-project/motis-client";']
    for name, (function, query, body) in exchanges.items():
        kind = f"motis.{function[0].upper()}{function[1:]}"
        if name == "unknown":  # an error also has the fields of our own problems
            lines.append(f"const refusal = {json.dumps(body)}; refusal satisfies {kind}Error;")
        else:
            lines.append(f"({json.dumps(body)}) satisfies {kind}Response;")
        lines += [f'({json.dumps(query)}) satisfies {kind}Data["query"];'] if query else []
    item = answers["departures"]["stopTimes"][0]
    lacking = {name: value for name, value in item.items() if name != "source"}
    for wrong in lacking, item | {"mode": "rail"}, item | {"routeColor": None}, item | {"platform": "1"}:
        body = answers["departures"] | {"stopTimes": [wrong]}
        lines += ["// @ts-expect-error", f"({json.dumps(body)}) satisfies motis.StoptimesResponse;"]
    (folder / "answers.ts").write_text("\n".join(lines))
    options = "--strict", "--noEmit", "--module", "preserve", "--target", "es2022", "--skipLibCheck"
    run(folder / "node_modules" / ".bin" / "tsc", *options, "answers.ts", folder=folder)


def rides_of(journeys):
    return [
        [
            (leg["run"], moment(leg["departure"]), moment(leg["arrival"]))
            for leg in each["legs"]
            if leg["mode"] == "ride"
        ]
        for each in journeys
    ]


def rides_in(itineraries, start="startTime", end="endTime"):
    return [
        [(leg["tripId"], moment(leg[start]), moment(leg[end])) for leg in each["legs"] if "tripId" in leg]
        for each in itineraries
    ]


def test_journeys(own, answers):
    asked = {"from": "ALD", "to": "KES", "count": 3}
    page = own("journeys", **asked, depart_at=TIME)
    assert len(page["journeys"]) == 3 and rides_in(answers["plan"]["itineraries"]) == rides_of(page["journeys"])
    later = own("journeys", **asked, cursor=page["later"])
    assert rides_in(answers["later"]["itineraries"]) == rides_of(later["journeys"])
    from_point = own("journeys", **asked | {"from": POINT}, depart_at=TIME, via="COP")
    assert rides_in(answers["from_point"]["itineraries"]) == rides_of(from_point["journeys"])
    assert [leg["mode"] for leg in answers["walk"]["direct"][0]["legs"]] == ["WALK"]
    assert rides_in([answers["refreshed"]]) == rides_of(page["journeys"][:1])
    (leg,) = answers["trip"]["legs"]
    stops = [stop["stopId"] for stop in (leg["from"], *leg["intermediateStops"], leg["to"])]
    assert stops == [stop["stop"] for stop in own(f"runs/{leg['tripId']}")["stops"]]


@pytest.mark.parametrize(("side", "time"), [("departures", "departure"), ("arrivals", "arrival")])
def test_boards(own, answers, side, time):
    items = own(side, station="ALD", depart_at=TIME, count=6, cancelled=True)["items"]
    assert [
        (item["tripId"], moment(item["place"][time]), item["cancelled"], len(item["place"].get("alerts", [])))
        for item in answers[side]["stopTimes"]
    ] == [(item["run"], moment(item[time]), item["cancelled"], len(item["alerts"])) for item in items]
    assert any(item["alerts"] for item in items)


def test_places(own, answers):
    def ids(items, name="id"):
        return [item[name] for item in items]

    assert ids(answers["search"]) == ids(own("stations", q="junip")["items"])
    assert ids(answers["nearest"]) == ids(own("stations", near=POINT, limit=5)["items"])
    assert sorted(ids(answers["stops"], "stopId")) == sorted(ids(own("stations")["items"]))
    assert sorted(ids(answers["stop"]["routes"], "routeId")) == sorted(ids(own("stations/DUN")["routes"]))
    reached = own("reachable", **{"from": POINT}, depart_at=TIME, max_duration=10_800)["items"]
    assert [(each["place"]["stopId"], moment(each["place"]["arrival"])) for each in answers["reach"]["all"]] == [
        (item["to"], moment(item["arrival"])) for item in reached
    ]
    assert answers["segments"]
    for segment in answers["segments"]:
        calls = own(f"runs/{segment['trips'][0]['tripId']}")["stops"]
        departures = {call["stop"]: moment(call["departure"]) for call in calls}
        assert departures[segment["from"]["stopId"]] == moment(segment["departure"])
    assert answers["health"]["rt"] and 46.7 < answers["initial"]["lat"] < 47.4
    assert "nowhere" in answers["unknown"]["error"]


def test_the_fptf_client(folder, base, own):
    window = {"when": TIME, "duration": 120}
    calls = [
        ("journeys", "ALD", "KES", {"departure": TIME, "results": 3, "stopovers": True, "polylines": True}),
        ("departures", "ALD", window),
        ("arrivals", "ALD", window | {"products": {"ferry": False}}),
        ("locations", "junip"),
        ("reachableFrom", ADDRESS, {"when": TIME, "maxDuration": 180}),
        ("stop", "DUN"),
    ]
    done = run("node", "motis-fptf.mjs", json.dumps(calls), folder=folder, MOTIS_BASE_URL=f"{base}/motis")
    journeys, departures, arrivals, locations, reach, stop = json.loads(done.stdout)

    page = own("journeys", **{"from": "ALD"}, to="KES", count=3, depart_at=TIME)
    assert rides_in(journeys["journeys"], "departure", "arrival") == rides_of(page["journeys"])
    for board, side, time in (departures, "departures", "departure"), (arrivals, "arrivals", "arrival"):
        items = own(side, station="ALD", depart_at=TIME, max_duration=7200, cancelled=True)["items"]
        assert items and [
            (each["tripId"], moment(each["plannedWhen"]), each["line"]["name"]) for each in board[side]
        ] == [(item["run"], moment(item[f"planned_{time}"]), item["route"]["name"]) for item in items]
    late, cancelled, *_ = departures["departures"]
    assert (late["delay"], cancelled["cancelled"]) == (120, True)
    assert [each["name"] for each in locations] == [item["name"] for item in own("stations", q="junip")["items"]]
    reached = own("reachable", **{"from": POINT}, depart_at=TIME, max_duration=10_800, wheelchair=True)["items"]
    assert [(station["id"], group["duration"]) for group in reach["reachable"] for station in group["stations"]] == [
        (item["to"], math.ceil(item["travel_time"] / 60)) for item in reached
    ]
    assert stop["name"] == "Dunmere Junction"
