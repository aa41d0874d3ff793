"""MOTIS's boards, stations, one-to-all and map give what our own routes give."""

import json
import math
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from tests.support.calls import ok, problem, upload
from tests.support.data import feed_bytes, needs_data, recording_path
from tests.support.feeds import METRE, tables, zipped
from tests.support.live_messages import encoded, message
from tests.support.polylines import decoded

DAY = "2030-05-06T"
EVERYWHERE = {"min": "-80,170", "max": "80,-170"}


class Asker:
    def __init__(self, client, content):
        self.client = client
        self.base = "/v1/timetables/" + upload(client, content, "timetables", solve=False)["id"]

    def own(self, path, **parameters):
        return ok(self.client.get(f"{self.base}/{path}", params=parameters))

    def get(self, path, **parameters):
        path = path if path.startswith("v") else f"v6/{path}"
        return self.client.get(f"{self.base}/motis/api/{path}", params=parameters)

    def motis(self, path, **parameters):
        return ok(self.get(path, **parameters))

    def refusal(self, path, status=422, **parameters):
        return problem(self.get(path, **parameters), status)["error"]

    def send_live(self, source, body):
        ok(self.client.put(f"{self.base}/live/{source}", params={"max_age": 0}, content=body))

    def board(self, time="07:00", **parameters):
        return self.motis("stoptimes", **{"stopId": "B", "time": at(time)} | parameters)

    def trains(self, time="07:00", **parameters):
        return names(self.board(time, **parameters))


def at(clock):
    return f"{DAY}{clock}:00Z"


def utc(text):
    return datetime.fromisoformat(text).astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def names(board):
    return [item["tripShortName"] for item in board["stopTimes"]]


def small_feed(**more):
    """T is a twin of B, and N lies near it. X, far away, is a namesake of A."""
    files = tables(
        "ic@fast: A 8:00:00, B.1 8:10:00-8:12:00, C 8:30:00, D 8:40:00",
        "local: A 8:05:00, B.2 8:20:00, C 8:50:00",
        "ends: A 8:15:00, B.1 8:30:00",
        "passes@fast: A 8:30:00, B.1 8:40:00 noboard noalight, C 8:55:00",
        "starts: B.2 8:45:00, E 9:00:30",
        "twin@bus: T 8:50:00, F 9:10:00",
        "near@bus: N 8:55:00, X 9:20:00",
        near={"T": ("B.1", 40), "N": ("B.1", 500)},
        **more,
    )
    for stop in files["stops.txt"]:
        stop["stop_name"] = {"T": "B name", "X": "A name"}.get(stop["stop_id"], stop["stop_name"])
    for route in files["routes.txt"]:
        route["route_type"] = {"fast": 102, "r": 106, "bus": 3}[route["route_id"]]
    for trip in files["trips.txt"]:
        trip["trip_short_name"] = trip["trip_id"]
        trip["wheelchair_accessible"] = trip["bikes_allowed"] = {"ic": 2, "local": 1}.get(trip["trip_id"], 0)
    translation = {"table_name": "stops", "field_name": "stop_name", "language": "de", "record_id": "C"}
    return zipped(files | {"translations.txt": [translation | {"translation": "Zeh"}]})


@pytest.fixture(scope="module")
def small(service):
    return Asker(service.client, small_feed())


@pytest.fixture(scope="module")
def disturbed(service):
    """`ic` is 15 minutes late, `local` cancelled, and `starts` has an alert."""
    asker = Asker(service.client, small_feed(agency=[{"agency_timezone": "UTC", "agency_name": "Late"}]))
    runs = {item["trip"]: item["run"] for item in asker.own("runs", date=DAY[:-1])["items"]}
    updates = [{"run": runs["ic"], "delay": 900}, {"run": runs["local"], "cancelled": True}]
    asker.send_live("plain", json.dumps({"updates": updates}))
    texts = [{"text": "Crowded", "language": "en"}, {"text": "Voll", "language": "de"}]
    alert = {"informed_entity": [{"trip": {"trip_id": "starts"}}], "header_text": {"translation": texts}}
    asker.send_live("alerts", encoded(message() | {"entity": [{"id": "a", "alert": alert}]}))
    return asker


