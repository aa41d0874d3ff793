"""Alerts, on legs and in lists."""

import json
from datetime import UTC, datetime

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

import solver
from solver.library.timetable import live_of, model_of
from solver.runtime.errors import UnknownNameError
from solver.timetables.options import AlertOptions
from solver.timetables.queries.alerts import list_alerts
from tests.support.bundles import BUS, RAIL, of_zips
from tests.support.data import DATA, feed_bytes, needs_data
from tests.support.feeds import feed, tables, zipped

DAY = "2030-05-06"


def moment(clock):
    return int(datetime.fromisoformat(f"{DAY}T{clock}").replace(tzinfo=UTC).timestamp())


@pytest.fixture(scope="module")
def plan():
    agencies = [{"agency_id": name, "agency_timezone": "UTC", "agency_lang": "de"} for name in ("rail", "city")]
    routes = [
        {"route_id": "ic", "route_short_name": "IC", "route_type": 2, "agency_id": "rail"},
        {"route_id": "tram", "route_short_name": "T", "route_type": 0, "agency_id": "city"},
    ]
    trips = ["t@ic^0: A.1 8:00, B 8:10, C 8:20, D 8:30", "u@tram^1: A.2 8:00, Z 8:10"]
    frequencies = [{"trip_id": "u", "start_time": "8:00:00", "end_time": "9:00:00", "headway_secs": 600}]
    return solver.read_timetable(feed(*trips, agency=agencies, routes=routes, frequencies=frequencies))


def message(*others, **alerts):
    entities = [{"id": name, "alert": alert} for name, alert in alerts.items()]
    return json.dumps({"header": {"gtfs_realtime_version": "2.0"}, "entity": [*entities, *others]}).encode()


def about(*selectors, **more):
    return {"informed_entity": selectors, **more}


def legs(timetable, start, end, at=f"{DAY}T08:00", **options):
    journey = solver.find_journeys(timetable, start, end, depart_at=at, **options)["journeys"][0]
    return [leg for leg in journey["legs"] if leg["mode"] == "ride"]


def ids(alerts):
    return [alert["id"] for alert in alerts]


def listed(timetable, at=f"{DAY}T08:00", **options):
    return list_alerts(model_of(timetable), live_of(timetable), AlertOptions(at=at, **options))


@pytest.mark.parametrize(
    ("selector", "ends"),
    [
        ({"agency_id": "rail"}, "C"),
        ({"agency_id": "other"}, ""),
        ({"route_id": "tram"}, "Z"),
        ({"route_id": "gone"}, ""),
        ({"route_type": 0}, "Z"),
        ({"route_type": 100}, "C"),
        ({"route_type": 102}, ""),
        ({"agency_id": "rail", "route_id": "tram"}, ""),
        ({"route_id": "ic", "direction_id": 0}, "C"),
        ({"route_id": "tram", "direction_id": 0}, ""),
        ({"stop_id": "A"}, "CZ"),
        ({"stop_id": "A.2"}, "Z"),
        ({"stop_id": "B"}, "C"),
        ({"stop_id": "C"}, "C"),
        ({"stop_id": "D"}, ""),
        ({"stop_id": "gone", "route_id": "ic"}, ""),
        ({"stop_id": "A", "route_id": "ic"}, "C"),
        ({"trip": {"trip_id": "t"}}, "C"),
        ({"trip": {"trip_id": "t"}, "stop_id": "Z"}, ""),
        ({"trip": {"trip_id": "t", "start_date": "20300506", "start_time": "07:00:00"}}, "C"),
        ({"trip": {"trip_id": "t", "start_date": "20300507"}}, ""),
        ({"trip": {"trip_id": "t", "start_date": "20301399"}}, ""),
        ({"trip": {"trip_id": "u", "start_time": "08:01:00"}}, "Z"),
        ({"trip": {"trip_id": "u", "start_time": "08:09:00"}}, ""),
        ({"trip": {"route_id": "ic", "direction_id": 0, "start_time": "08:00:00"}}, "C"),
        ({"trip": {"route_id": "ic", "start_time": "08:01:00"}}, ""),
        ({}, ""),
    ],
    ids=str,
)
def test_all_parts_of_a_selector_must_fit(plan, selector, ends):
    live = plan.with_live(message(a=about(selector)))
    assert "".join(end for end in "CZ" if legs(live, "A", end)[0]["alerts"]) == ends


def test_parts_of_different_selectors_do_not_combine(plan):
    crossed = about({"route_id": "ic", "stop_id": "Z"}, {"route_id": "tram", "stop_id": "B"})
    live = plan.with_live(message(crossed=crossed, twice=about({"stop_id": "Z"}, {"stop_id": "B"}, {"stop_id": "C"})))
    assert ids(legs(live, "A", "C")[0]["alerts"]) == ["twice"]


