"""MOTIS's `plan`, `trip` and `refresh-itinerary`, by example and beside our own routes."""

import random
from datetime import UTC, datetime
from itertools import combinations, pairwise

import pytest

from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED, feed_bytes, needs_data, recording_path
from tests.support.feeds import METRE, feed, rule, tables, zipped
from tests.support.live_messages import encoded, message
from tests.support.polylines import decoded

WHEN = "2030-05-06T07:55:00Z"


class Timetable:
    def __init__(self, client, content):
        self.client = client
        self.base = f"/v1/timetables/{upload(client, content, 'timetables', solve=False)['id']}"

    def get(self, route, version="v6", **parameters):
        return self.client.get(f"{self.base}/motis/api/{version}/{route}", params=parameters)

    def ask(self, origin, target, **parameters):
        return self.get("plan", fromPlace=origin, toPlace=target, **{"time": WHEN} | parameters)

    def plan(self, origin, target, **parameters):
        return ok(self.ask(origin, target, **parameters))

    def first(self, origin, target, **parameters):
        return self.plan(origin, target, **parameters)["itineraries"][0]

    def refreshed(self, itinerary, **parameters):
        return ok(self.get("refresh-itinerary", itineraryId=itinerary["id"], **parameters))

    def own(self, route, **parameters):
        return ok(self.client.get(f"{self.base}/{route}", params=parameters))

    def update(self, body):
        ok(self.client.put(f"{self.base}/live/desk?max_age=0", content=body))


def told(itinerary):
    return ", ".join(
        f"{leg.get('displayName', 'walk')} {leg['from'].get('stopId', leg['from']['name'])} {leg['startTime'][11:16]}"
        f" {leg['to'].get('stopId', leg['to']['name'])} {leg['endTime'][11:16]}"
        for leg in itinerary["legs"]
    )


def utc(text):
    return datetime.fromisoformat(text).astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def north_of_a(metres):
    return f"{40 + metres * METRE},5"


def error(response, status=422):
    assert response.status_code == status
    return response.json()["error"]


def assert_same(itinerary, journey):
    assert (itinerary["startTime"], itinerary["endTime"]) == (utc(journey["departure"]), utc(journey["arrival"]))
    assert (itinerary["duration"], itinerary["transfers"]) == (journey["duration"], journey["transfers"])
    assert itinerary["id"] == journey["id"]
    assert all(one["to"]["stopId"] == other["from"]["stopId"] for one, other in pairwise(itinerary["legs"]))
    assert all(one["endTime"] <= other["startTime"] for one, other in pairwise(itinerary["legs"]))
    legs = [leg for leg in itinerary["legs"] if leg["mode"] != "WALK" or "distance" in leg]
    for leg, own in zip(legs, journey["legs"], strict=True):
        assert (leg["startTime"], leg["endTime"]) == (utc(own["departure"]), utc(own["arrival"]))
        assert (leg["from"].get("stopId"), leg["to"].get("stopId")) == (own["from"]["stop"], own["to"]["stop"])
        assert_same_line(leg["legGeometry"], own["geometry"])
        if own["mode"] == "walk":
            assert (leg["mode"], leg["distance"]) == ("WALK", own["distance"])
            continue
        assert (leg["tripId"], leg["headsign"], leg["realTime"]) == (own["run"], own["headsign"], own["live"])
        assert (leg["routeId"], leg["from"].get("track")) == (own["route"]["id"], own["from"]["platform"])
        assert leg["scheduledStartTime"] == utc(own["planned_departure"] or own["departure"])
        assert leg["scheduledEndTime"] == utc(own["planned_arrival"] or own["arrival"])
        calls = [(call["stopId"], call["arrival"], call["cancelled"]) for call in leg["intermediateStops"]]
        assert calls == [(call["stop"], utc(call["arrival"]), call["cancelled"]) for call in own["stops"]]


def assert_same_line(line, own):
    """Ours has a decimal less, and so may lack a point that is very near its neighbour."""
    points, expected = [(lat / 10, lon / 10) for lat, lon in decoded(line["points"])], decoded(own or "")
    assert (line["precision"], line["length"], bool(points)) == (6, len(points), bool(expected))
    at = 0
    for point in points:
        gaps = [abs(complex(*point) - complex(*other)) for other in expected[at : at + 2]]
        assert min(gaps) < 3e-5
        at += len(gaps) == 2 and gaps[1] < 1e-5
    assert at >= len(expected) - 2