@pytest.fixture(scope="module")
def sncb(service, public_data):
    asker = Asker(service.client, feed_bytes("sncb"))
    asker.send_live("recorded", recording_path("sncb").read_bytes())
    yield asker
    service.client.delete(f"{asker.base}/live/recorded")


@pytest.mark.parametrize(
    ("parameters", "trains"),
    [
        ({"n": 4}, "ic local starts twin"),
        ({"n": 2, "time": "08:20"}, "local starts"),
        ({"n": 2, "time": "08:20", "direction": "EARLIER"}, "ic local"),
        ({"n": 2, "time": "08:30", "arriveBy": True}, "local ends"),
        ({"n": 2, "arriveBy": True, "direction": "LATER"}, "ic local"),
        ({"n": 4, "both": True, "arriveBy": True}, "ic local ends starts"),
        ({"n": 3, "withScheduledSkippedStops": True}, "ic local passes"),
        ({"window": 7200, "both": True, "withScheduledSkippedStops": True}, "ic local ends passes starts twin"),
        ({"window": 7200, "mode": "LONG_DISTANCE,BUS"}, "ic twin"),
        ({"window": 7200, "mode": "RAIL"}, "ic local starts"),
        ({"window": 7200, "mode": "FERRY"}, ""),
        ({"window": 1200, "time": "08:00"}, "ic local"),
        ({"window": 1199, "time": "08:00"}, "ic"),
        ({"window": 1200, "time": "08:00", "n": 3}, "ic local starts"),
        ({"window": 1200, "time": "08:00", "n": 1}, "ic local"),
        ({"window": 480, "time": "08:20", "direction": "EARLIER"}, "ic local"),
        ({"window": 479, "time": "08:20", "direction": "EARLIER"}, "local"),
        ({"window": 7200, "stopId": "B.1"}, "ic local starts twin"),
        ({"window": 7200, "stopId": "B.2", "exactRadius": True}, "local starts"),
        ({"window": 7200, "exactRadius": True}, "ic local starts"),
        ({"window": 7200, "radius": 500}, "ic local starts twin near"),
        ({"window": 7200, "stopId": "gone", "center": f"{40 + 10_500 * METRE},5", "radius": 10}, "near"),
        ({"window": 7200, "stopId": "gone", "center": "0,0", "radius": 10}, ""),
        ({"n": 0}, ""),
    ],
)
def test_what_a_board_lists(small, parameters, trains):
    assert small.trains(**parameters) == trains.split()


@pytest.mark.parametrize("size", [{"n": 1}, {"n": 3}, {"window": 300}, {"window": 600, "n": 1}])
@pytest.mark.parametrize("side", [{}, {"both": True}])
def test_pages_neither_repeat_nor_skip(small, size, side):
    whole = small.trains(window=7200, **side)
    for time, direction, cursor in ("08:00", "LATER", "nextPageCursor"), ("09:00", "EARLIER", "previousPageCursor"):
        asked, listed = {"direction": direction, **size, **side}, []
        for _ in range(13):
            page = small.board(time, **asked)
            today = [item for item in page["stopTimes"] if item["tripFrom"]["departure"].startswith(DAY)]
            found = names({"stopTimes": today})
            listed = listed + found if direction == "LATER" else found + listed
            asked["pageCursor"] = page[cursor]
        assert listed == whole