def test_an_alert_must_be_active_during_the_ride(plan):
    periods = {
        "over": [{"end": moment("08:00")}],
        "ending": [{"end": moment("08:01")}],
        "beginning": [{"start": moment("08:20"), "end": 0}],
        "later": [{"start": moment("08:21")}],
        "second": [{"end": 5}, {"start": moment("08:05"), "end": moment("08:06")}],
        "endless": [{"start": 1, "end": 2**64 - 1}],
        "never": [{"start": 2**64 - 1}],
    }
    live = plan.with_live(message(**{n: about({"route_id": "ic"}, active_period=p) for n, p in periods.items()}))
    assert ids(legs(live, "A", "C")[0]["alerts"]) == ["ending", "beginning", "second", "endless"]
    assert ids(listed(live)["items"]) == ["ending", "endless"]
    assert ids(listed(live, at="2040-01-01T00:00")["items"]) == ["beginning", "later", "endless"]


@pytest.mark.parametrize("announced", ["communication_period", "active_period"])
def test_an_alert_is_announced_ahead_and_rides_only_with_the_trains_that_it_will_hit(plan, announced):
    periods = {
        announced: [{"start": moment("06:00"), "end": moment("09:00")}],
        "impact_period": [{"start": moment("08:30"), "end": moment("09:00")}],
    }
    live = plan.with_live(message(works=about({"route_id": "tram"}, **periods)))
    totals = {at: listed(live, at=f"{DAY}T{at}", station="Z")["total"] for at in ("05:59", "06:00", "08:30", "09:00")}
    assert totals == {"05:59": 0, "06:00": 1, "08:30": 1, "09:00": 0}
    assert [ids(legs(live, "A", "Z", f"{DAY}T{at}")[0]["alerts"]) for at in ("08:00", "08:30")] == [[], ["works"]]
    (shown,) = listed(live)["items"]
    assert [shown[name][0]["start"][11:16] for name in ("communication_periods", "periods")] == ["06:00", "08:30"]


def test_a_period_may_be_in_milliseconds(plan):
    period = {"start": 1000 * moment("07:00"), "end": 1000 * moment("09:00")}
    live = plan.with_live(message(a=about({"route_id": "ic"}, active_period=[period])))
    assert [listed(live, at=f"{DAY}T{at}")["total"] for at in ("06:59", "07:00", "09:00")] == [0, 1, 0]


@pytest.mark.parametrize(("named", "hit"), [("0800_N", "B"), ("N", ""), ("S", "D"), ("800_N", "")])
def test_a_trip_may_be_named_by_the_end_of_its_id(named, hit):
    trips = ["week_0800_N: A 8:00, B 8:10", "week_0900_N: A 9:00, C 9:10", "S: A 8:00, D 8:10", "x_S: A 8:00, E 8:10"]
    live = solver.read_timetable(feed(*trips)).with_live(message(a=about({"trip": {"trip_id": named}})))
    assert "".join(end for end in "BCDE" if legs(live, "A", end)[0]["alerts"]) == hit


def with_route_types(*codes):
    routes = [{"route_id": f"r{code}", "route_short_name": code, "route_type": code} for code in codes]
    return tables(*(f"t{code}@r{code}: A 8:00, B{code} 8:10" for code in codes), routes=routes)


@pytest.mark.parametrize(
    ("codes", "named", "hit"),
    [
        ([2, 109], 109, [109]),
        ([2, 109], 2, [2]),
        ([2, 3], 109, []),
        ([2, 3], 300, []),
        ([101, 109, 700], 2, [101, 109]),
        ([101, 109, 700], 100, [101, 109]),
        ([101, 109, 700], 3, [700]),
        ([101, 109, 700], 102, []),
        ([1700, 1702], 1600, []),
    ],
    ids=str,
)
def test_a_route_type_means_that_very_type_or_else_a_whole_mode(codes, named, hit):
    live = solver.read_timetable(zipped(with_route_types(*codes))).with_live(message(a=about({"route_type": named})))
    assert [code for code in codes if listed(live, route=f"r{code}")["items"]] == hit


def test_each_feed_settles_what_a_route_type_means():
    plan = solver.read_timetable(of_zips(basic=with_route_types(2, 109), extended=with_route_types(101)))
    live = plan.with_live(message(a=about({"route_type": 2})))
    assert [listed(live, route=route)["total"] for route in ("basic:r2", "basic:r109", "extended:r101")] == [1, 0, 1]


def test_what_an_alert_shows(plan):
    texts = {"en-US": "Elevator", "en-GB": "Lift", "de": "Aufzug"}
    header = {"translation": [{"language": language, "text": text} for language, text in texts.items()]}
    details = {"cause": "MAINTENANCE", "severity_level": "INFO", "active_period": [{"start": moment("07:00")}]}
    live = plan.with_live(message(a=about({"stop_id": "A", "route_type": 2}, header_text=header, **details)))
    unnamed = dict.fromkeys(["agency", "route", "direction", "trip", "date", "start_time"])
    assert legs(live, "A", "C")[0]["alerts"] == [
        {
            "id": "a",
            "header": "Aufzug",
            "description": None,
            "url": None,
            "cause": "maintenance",
            "effect": None,
            "severity": "info",
            "periods": [{"start": f"{DAY}T07:00:00+00:00", "end": None}],
            "communication_periods": [{"start": f"{DAY}T07:00:00+00:00", "end": None}],
            "concerns": [unnamed | {"stop": "A", "route_type": "rail"}],
        }
    ]
    for lang, text in {"en-gb": "Lift", "en": "Elevator", "de-CH": "Aufzug", "fr": "Aufzug"}.items():
        assert legs(live, "A", "C", lang=lang)[0]["alerts"][0]["header"] == text
        assert listed(live, lang=lang)["items"][0]["header"] == text