def assert_same_pages(timetable, origin, target, time, arrive_by=False):
    ours = {"from": origin, "to": target, "count": 5, "geometry": True}
    own = timetable.own("journeys", **ours, **{"arrive_by" if arrive_by else "depart_at": time})
    plan = timetable.plan(origin, target, time=time, arriveBy=arrive_by)
    for itinerary, journey in zip(plan["itineraries"], own["journeys"], strict=True):
        assert_same(itinerary, journey)
    for itinerary, journey in zip(plan["direct"], filter(None, [own["walk"]]), strict=True):
        assert_same(itinerary, journey)
    assert (plan["previousPageCursor"], plan["nextPageCursor"]) == (own["earlier"] or "", own["later"] or "")
    for itinerary in plan["itineraries"][:1] + plan["direct"]:
        assert timetable.refreshed(itinerary) == itinerary
    return len(plan["itineraries"])


@pytest.fixture(scope="module")
def lakeland(service):
    return Timetable(service.client, EXAMPLE_FEED.read_bytes())


@pytest.fixture(scope="module")
def small(service):
    files = tables(
        "fast@ice: A 8:00, B.1 8:20, C 8:40",
        "slow@re: A 8:05, B.1 8:30, P 8:40 noboard noalight, C 8:55",
        "early@bus: B.2 8:25, D 8:45",
        "late@bus: B.2 8:40, D 9:00",
        "one@re~x: C 10:00, E 10:20",
        "two@bus~x: E 10:25, F 10:40, G 10:50",
        transfers=[rule("B", "B", 2, 180)],
    )
    for route, route_type in zip(files["routes.txt"], (3, 101, 2), strict=True):
        route |= {"route_type": route_type, "route_color": "AA00FF"}
    files["trips.txt"][0] |= {"bikes_allowed": 2, "wheelchair_accessible": 2, "trip_short_name": "73"}
    files["translations.txt"] = [
        {"table_name": "stops", "field_name": "stop_name", "language": "de", "translation": "Aheim", "record_id": "A"}
    ]
    return Timetable(service.client, zipped(files))


@pytest.mark.parametrize("arrive_by", [False, True])
def test_pages_equal_our_own(lakeland, arrive_by):
    stations = lakeland.own("stations")["items"]
    places = [each["id"] for each in stations] + [f"{each['lat'] + 0.002},{each['lon']}" for each in stations]
    rng = random.Random(0)
    assert sum(assert_same_pages(lakeland, *rng.sample(places, 2), WHEN, arrive_by) for _ in range(25)) > 50


@needs_data
@pytest.mark.parametrize(("name", "time"), [("sncb", "2019-06-04T15:15:00Z"), ("lirr", "2025-09-05T12:00:00Z")])
def test_pages_of_real_feeds_equal_our_own(client, name, time):
    timetable = Timetable(client, feed_bytes(name))
    if name == "sncb":
        timetable.update(recording_path(name).read_bytes())
    stations = [each["id"] for each in timetable.own("stations")["items"] if each["routes"]]
    rng = random.Random(0)
    assert sum(assert_same_pages(timetable, *rng.sample(stations, 2), time) for _ in range(15)) > 40
    client.delete(f"{timetable.base}/live/desk")


def test_a_ride_has_its_train_route_and_stops(small):
    leg = small.first("A", "C")["legs"][0]
    wanted = {"mode": "HIGHSPEED_RAIL", "tripShortName": "73", "routeType": 101, "routeColor": "aa00ff"}
    wanted |= {"bikesAllowed": False, "wheelchairAccessible": "NOT_ACCESSIBLE", "scheduled": True, "duration": 2400}
    assert leg.items() >= wanted.items()
    assert leg["intermediateStops"][0].items() >= {"stopId": "B.1", "parentId": "B", "track": "1", "tz": "UTC"}.items()
    assert (leg["tripFrom"]["stopId"], leg["tripTo"]["arrival"]) == ("A", "2030-05-06T08:40:00Z")
    assert "level" not in leg["from"]
    assert small.first("A", "C", version="v5")["legs"][0]["from"]["level"] == 0