def test_a_stop_time(small):
    (item,) = small.board(n=1, fetchStops=True, language="de")["stopTimes"]
    place = item["place"]
    assert (place["stopId"], place["parentId"], place["track"]) == ("B.1", "B", "1")
    assert (place["arrival"], place["departure"]) == (at("08:10"), at("08:12"))
    assert (item["mode"], item["bikesAllowed"], item["wheelchairAccessible"]) == (
        "LONG_DISTANCE",
        False,
        "NOT_ACCESSIBLE",
    )
    assert [stop["name"] for stop in item["nextStops"]] == ["Zeh", "D name"]
    (item,) = small.board("08:20", n=1, fetchStops=True, arriveBy=True)["stopTimes"]
    assert (item["bikesAllowed"], item["wheelchairAccessible"]) == (True, "ACCESSIBLE")
    assert [stop["stopId"] for stop in item["previousStops"]] == ["A"] and "nextStops" not in item
    ends, passes, starts = small.board("08:30", n=3, both=True, withScheduledSkippedStops=True)["stopTimes"]
    assert "departure" not in ends["place"] and "arrival" not in starts["place"]
    assert [item["pickupDropoffType"] for item in (ends, passes, starts)] == ["NORMAL", "NOT_ALLOWED", "NORMAL"]


def test_boards_under_live_data(disturbed):
    def listed(**parameters):
        return [
            (item["tripShortName"], item["place"]["departure"][11:16], item["realTime"], item["tripCancelled"])
            for item in disturbed.board(n=2, **parameters)["stopTimes"]
        ]

    late, cancelled = ("ic", "08:27", True, False), ("local", "08:20", True, True)
    assert listed() == [cancelled, late]
    assert listed(realtimeMode="REALTIME_ANNOTATION_ONLY") == [late, cancelled]
    assert listed(realtimeMode="OFF") == [("ic", "08:12", False, False), ("local", "08:20", False, False)]
    assert listed(mode="LONG_DISTANCE")[0] == late
    first, second, third = disturbed.board(n=3, language="de")["stopTimes"]
    assert (first["cancelled"], first["pickupDropoffType"]) == (True, "NOT_ALLOWED")
    assert second["place"]["scheduledDeparture"] == at("08:12")
    assert [alert["headerText"] for alert in third["place"]["alerts"]] == ["Voll"]
    assert "alerts" not in disturbed.board(n=3, withAlerts=False)["stopTimes"][2]["place"]


@pytest.mark.parametrize(
    ("path", "parameters", "cause"),
    [
        ("stoptimes", {"stopId": "B"}, "`n`, `window`"),
        ("stoptimes", {"n": 1, "center": "40,5"}, "`radius`"),
        ("stoptimes", {"n": 1001, "stopId": "B"}, "1000"),
        ("stoptimes", {"n": 1, "stopId": "B", "pageCursor": "LATER|1"}, "`pageCursor`"),
        ("stoptimes", {"n": 1, "stopId": "B", "time": "2040-01-01T00:00:00Z"}, "`time` is outside"),
        ("stop", {"center": "north", "radius": 5}, "latitude"),
        ("v1/geocode", {"text": "a", "min": "1,1"}, "`max`"),
        ("one-to-all", {"one": "A", "requireCarTransport": True}, "requireCarTransport"),
        ("one-to-all", {"one": "40,5", "preTransitModes": "CAR"}, "preTransitModes"),
        ("one-to-all", {"one": "40,5", "arriveBy": True, "postTransitModes": "BIKE"}, "postTransitModes"),
        ("map/trips", {**EVERYWHERE, "zoom": 9, "startTime": at("08:00"), "endTime": at("09:01")}, "3,600"),
    ],
)
def test_refusals(small, path, parameters, cause):
    assert cause in small.refusal(path, **parameters)


def test_an_unknown_stop(small):
    assert "gone" in small.refusal("stoptimes", 404, stopId="gone", n=1)


def test_a_stop_and_its_routes(small):
    def routes(**parameters):
        return [route["routeId"] for route in small.motis("stop", **parameters)["routes"]]

    assert routes(stopId="B") == sorted(route["id"] for route in small.own("stations/B name")["routes"])
    assert routes(stopId="B.2", exactRadius=True) == ["r"]
    assert routes(center="40,5", radius=10) == ["fast", "r"]
    assert small.motis("stop", stopId="C", language="de")["place"]["name"] == "Zeh"