def test_a_list_is_narrowed_to_what_a_ride_there_could_show(plan):
    selectors = {
        "rail": {"agency_id": "rail"},
        "stop": {"stop_id": "B"},
        "tram_at_a": {"route_id": "tram", "stop_id": "A.2"},
        "trip": {"trip": {"trip_id": "u"}},
        "extra": {"trip": {"trip_id": "new"}},
        "unknown": {"stop_id": "gone"},
    }
    calls = [{"stop_id": stop, "departure": {"time": moment(at)}} for stop, at in (("D", "09:00"), ("Z", "09:10"))]
    trip = {"trip_id": "new", "route_id": "tram", "schedule_relationship": "NEW"}
    added = {"id": "0", "trip_update": {"trip": trip, "stop_time_update": calls}}
    live = plan.with_live(message(added, **{name: about(selector) for name, selector in selectors.items()}))
    assert ids(legs(live, "D", "Z")[0]["alerts"]) == ["extra"]
    assert ids(listed(live)["items"]) == list(selectors)
    assert ids(listed(live, route="ic")["items"]) == ["rail", "stop"]
    assert ids(listed(live, route="tram")["items"]) == ["tram_at_a", "trip", "extra"]
    assert ids(listed(live, station="A name")["items"]) == ["rail", "tram_at_a", "trip"]
    assert ids(listed(live, station="Z")["items"]) == ["trip", "extra"]
    answer = listed(live, route="ic", station="A")
    assert (ids(answer["items"]), answer["total"], answer["live_version"]) == (["rail"], 1, live_of(live).version)
    assert answer["options"] == {"at": f"{DAY}T08:00:00+00:00", "route": "ic", "station": "A", "lang": None}
    with pytest.raises(UnknownNameError, match="no route 'gone'"):
        listed(plan, route="gone")


def test_a_list_is_for_now_even_outside_the_service_period(plan):
    before = datetime.now(UTC).replace(microsecond=0)
    assert before <= datetime.fromisoformat(listed(plan, at=None)["options"]["at"]) <= datetime.now(UTC)


@pytest.mark.parametrize(
    "selector", [{"route_id": "r"}, {"route_type": 2}, {"stop_id": "B"}, {"trip": {"trip_id": "t"}}]
)
def test_an_alert_stays_within_its_feed(selector):
    live = solver.read_timetable(of_zips(rail=RAIL, bus=BUS)).with_live(message(a=about(selector)), feed="bus")
    assert [ids(leg["alerts"]) for leg in legs(live, "rail:A", "bus:Z")] == [[], ["a"]]


@needs_data
def test_the_recorded_alert_about_a_whole_agency():
    live = solver.read_timetable(feed_bytes("bart_2019")).with_live(DATA / "realtime" / "bart_2019_alerts.pb")
    [alert] = legs(live, "MONT", "EMBR", at="2019-08-07T10:00")[0]["alerts"]
    assert (alert["id"], alert["effect"]) == ("BSA_187874", "significant_delays")


@needs_data
def test_the_recorded_alerts_agree_with_a_plain_reading():
    body = (DATA / "realtime" / "halifax_alerts.pb").read_bytes()
    recorded = FeedMessage.FromString(body)
    live = solver.read_timetable(feed_bytes("halifax")).with_live(body)
    at = datetime.fromtimestamp(recorded.header.timestamp, UTC)

    def concerns(alert, leg):
        start, end = (datetime.fromisoformat(leg[side]).timestamp() for side in ("departure", "arrival"))
        stops = [call["stop"] for call in (leg["from"], *leg["stops"], leg["to"])]
        return any(period.start <= end and start < (period.end or 2**64) for period in alert.active_period) and any(
            each.route_id in ("", leg["route"]["id"])
            and each.stop_id in ("", *stops)
            and each.trip.trip_id in ("", leg["trip"])
            for each in alert.informed_entity
        )

    shown = set()
    for station in live.stations[::60]:
        for journey in solver.find_journeys(live, "8293", station["id"], depart_at=at)["journeys"]:
            rides = [part for leg in journey["legs"] if leg["mode"] == "ride" for part in leg["parts"] or [leg]]
            for leg in rides:
                assert ids(leg["alerts"]) == [entity.id for entity in recorded.entity if concerns(entity.alert, leg)]
                shown.update(ids(leg["alerts"]))
    assert len(shown) > 3