@pytest.mark.parametrize(
    ("parameters", "ride"),
    [
        ({}, "ice"),
        ({"transitModes": "RAIL"}, "ice"),
        ({"transitModes": "REGIONAL_RAIL,BUS,ODM"}, "re"),
        ({"transitModes": ["FERRY", "REGIONAL_FAST_RAIL"]}, "re"),
        ({"requireBikeTransport": True}, "re"),
        ({"pedestrianProfile": "WHEELCHAIR"}, "re"),
        ({"pedestrianSpeed": 0.7, "transferTimeFactor": 1.72}, "ice"),
        ({"transitModes": "TRAM"}, None),
        ({"transitModes": ""}, None),
        ({"maxTravelTime": 30}, None),
        ({"maxTravelTime": 18000, "maxTransfers": 14, "withFares": True, "algorithm": "TB", "noSuchThing": 1}, "ice"),
        ({"preTransitModes": "CAR", "directModes": "BIKE", "pageCursor": ""}, "ice"),
    ],
)
def test_filters(small, parameters, ride):
    found = small.plan("A", "C", **parameters)["itineraries"]
    assert (found[0]["legs"][0]["displayName"] if found else None) == ride


def test_a_change_is_a_walk(small):
    assert told(small.first("A", "D")) == "ice A 08:00 B.1 08:20, walk B.1 08:20 B.2 08:23, bus B.2 08:25 D 08:45"
    assert small.first("A", "D", additionalTransferTime=3)["endTime"][11:16] == "09:00"
    assert small.first("A", "D", minTransferTime=5)["endTime"][11:16] == "08:45"
    assert small.first("A", "D", minTransferTime=6)["endTime"][11:16] == "09:00"
    assert small.plan("A", "D", maxTransfers=0)["itineraries"] == []


def test_via(small):
    assert told(small.first("A", "C", via="B")) == "ice A 08:00 C 08:40"
    assert told(small.first("A", "C", via="B", viaMinimumStay="5,0")).endswith("re B.1 08:30 C 08:55")


def test_pages_follow_each_other(lakeland):
    def starts(plan):
        return [itinerary["startTime"] for itinerary in plan["itineraries"]]

    first = lakeland.plan("ALD", "JUN", numItineraries=2)
    second = lakeland.plan("ALD", "JUN", numItineraries=2, pageCursor=first["nextPageCursor"])
    assert starts(first) + starts(second) == starts(lakeland.plan("ALD", "JUN", numItineraries=9, maxItineraries=4))
    assert starts(lakeland.plan("ALD", "JUN", numItineraries=2, pageCursor=second["previousPageCursor"])) == starts(
        first
    )
    window = starts(lakeland.plan("ALD", "JUN", numItineraries=0, searchWindow=4 * 3600))
    assert window == starts(lakeland.plan("ALD", "JUN", numItineraries=50))[: len(window)]
    assert window[-1] >= "2030-05-06T11:55"


def test_without_the_timetable_view_the_best_for_each_number_of_changes_is_listed(lakeland):
    own = lakeland.own("journeys", **{"from": "ALD", "to": "JUN", "depart_at": WHEN, "geometry": True})
    plan = lakeland.plan("ALD", "JUN", timetableView=False)
    assert own["journeys"]
    for itinerary, journey in zip(plan["itineraries"], own["journeys"], strict=True):
        assert_same(itinerary, journey)


def test_staying_seated(small):
    joined, apart = small.first("C", "F"), small.first("C", "F", joinInterlinedLegs=False)
    assert (told(joined), told(apart)) == ("re C 10:00 F 10:40", "re C 10:00 E 10:20, bus E 10:25 F 10:40")
    assert [leg["interlineWithPreviousLeg"] for leg in apart["legs"]] == [False, True]
    assert (joined["transfers"], apart["transfers"], joined["legs"][0]["tripTo"]["stopId"]) == (0, 0, "G")
    [call] = joined["legs"][0]["intermediateStops"]
    assert (call["arrival"][11:16], call["departure"][11:16]) == ("10:20", "10:25")
    for leg in apart["legs"]:
        assert told(ok(small.get("trip", tripId=leg["tripId"]))) == "re C 10:00 G 10:50"
    trip = ok(small.get("trip", tripId=joined["legs"][0]["tripId"], joinInterlinedLegs=False))
    assert told(trip) == "re C 10:00 E 10:20, bus E 10:25 G 10:50"
    assert small.refreshed(trip, joinInterlinedLegs=False) == trip
    assert small.refreshed(joined, joinInterlinedLegs=False) == apart