def test_geocoding(small):
    def ids(text, **parameters):
        return [match["id"] for match in small.motis("v1/geocode", text=text, **parameters)]

    assert ids("name", numResults=4) == [item["id"] for item in small.own("stations", q="name", limit=4)["items"]]
    assert ids("a name")[:2] == ["A", "X"] == ids("a name", place="41,5", placeBias=0)[:2]
    assert ids("a name", place="41,5")[:2] == ["X", "A"]
    assert sorted(ids("name", mode="BUS")) == ["F", "N", "T~all", "X"]
    assert ids("name", min="39.9,5.1", max="40.01,4.9") == ["A"]
    assert ids("name", type="ADDRESS,PLACE") == []
    (match,) = small.motis("v1/geocode", text="Zeh", language="de,en", type="STOP")
    assert (match["name"], match["tz"], set(match["modes"])) == ("Zeh", "UTC", {"LONG_DISTANCE", "REGIONAL_RAIL"})
    nearest = small.motis("v1/reverse-geocode", place="40.1,5")
    assert [match["id"] for match in nearest] == [item["id"] for item in small.own("stations", near="40.1,5")["items"]][
        :5
    ]


def test_one_to_all(small, disturbed):
    def reached(asker=small, **parameters):
        asked = {"one": "A", "time": at("08:00"), "maxTravelTime": 65} | parameters
        return {
            each["place"]["stopId"]: (each["duration"], each["k"]) for each in asker.motis("one-to-all", **asked)["all"]
        }

    direct = {"A": (0, 0), "B": (10, 1), "T": (11, 1), "C": (30, 1), "D": (40, 1)}
    assert reached() == direct | {"E": (61, 2)}
    assert reached(maxTransfers=0) == reached(maxTravelTime=60) == reached(transitModes="LONG_DISTANCE") == direct
    assert reached(pedestrianProfile="WHEELCHAIR")["C"] == reached(requireBikeTransport=True)["C"] == (50, 1)
    assert "E" not in reached(additionalTransferTime=40)
    assert reached(disturbed)["C"] == (45, 1)
    assert reached(one="E", time=at("09:05"), arriveBy=True)["A"] == (50, 2)
    assert reached(one=f"{40 + 50 * METRE},5,0", time=at("07:58"))["C"] == (32, 1)


def test_the_stops_of_a_map(small):
    def ids(**parameters):
        return sorted(place["stopId"] for place in small.motis("map/stops", **parameters))

    box = {"min": "40.05,5.1", "max": "40.1,4.9"}
    assert ids(**box) == ["B.1", "B.2", "N", "T"]
    assert ids(**box, grouped=True) == ["N", "T~all"]
    assert ids(**box, modes="LONG_DISTANCE") == ["B.1"]
    assert ids(min="0,0", max="1,1") == []


def test_the_trains_of_a_map(small, disturbed):
    def segments(start, end, asker=small, **parameters):
        asked = {**EVERYWHERE, "zoom": 12, "startTime": at(start), "endTime": at(end)} | parameters
        return asker.motis("map/trips", **asked)

    def ways(*arguments, **parameters):
        return sorted(f"{each['from']['stopId']}-{each['to']['stopId']}" for each in segments(*arguments, **parameters))

    assert ways("08:11", "08:11") == ["A-B.2"]
    assert ways("08:50", "08:56") == ["A-C", "B.2-C", "B.2-E", "N-X", "T-F"]
    assert ways("08:50", "08:56", zoom=7) == ["A-C", "B.2-C", "B.2-E"]
    assert ways("08:50", "08:56", zoom=2) == ["A-C"]
    assert ways("08:50", "08:56", min="40.01,4.9", max="40.02,5.1") == ["A-C"]
    assert ways("08:00", "08:14", disturbed) == []
    assert segments("08:00", "08:01", startTime="2040-01-01T00:00:00Z", endTime="2040-01-01T00:03:00Z") == []
    (late,) = segments("08:16", "08:16", disturbed, zoom=2, precision=4)
    assert (late["departure"], late["scheduledDeparture"], late["realTime"]) == (at("08:15"), at("08:00"), True)
    assert late["distance"] == 10_000
    assert decoded(late["polyline"]) == [(4, 0.5), (4.00899, 0.5)]


def test_the_start_of_a_map_and_health(small, disturbed):
    initial = small.motis("v1/map/initial")
    assert initial["lon"] == 5 and 40.1 < initial["lat"] < 40.6 and 7 < initial["zoom"] < 11
    assert [asker.motis("v1/health")["rt"] for asker in (small, disturbed)] == [False, True]


@pytest.mark.parametrize(
    ("route", "versions", "parameters"),
    [
        ("stoptimes", ["v5"], {"stopId": "B", "n": 2, "time": at("08:00"), "fetchStops": True}),
        ("stop", ["v5"], {"stopId": "B"}),
        ("one-to-all", ["v5", "v1"], {"one": "A", "time": at("08:00"), "maxTravelTime": 60}),
        ("map/stops", ["v5", "v1"], EVERYWHERE),
        ("map/trips", ["v5"], {**EVERYWHERE, "zoom": 12, "startTime": at("08:00"), "endTime": at("09:00")}),
    ],
)
def test_older_versions_differ_by_their_levels(small, route, versions, parameters):
    with_levels = json.loads(
        small.get(route, **parameters).text, object_hook=lambda each: each | {"level": 0} if "lat" in each else each
    )
    assert with_levels != small.motis(route, **parameters)
    assert all(small.motis(f"{version}/{route}", **parameters) == with_levels for version in versions)


RECORDED = "2019-06-04T15:14:00Z"


@needs_data
@pytest.mark.parametrize(("side", "time"), [("departures", "departure"), ("arrivals", "arrival")])
def test_real_boards(sncb, side, time):
    for station in sncb.own("stations", limit=3)["items"]:
        own = sncb.own(side, station=station["id"], depart_at=RECORDED, count=60, cancelled=True)["items"]
        asked = {"stopId": station["id"], "time": RECORDED, "n": 60, "arriveBy": side == "arrivals"}
        items = sncb.motis("stoptimes", **asked, direction="LATER")["stopTimes"]
        assert [(item["tripId"], item["place"][time], item["headsign"], item["cancelled"]) for item in items] == [
            (item["run"], utc(item[time]), item["headsign"], item["cancelled"]) for item in own
        ]
        assert any(item["place"][time] != item["place"][f"scheduled{time.title()}"] for item in items)


@needs_data
@pytest.mark.parametrize("origin", ["Namur", "50.8466,4.3528"])
def test_real_reach(sncb, origin):
    own = sncb.own("reachable", **{"from": origin}, depart_at=RECORDED, max_duration=7200, limit=1000)["items"]
    found = sncb.motis("one-to-all", one=origin, time=RECORDED, maxTravelTime=120)["all"]
    listed = [(each["place"]["stopId"], each["place"]["arrival"], each["duration"]) for each in found]
    assert len(own) > 200 and listed[origin == "Namur" :] == [
        (item["to"], utc(item["arrival"]), math.ceil(item["travel_time"] / 60)) for item in own
    ]


@needs_data
def test_real_segments_are_those_of_the_runs(sncb):
    start = datetime.fromisoformat(RECORDED)
    end = utc((start + timedelta(minutes=3)).isoformat())
    found = sncb.motis("map/trips", **EVERYWHERE, zoom=12, startTime=RECORDED, endTime=end)
    route = sncb.own("runs/" + found[0]["trips"][0]["tripId"])["route"]["id"]
    runs = [item["run"] for item in sncb.own("runs", date="2019-06-04", route=route, limit=1000)["items"]]
    expected = []
    for run in runs:
        stops = [stop for stop in sncb.own(f"runs/{run}")["stops"] if not stop["cancelled"]]
        times = [(run, utc(left["departure"]), utc(reached["arrival"])) for left, reached in pairwise(stops)]
        expected += [each for each in times if each[1] <= end and each[2] >= RECORDED]
    listed = [(each["trips"][0]["tripId"], each["departure"], each["arrival"]) for each in found]
    assert len(found) > 200 and expected and sorted(each for each in listed if each[0] in runs) == sorted(expected)