def test_a_trip_equals_our_run(small):
    name = small.first("A", "C", transitModes="REGIONAL_RAIL")["legs"][0]["tripId"]
    own, [leg] = small.own(f"runs/{name}", geometry=True), ok(small.get("trip", tripId=name))["legs"]
    calls = [leg["from"], *leg["intermediateStops"], leg["to"]]
    assert [call["stopId"] for call in calls] == [call["stop"] for call in own["stops"]] == ["A", "B.1", "C"]
    assert_same_line(leg["legGeometry"], own["geometry"])
    [leg] = ok(small.get("trip", tripId=name, withScheduledSkippedStops=True, detailedLegs=False))["legs"]
    assert [call["pickupType"] for call in leg["intermediateStops"]] == ["NORMAL", "NOT_ALLOWED"]
    assert leg["legGeometry"] == {"points": "", "precision": 6, "length": 0}
    assert "nothing" in error(small.get("trip", tripId="nothing"), 404)


def test_coordinates_and_direct_walks(small):
    start = north_of_a(-200)
    assert told(small.first(f"{start},0", "C")) == "walk START 07:56 A 08:00, ice A 08:00 C 08:40"
    assert small.plan(start, "C", maxPreTransitTime=230)["itineraries"] == []
    assert small.plan(start, "C", radius=150)["itineraries"] == []
    assert small.plan(start, "C", maxPreTransitTime=240)["itineraries"]
    assert small.first(start, "C", pedestrianSpeed=2.5)["startTime"][11:16] == "07:58"
    [walk] = small.plan(start, north_of_a(400))["direct"]
    assert (told(walk), walk["legs"][0]["distance"]) == ("walk START 07:55 END 08:06", 840)
    for parameters in {"maxDirectTime": 600}, {"directModes": "CAR"}, {"directModes": ""}:
        assert small.plan(start, north_of_a(400), **parameters)["direct"] == []
    assert small.plan(start, north_of_a(400), timetableView=False)["itineraries"] == []


@pytest.mark.parametrize("unplaced", ["A", "B", "C", "AB", "ABC"])
def test_a_line_passes_over_stops_without_coordinates(client, unplaced):
    files = tables("t: A 8:00, B 8:20, C 8:40, D 9:00")
    for stop in files["stops.txt"]:
        if stop["stop_id"] in unplaced:
            stop |= {"stop_lat": "", "stop_lon": ""}
    timetable = Timetable(client, zipped(files))
    for origin, target in combinations("ABCD", 2):
        line = timetable.first(origin, target)["legs"][0]["legGeometry"]
        placed = [at for at, stop in enumerate("ABCD") if origin <= stop <= target and stop not in unplaced]
        found = [round((lat / 10 - 40) / METRE / 10_000) for lat, _ in decoded(line["points"])]
        assert found == (placed if len(placed) > 1 else 2 * placed)


def test_languages(small):
    plan = small.plan("A", "C", language="de-CH,en")
    assert (plan["from"]["name"], plan["itineraries"][0]["legs"][0]["from"]["name"]) == ("Aheim", "Aheim")


def test_live_data_and_alerts(client):
    timetable = Timetable(client, feed("t@x: A 8:00, B 8:20, C 8:40", "u@y: A 8:05, C 8:45"))
    late = {"stop_sequence": 0, "departure": {"delay": 900}}, {"stop_sequence": 5, "schedule_relationship": "SKIPPED"}
    body = message({"trip": {"trip_id": "t", "start_date": "20300506"}, "stop_time_update": list(late)})
    alert = {"informed_entity": [{"route_id": "x"}], "cause": "STRIKE", "active_period": [{"start": 1904277600}]}
    body["entity"].append({"id": "a", "alert": alert | {"header_text": {"translation": [{"text": "Few seats"}]}}})
    timetable.update(encoded(body))
    assert told(timetable.first("A", "C")) == "y A 08:05 C 08:45"
    assert told(timetable.first("A", "C", realtimeMode="OFF")) == "x A 08:00 C 08:40"
    itinerary = timetable.first(north_of_a(-100), "C", realtimeMode="REALTIME_ANNOTATION_ONLY")
    assert told(itinerary) == "walk START 08:13 A 08:15, x A 08:15 C 08:55"
    walk, ride = itinerary["legs"]
    assert (walk["scheduledEndTime"][11:16], ride["scheduledStartTime"][11:16]) == ("08:00", "08:00")
    assert (ride["realTime"], ride["intermediateStops"][0]["cancelled"]) == (True, True)
    [shown] = ride["alerts"]
    assert (shown["headerText"], shown["descriptionText"], shown["cause"]) == ("Few seats", "", "STRIKE")
    assert shown["impactPeriod"][0]["start"] == "2030-05-06T06:00:00Z"
    assert_same_pages(timetable, "A", "C", WHEN)


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        ({"preTransitModes": "CAR"}, "`preTransitModes`"),
        ({"postTransitModes": "BIKE,RENTAL"}, "`postTransitModes`"),
        ({"transferTimeFactor": 1.5}, "`transferTimeFactor`"),
        ({"requireCarTransport": True}, "`requireCarTransport`"),
        ({"noCompulsoryReservation": True}, "`noCompulsoryReservation`"),
        ({"via": "B,E", "viaMinimumStay": "5,10"}, "`viaMinimumStay`"),
        ({"maxPreTransitTime": 60, "maxPostTransitTime": 900}, "`maxPreTransitTime`"),
        ({"maxPreTransitTime": 10**400}, "maxPreTransitTime"),
        ({"transitModes": "ZEPPELIN"}, "transitModes"),
        ({"time": "2040-01-01T00:00:00Z"}, "`time` is outside"),
        ({"pageCursor": "LATER|17"}, "`pageCursor`"),
        ({"version": "v4"}, "'v5' or 'v6'"),
    ],
)
def test_what_would_make_the_answer_wrong_is_refused(small, parameters, named):
    assert named in error(small.ask(north_of_a(-200), north_of_a(20_100), **parameters))