def test_a_connection_list_without_coordinates(service):
    rows = [f"X,Y,{at('08:00')},{at('08:30')}", f"Y,Z,{at('08:40')},{at('09:00')}"]
    asker = Asker(service.client, "\n".join(["from,to,departure,arrival", *rows]))
    (item,) = asker.board("08:00", stopId="Y", n=5, radius=100, withScheduledSkippedStops=True)["stopTimes"]
    assert (item["mode"], item["place"]["departure"], item["headsign"]) == ("OTHER", at("08:40"), "Z")
    assert [each["k"] for each in asker.motis("one-to-all", one="X", time=at("08:00"))["all"]] == [0, 1, 2]
    assert [match["id"] for match in asker.motis("v1/geocode", text="z", place="1,1")] == ["Z"]
    assert asker.motis("stop", stopId="X")["routes"] == asker.motis("v1/reverse-geocode", place="1,1") == []
    span = {"zoom": 1, "startTime": at("08:00"), "endTime": at("08:10")}
    assert asker.motis("map/stops", **EVERYWHERE) == asker.motis("map/trips", **EVERYWHERE, **span) == []
    assert asker.motis("v1/map/initial")["zoom"] == 0


def test_added_and_diverted_runs(service):
    def update(trip, relationship, **calls):
        times = {stop: {"time": int(datetime.fromisoformat(at(clock)).timestamp())} for stop, clock in calls.items()}
        return {
            "trip": {"trip_id": trip, "route_id": "r", "start_date": "20300506", "schedule_relationship": relationship},
            "stop_time_update": [{"stop_id": stop, "arrival": time, "departure": time} for stop, time in times.items()],
        }

    asker = Asker(service.client, small_feed(agency=[{"agency_timezone": "UTC", "agency_name": "Diverted"}]))
    updates = update("extra", "NEW", T="08:01", D="08:09"), update("local", "REPLACEMENT", A="08:06", E="08:59")
    asker.send_live("changes", encoded(message(*updates)))
    assert [item["headsign"] for item in asker.board(n=3)["stopTimes"]] == ["D name", "D name", "E name"]
    planned = {"n": 2, "realtimeMode": "REALTIME_ANNOTATION_ONLY"}
    assert [item["cancelled"] for item in asker.board(**planned)["stopTimes"]] == [False, True]
    assert asker.board(stopId="A", **planned)["stopTimes"][1]["place"]["departure"] == at("08:06")
    found = asker.motis("map/trips", **EVERYWHERE, zoom=12, startTime=at("08:07"), endTime=at("08:07"))
    assert sorted((each["from"]["stopId"], each["to"]["stopId"]) for each in found) == [
        ("A", "B.1"),
        ("A", "E"),
        ("T", "D"),
    ]


def test_answers_past_their_limits_are_refused(service):
    every_second = {"trip_id": "t", "start_time": "06:00:00", "end_time": "10:00:00", "headway_secs": 1}
    asker = Asker(service.client, zipped(tables("t: A 6:00:00, B 7:00:00, C 8:00:00", frequencies=[every_second])))
    board = {"stopId": "A", "time": at("07:00")}
    assert len(asker.motis("stoptimes", **board, window=999)["stopTimes"]) == 1000
    assert "1,000 calls" in asker.refusal("stoptimes", **board, window=1000)
    span = {"zoom": 12, "startTime": at("08:00"), "endTime": at("09:00")}
    assert "10,000 segments" in asker.refusal("map/trips", **EVERYWHERE, **span)