def late(trip, seconds):
    calls = [{"stop_sequence": 0, "departure": {"delay": seconds}}]
    return encoded(message({"trip": {"trip_id": trip, "start_date": "20300506"}, "stop_time_update": calls}))


def alerts(itinerary):
    return [(leg["displayName"], each["severityLevel"]) for leg in itinerary["legs"] for each in leg.get("alerts", [])]


def test_a_refreshed_itinerary_says_what_has_become_of_it(client):
    trips = "t@x: A 8:00, B 8:20", "u@y: B 8:25, C 8:45"
    timetable = Timetable(client, feed(*trips, transfers=[rule("B", "B", 1)]))
    saved = timetable.first("A", "C")
    for seconds, expected in (120, []), (420, [("y", "WARNING")]), (1800, [("y", "SEVERE")]):
        timetable.update(late("t", seconds))
        itinerary = timetable.refreshed(saved)
        assert (itinerary["duration"], alerts(itinerary)) == (2700 - seconds, expected)
    timetable.update(
        encoded(message({"trip": {"trip_id": "t", "start_date": "20300506", "schedule_relationship": "CANCELED"}}))
    )
    itinerary = timetable.refreshed(saved)
    assert (itinerary["legs"][0]["cancelled"], alerts(itinerary)) == (True, [("x", "SEVERE")])

    itinerary = Timetable(client, feed(trips[0], "v@z: B 9:25, C 9:45")).refreshed(saved)
    assert told(itinerary) == "x A 08:00 B 08:20, y B 08:25 C 08:45"
    assert (itinerary["legs"][1]["cancelled"], alerts(itinerary)) == (True, [("y", "SEVERE")])
    assert "no journey's id" in error(timetable.get("refresh-itinerary", itineraryId="nonsense"))


def test_a_timetable_without_dates_is_refused(client):
    timetable = Timetable(client, b"from,to,departure,arrival\nA,B,8:00,8:30\n")
    assert "dates" in error(timetable.ask("A", "B"))


def test_a_list_with_offsets_is_served(client):
    timetable = Timetable(client, b"from,to,departure,arrival\nA,B,2030-05-06T10:00+02:00,2030-05-06T10:30+02:00\n")
    [leg] = timetable.first("A", "B")["legs"]
    assert (leg["mode"], leg["startTime"], leg["legGeometry"]["length"]) == ("OTHER", "2030-05-06T08:00:00Z", 0)
    assert leg["displayName"]


def test_an_alias_serves_as_an_id(client, lakeland):
    client.put("/v1/aliases/motis-test", json={"timetable_id": lakeland.base.rpartition("/")[2]}).raise_for_status()
    path = f"/v1/timetables/motis-test/motis/api/v6/plan?fromPlace=ALD&toPlace=JUN&time={WHEN}"
    assert ok(client.get(path)) == lakeland.plan("ALD", "JUN")
    client.delete("/v1/aliases/motis-test")


def test_a_key_is_needed_as_elsewhere(keyed):
    path = "/v1/timetables/none/motis/api/v6/plan?fromPlace=A&toPlace=B"
    assert "key" in error(keyed.client.get(path, headers={"Authorization": ""}), 401)
    assert "none" in error(keyed.client.get(path, headers={"Authorization": "Bearer read-secret"}), 404)
