"""Each rule of live data, on a few lines of timetable."""

import pytest

import solver
from tests.support.bundles import of_zips
from tests.support.feeds import feed, rule, service, tables
from tests.support.live_messages import board_of, encoded, message, run_of
from tests.support.plain_journeys import moment

DAY = "2030-01-02"
LINE = "t: A 8:00, B 8:10-8:12, C 8:20-8:22, D 8:30"
AS_PLANNED = "A 08:00, B 08:10-08:12, C 08:20-08:22, D 08:30"
CHANGE = ("in: A 8:00, B 8:30", "out: B 8:35, C 9:00", "next: B 9:35, C 10:00")
EVERY_20_MINUTES = [{"trip_id": "t", "start_time": "08:00:00", "end_time": "09:00:00", "headway_secs": 1200}]


def stamp(clock):
    """A clock time is on the 2nd, unless another day of the month follows, as in "23:00/01"."""
    clock, _, day = clock.partition("/")
    return f"{DAY[:8]}{day or '02'}T{clock}"


def at(clock):
    return moment(stamp(clock) + "Z")


def short(time):
    return time[11:19].removesuffix(":00") + ("" if time.startswith(DAY) else f"/{time[8:10]}")


def trip(trip_id, *stops, kind="SCHEDULED", date="20300102", delay=None, properties=None, **about):
    about |= {"trip_id": trip_id, "start_date": date, "schedule_relationship": kind}
    update = {"trip": _given(about), "stop_time_update": list(stops), "delay": delay, "trip_properties": properties}
    return _given(update)


def stop(stop_id=None, arrival=None, departure=None, kind="SCHEDULED", **more):
    """An event is a clock time, or seconds of delay. A call's `stop_sequence` is five times its position."""

    def event(value):
        return {"time": at(value)} if isinstance(value, str) else {"delay": value} if isinstance(value, int) else value

    events = {"arrival": event(arrival), "departure": event(departure)}
    return _given({"stop_id": stop_id, "schedule_relationship": kind, **events, **more})


def _given(fields):
    return {name: value for name, value in fields.items() if value is not None}


def planned(*trips, **details):
    return solver.read_timetable(feed(*trips, **details))


def updated(timetable, *updates, now="08:00", **options):
    return timetable.with_live(encoded(message(*updates, timestamp=now and at(now))), **options)


def plainly(timetable, *updates, **options):
    return timetable.with_live(encoded({"updates": list(updates)}), **options)


def counts(timetable):
    source = timetable.live_sources["live"]
    return source.applied, source.ignored


def items(timetable, station="A", since="07:00", **options):
    return board_of(timetable, station, depart_at=stamp(since), **{"max_duration": 6 * 3600} | options)["items"]


def board(timetable, station="A", since="07:00", **options):
    return [
        f"{short(item['departure'])} {item['trip']}" + " cancelled" * item["cancelled"]
        for item in items(timetable, station, since, **options)
    ]


def first_run(timetable, station="A"):
    return items(timetable, station)[0]["run"]


def calls(timetable, name=None):
    """Those of the first run from A, with the arrival where it differs from the departure."""
    texts = []
    for call in run_of(timetable, name or first_run(timetable))["stops"]:
        times = "-".join(dict.fromkeys([short(call["arrival"]), short(call["departure"])]))
        texts.append(f"{call['stop']} {times}" + " cancelled" * call["cancelled"])
    return ", ".join(texts)


def line_after(*stops, **details):
    return calls(updated(planned(LINE), trip("t", *stops, **details)))


def journeys(timetable, origin, target, since="08:00", **options):
    """Each journey as its legs. The first must agree with the matrix, the single search and the reduction."""
    options = {"depart_at": stamp(since), "max_duration": 6 * 3600, "min_transfer": 120} | options
    found = solver.find_journeys(timetable, origin, target, **options)["journeys"]
    graph = solver.solve(solver.timetable_graph(timetable, **options))
    assert {
        solver.solve_timetable(timetable, **options).travel_time(origin, target),
        solver.solve_timetable(timetable, sources=[origin], **options).travel_time(origin, target),
        graph.opt(f"from:{origin}", f"to:{target}"),
    } == {moment(found[0]["arrival"]) - at(since) if found else None}
    return [
        ", ".join(f"{short(leg['departure'])} {leg.get('trip', 'walk')} {short(leg['arrival'])}" for leg in j["legs"])
        for j in found
    ]


def first_leg(timetable, origin, target):
    return solver.find_journeys(timetable, origin, target, stamp("08:00"))["journeys"][0]["legs"][0]


class TestJourneys:
    def test_a_delay_breaks_a_connection(self):
        plan = planned(*CHANGE)
        assert journeys(updated(plan, trip("in", delay=180)), "A", "C") == ["08:03 in 08:33, 08:35 out 09:00"]
        assert journeys(updated(plan, trip("in", delay=181)), "A", "C") == ["08:03:01 in 08:33:01, 09:35 next 10:00"]

    def test_a_delay_makes_a_connection(self):
        live = updated(planned(*CHANGE, "missed: B 8:25, C 8:45"), trip("missed", delay=420))
        assert journeys(live, "A", "C") == ["08:00 in 08:30, 08:32 missed 08:52"]

    def test_the_plan_stays_as_it_was(self):
        plan = planned(*CHANGE)
        live = updated(plan, trip("in", kind="CANCELED"))
        assert journeys(live, "A", "B") == []
        assert journeys(plan, "A", "B") == journeys(live, "A", "B", live=False) == ["08:00 in 08:30"]

    def test_a_train_overtakes_the_one_before_it(self):
        plan = planned("one: A 8:00, B 8:10, C 8:20", "two: A 8:05, B 8:15, C 8:25")
        live = updated(plan, trip("one", stop("C", 900)))
        assert journeys(live, "A", "B") == ["08:00 one 08:10"]
        assert journeys(live, "A", "C") == ["08:05 two 08:25"]

    def test_a_train_delayed_from_before_the_query_is_caught(self):
        live = updated(planned("t: A 7:00, B 7:30"), trip("t", delay=3900))
        assert journeys(live, "A", "B") == ["08:05 t 08:35"]

    def test_an_early_train_is_missed_or_comes_into_reach(self):
        live = updated(planned("t: A 8:00, B 8:30"), trip("t", delay=-60))
        assert journeys(live, "A", "B") == []
        assert journeys(live, "A", "B", "07:59", max_duration=1800) == ["07:59 t 08:29"]

    @pytest.mark.parametrize(("hours", "wanted"), [(1, "00:10 t 00:40"), (3, "02:10 t 02:40"), (11, "10:10 t 10:40")])
    def test_a_train_delayed_from_yesterday_is_caught(self, hours, wanted):
        live = updated(planned("t: A 23:10, B 23:40"), trip("t", date="20300101", delay=3600 * hours))
        assert journeys(live, "A", "B", wanted[:5]) == [wanted]
        assert board(live, since=wanted[:5]) == [wanted[:7]]

    def test_a_train_of_tomorrow_that_runs_early_is_caught(self):
        live = updated(planned("t: A 3:00, B 3:30"), trip("t", date="20300103", delay=-5 * 3600))
        assert journeys(live, "A", "B", "21:50", max_duration=3000) == ["22:00 t 22:30"]

    def test_a_train_delayed_beyond_the_last_date_is_caught(self):
        plan = planned("t: A 23:10, B 23:40", calendar=[service(end="20300101")])
        live = updated(plan, trip("t", date="20300101", delay=4 * 3600))
        assert journeys(live, "A", "B", "23:50/01") == ["03:10 t 03:40"]

    @pytest.mark.parametrize(("kind", "wanted"), [(1, ["03:00 in 03:30, 03:30 out 04:00"]), (3, [])])
    def test_trains_from_yesterday_keep_the_rule_between_them(self, kind, wanted):
        rules = [rule("B", "B", kind, from_trip="in", to_trip="out")]
        plan = planned("in: A 20:00, B 20:30", f"out: B 20:{30 if kind == 1 else 40}, C 21:00", transfers=rules)
        live = updated(plan, *(trip(name, date="20300101", delay=7 * 3600) for name in ("in", "out")))
        assert journeys(live, "A", "C", "03:00") == wanted

    def test_a_train_from_yesterday_keeps_its_rule_for_one_of_today(self):
        rules = [rule("B", "B", 1, from_trip="in", to_trip="out")]
        plan = planned("in: A 20:00, B 20:30", "out: B 3:30, C 4:00", transfers=rules)
        live = updated(plan, trip("in", date="20300101", delay=7 * 3600))
        assert journeys(live, "A", "C", "03:00") == ["03:00 in 03:30, 03:30 out 04:00"]

    def test_arriving_by_a_time(self):
        live = updated(planned("one: A 7:00, B 7:30", "two: A 8:00, B 8:30"), trip("two", delay=60))
        found = solver.find_journeys(live, "A", "B", arrive_by=stamp("08:30"))["journeys"]
        assert [journey["legs"][0]["trip"] for journey in found] == ["one"]


class TestStayingSeated:
    TRIPS = ("one~b: A 8:00, B 8:30 noalight", "two~b: B 8:35 noboard, C 9:00")

    def test_a_delay_does_not_pass_to_the_continuation(self):
        plan = planned(*self.TRIPS)
        assert journeys(updated(plan, trip("one", delay=300)), "A", "C") == ["08:05 one 09:00"]
        assert journeys(updated(plan, trip("one", delay=301)), "A", "C") == []

    def test_the_continuation_may_wait_longer_than_a_block_allows(self):
        assert journeys(updated(planned(*self.TRIPS), trip("two", delay=3600)), "A", "C") == ["08:00 one 10:00"]

    def test_a_delay_makes_no_continuation(self):
        plan = planned(self.TRIPS[0], "two~b: B 9:35 noboard, C 10:00")
        assert journeys(updated(plan, trip("one", delay=3600)), "A", "C") == []

    @pytest.mark.parametrize("name", ["one", "two"])
    def test_a_cancellation_ends_it(self, name):
        assert journeys(updated(planned(*self.TRIPS), trip(name, kind="CANCELED")), "A", "C") == []

    def test_a_replacement_has_none(self):
        live = updated(planned(*self.TRIPS), trip("one", stop("A", "08:00"), stop("B", "08:30"), kind="REPLACEMENT"))
        assert journeys(live, "A", "C") == []

    def test_it_holds_for_trains_from_yesterday(self):
        plan = planned("one~b: A 20:00, B 20:30 noalight", "two~b: B 20:35 noboard, C 21:00")
        live = updated(plan, *(trip(name, date="20300101", delay=7 * 3600) for name in ("one", "two")))
        assert journeys(live, "A", "C", "03:00") == ["03:00 one 04:00"]


class TestPlainUpdates:
    @pytest.mark.parametrize(
        ("change", "wanted"),
        [
            ({"delay": 300}, "A 08:05, B 08:15-08:17, C 08:25-08:27, D 08:35"),
            ({"delay": 300, "from": "B"}, "A 08:00, B 08:10-08:17, C 08:25-08:27, D 08:35"),
            ({"skip": ["B"]}, "A 08:00, B 08:10-08:12 cancelled, C 08:20-08:22, D 08:30"),
            ({"delay": 300, "from": "C", "skip": ["C"]}, "A 08:00, B 08:10-08:12, C 08:20-08:27 cancelled, D 08:35"),
        ],
    )
    def test_a_change(self, change, wanted):
        plan = planned(LINE)
        assert calls(plainly(plan, {"run": first_run(plan), **change})) == wanted

    def test_a_cancellation_holds_for_one_date(self):
        plan = planned(LINE)
        live = plainly(plan, {"run": first_run(plan), "cancelled": True})
        assert journeys(live, "A", "D", max_duration=90_000) == ["08:00/03 t 08:30/03"]

    def test_an_update_that_cannot_be_applied_is_ignored_alone(self):
        plan = planned(LINE)
        live = plainly(plan, {"run": first_run(plan), "delay": 60}, {"run": "unknown", "delay": 60})
        assert (board(live), counts(live), len(live.live_sources["live"].warnings)) == (["08:01 t"], (1, 1), 1)

    @pytest.mark.parametrize(
        ("change", "wanted"), [({"delay": 900}, 25), ({"delay": 1500}, 35), ({"skip": ["B"]}, None)]
    )
    def test_a_connection_list(self, change, wanted):
        rows = ["from,to,departure,arrival,trip", "A,B,07:50,08:00,one", "B,C,08:00,08:10,one", "B,C,09:00,09:10,two"]
        plan = solver.read_timetable("\n".join(rows).encode())
        name = solver.find_journeys(plan, "A", "C", "07:00")["journeys"][0]["legs"][0]["run"]
        live = plainly(plan, {"run": name, **change})
        options = {"depart_at": "08:00", "max_duration": 3600}
        assert solver.solve_timetable(live, **options).travel_time("B", "C") == (wanted and 60 * wanted)
        found = solver.find_journeys(live, "A", "C", **options)["journeys"]
        assert [journey["legs"][0]["arrival_delay"] for journey in found] == ([change["delay"]] if wanted else [])


class TestPrecedence:
    @pytest.mark.parametrize("order", ["ab", "ba"])
    def test_the_source_that_sorts_last_wins(self, order):
        live = planned(LINE, "u: A 9:00, B 9:10")
        updates = {"a": [trip("t", delay=60), trip("u", delay=60)], "b": [trip("t", delay=120)]}
        for name in order:
            live = updated(live, *updates[name], source=name)
        assert board(live) == ["08:02 t", "09:01 u"]

    def test_plain_updates_win(self):
        plan = planned(LINE)
        live = plainly(plan, {"run": first_run(plan), "delay": 60}, source="a")
        assert board(updated(live, trip("t", kind="CANCELED"), source="z")) == ["08:01 t"]

    def test_a_source_replaces_all_that_it_said(self):
        before = updated(planned(LINE, "u: A 9:00, B 9:10"), trip("t", delay=60))
        assert board(updated(before, trip("u", delay=60))) == ["08:00 t", "09:01 u"]
        assert board(before) == ["08:01 t", "09:00 u"]

    def test_the_last_update_that_can_be_applied_wins(self):
        live = updated(planned(LINE), trip("t", delay=60), trip("t", delay=120), trip("t", kind="UNSCHEDULED", delay=9))
        assert board(live) == ["08:02 t"]

    def test_each_cause_has_a_warning(self):
        faulty = [trip("x", delay=60), trip("y", delay=60), trip("t", kind="UNSCHEDULED", delay=60)]
        live = updated(planned(LINE), trip("t", delay=60), *faulty)
        assert counts(live) == (1, 3)
        assert sorted(warning.count for warning in live.live_sources["live"].warnings) == [1, 2]

    def test_a_source_uses_the_ids_of_one_feed(self):
        plan = solver.read_timetable(of_zips(rail=tables(LINE.replace("t:", "t@s:")), bus=tables(LINE)))
        extra = trip("x", stop("A", "09:00"), stop("B", "09:10"), kind="ADDED", route_id="r")
        live = updated(plan, trip("t", stop("A", 60)), extra, feed="bus", source="bus")
        live = updated(live, trip("t", stop("A", 120)), feed="rail", source="rail")
        assert board(live, "rail:A") == ["08:02 rail:t"]
        found = [(short(item["departure"]), item["route"]["id"]) for item in items(live, "bus:A")]
        assert found == [("08:01", "bus:r"), ("09:00", "bus:r")]
        with pytest.raises(solver.InputError, match="tram"):
            updated(plan, trip("t", delay=60), feed="tram")


class TestWhichRun:
    def test_the_run_must_exist_on_its_date(self):
        live = updated(planned(LINE, calendar=[service(days="0010000")]), trip("t", date="20300104", delay=60))
        assert (board(live), counts(live)) == (["08:00 t"], (0, 1))

    @pytest.mark.parametrize(("now", "wanted"), [("20:14", "08:01 t"), ("20:16", "08:01/03 t")])
    def test_without_a_date_it_is_the_nearest(self, now, wanted):
        plan, update = planned(LINE), trip("t", date=None, delay=60)
        for live in updated(plan, update, now=now, received=0), updated(plan, update, now=None, received=at(now)):
            assert [item for item in board(live, max_duration=100_000) if "08:01" in item] == [wanted]

    @pytest.mark.parametrize(("now", "wanted"), [("20:30", (1, 0)), ("20:30:01", (0, 1)), ("19:59/01", (0, 1))])
    def test_without_a_date_it_lies_within_twelve_hours(self, now, wanted):
        plan = planned(LINE, calendar=[service(days="0010000")])
        assert counts(updated(plan, trip("t", date=None, delay=60), now=now)) == wanted

    @pytest.mark.parametrize("kind", ["SCHEDULED", "UNSCHEDULED"])
    def test_a_start_time_picks_the_nearest_of_frequent_runs(self, kind):
        update = trip("t", stop("A", "08:23"), start_time="08:22:00", kind=kind)
        assert board(updated(planned(LINE, frequencies=EVERY_20_MINUTES), update)) == ["08:00 t", "08:23 t", "08:40 t"]

    def test_a_second_run_keeps_the_rules_of_its_trip(self):
        rules = [rule("B", "B", 1, from_trip="t", to_trip="out")]
        plan = planned(LINE, "out: B 8:34, E 9:00", frequencies=EVERY_20_MINUTES, transfers=rules)
        live = updated(plan, *(trip("t", stop("A", clock), start_time=f"{clock}:00") for clock in ("08:18", "08:24")))
        assert journeys(live, "A", "E") == ["08:24 t 08:34, 08:34 out 09:00"]

    def test_a_second_start_time_makes_a_run_of_its_own(self):
        updates = [trip("t", stop("A", clock), start_time=f"{clock}:00") for clock in ("08:18", "08:24")]
        live = updated(planned(LINE, frequencies=EVERY_20_MINUTES), *updates)
        assert board(live) == ["08:00 t", "08:18 t", "08:24 t", "08:40 t"]
        assert [calls(live, item["run"])[-5:] for item in items(live)] == ["08:30", "08:48", "08:54", "09:10"]

    def test_other_trips_ignore_the_start_time(self):
        assert board(updated(planned(LINE), trip("t", delay=60, start_time="17:00:00"))) == ["08:01 t"]

    @pytest.mark.parametrize(("direction", "wanted"), [(0, ["08:01 t"]), (1, [])])
    def test_without_a_trip_id_exactly_one_run_must_fit(self, direction, wanted):
        plan = planned(*(f"{name}: A 8:00, B 8:30" for name in ("t~1^0", "u~2^1", "v~3^1", "w@other^0")))
        live = updated(plan, trip(None, delay=60, route_id="r", direction_id=direction, start_time="08:00:00"))
        assert board(live, since="08:01") == wanted

    def test_a_calendar_date_is_taken_for_the_service_date_before(self):
        live = updated(planned("t: A 24:30, B 25:00"), trip("t", stop("A", "00:35")))
        assert board(live, since="00:00", max_duration=100_000) == ["00:35 t", "00:30/03 t"]

    @pytest.mark.parametrize(("delay", "wanted"), [(43_200, (1, 0)), (43_201, (0, 1)), (-43_201, (0, 1))])
    def test_no_departure_moves_by_over_twelve_hours(self, delay, wanted):
        assert counts(updated(planned(LINE), trip("t", delay=delay))) == wanted


class TestRelationships:
    @pytest.mark.parametrize(("kind", "listed"), [("CANCELED", ["08:00 t cancelled"]), ("DELETED", [])])
    def test_a_run_is_taken_away(self, kind, listed):
        live = updated(planned(LINE), trip("t", kind=kind))
        assert (journeys(live, "A", "D"), board(live), board(live, cancelled=True)) == ([], [], listed)

    @pytest.mark.parametrize("kind", ["ADDED", "NEW"])
    def test_an_added_run(self, kind):
        unusable = [stop("unknown", "07:11"), stop("B", "07:12", kind="SKIPPED"), stop("B", 60)]
        stops = [stop("A", None, "07:10"), *unusable, stop("D", "07:20", "07:21"), stop("C", "07:30")]
        live = updated(planned(LINE), trip("x", *stops, kind=kind, date=None))
        assert calls(live) == "A 07:10, D 07:20-07:21, C 07:30"
        assert journeys(live, "D", "C", "07:00") == ["07:21 x 07:30"]
        assert (items(live)[0]["route"], items(live)[0]["live"]) == (None, True)

    def test_an_added_run_needs_two_stops_and_an_id_of_its_own(self):
        stops = stop("A", "07:10"), stop("B", "07:20")
        live = updated(planned(LINE), trip("x", stops[0], kind="ADDED"), trip("t", *stops, kind="ADDED"))
        assert (board(live), counts(live)) == (["08:00 t"], (0, 2))

    @pytest.mark.parametrize(("route", "count"), [("r", 0), ("unknown", 1)])
    def test_an_added_run_follows_the_rules_of_its_route(self, route, count):
        plan = planned(*CHANGE, transfers=[rule("B", "B", 3, from_route="r")])
        live = updated(plan, trip("x", stop("A", "08:10"), stop("B", "08:20"), kind="ADDED", route_id=route))
        assert len(journeys(live, "A", "C")) == count

    def test_a_replacement_keeps_the_name_and_the_rules(self):
        plan = planned(*CHANGE, transfers=[rule("B", "B", 1, from_trip="in", to_trip="out")])
        live = updated(plan, trip("in", stop("A", "08:20"), stop("B", "08:35"), kind="REPLACEMENT"))
        assert (board(live), calls(live, first_run(plan))) == (["08:20 in"], "A 08:20, B 08:35")
        assert journeys(live, "A", "C") == ["08:20 in 08:35, 08:35 out 09:00"]

    def test_a_duplicate_is_moved_and_then_updated(self):
        properties = {"trip_id": "copy", "start_date": "20300102", "start_time": "07:00:00"}
        live = updated(planned(LINE), trip("t", stop("C", 60), kind="DUPLICATED", properties=properties))
        assert board(live) == ["07:00 copy", "08:00 t"]
        assert calls(live) == "A 07:00, B 07:10-07:12, C 07:21-07:23, D 07:31"

    @pytest.mark.parametrize("kind", ["DUPLICATED", "UNSCHEDULED"])
    def test_what_lacks_its_properties_or_frequencies_is_ignored(self, kind):
        live = updated(planned(LINE), trip("t", kind=kind, delay=60))
        assert (board(live), counts(live)) == (["08:00 t"], (0, 1))


class TestWhichCall:
    LOOP = "t: A 8:00, B.1 8:10, C 8:20, B.2 8:30, D 8:40"

    @pytest.mark.parametrize(
        ("stops", "minutes_late"),
        [
            ([stop(None, 60, stop_sequence=15)], [0, 0, 0, 1, 1]),
            ([stop("B.1", 60, stop_sequence=15)], [0, 0, 0, 1, 1]),
            ([stop("C", 60, stop_sequence=15)], [0, 0, 1, 1, 1]),
            ([stop("C", 60, stop_sequence=7)], [0, 0, 1, 1, 1]),
            ([stop("B.2", 60)], [0, 1, 1, 1, 1]),
            ([stop("B", 60)], [0, 1, 1, 1, 1]),
            ([stop("C", 60), stop("B.1", 120)], [0, 0, 1, 2, 2]),
            ([stop("C", 60), stop("A", 120), stop("unknown", 120), stop("D", 180)], [0, 0, 1, 1, 3]),
        ],
    )
    def test_the_call_that_is_meant(self, stops, minutes_late):
        live = updated(planned(self.LOOP), trip("t", *stops))
        found = run_of(live, first_run(live))["stops"]
        assert [(moment(call["arrival"]) - moment(call["planned_arrival"])) / 60 for call in found] == minutes_late

    @pytest.mark.parametrize(
        "update",
        [stop("B.2", 0), stop("B.1", 0, stop_time_properties={"assigned_stop_id": "B.2"})],
    )
    def test_a_new_platform_is_shown_and_changes_take_the_planned_time(self, update):
        trips = "in: A 8:00, B.1 8:30", "out: B.1 8:35, C 9:00", "other: B.2 5:00, C 6:00"
        live = updated(planned(*trips, transfers=[rule("B.2", "B.1", 3)]), trip("in", update))
        assert journeys(live, "A", "C") == ["08:00 in 08:30, 08:35 out 09:00"]
        place = first_leg(live, "A", "C")["to"]
        assert (place["stop"], place["platform"], place["planned_platform"]) == ("B.2", "2", "1")

    def test_a_stop_of_another_station_is_no_new_platform(self):
        assert line_after(stop("B", 0, stop_time_properties={"assigned_stop_id": "C"})) == AS_PLANNED


class TestTimes:
    def test_the_delay_of_the_trip_holds_until_another_is_given(self):
        assert line_after(stop("C", 120), delay=60) == "A 08:01, B 08:11-08:13, C 08:22-08:24, D 08:32"

    def test_a_time_wins_over_a_delay(self):
        assert line_after(stop("D", {"time": at("08:31"), "delay": 600})).endswith("C 08:20-08:22, D 08:31")

    def test_no_data_returns_to_the_plan(self):
        found = line_after(stop("A", 60), stop("C", 600, kind="NO_DATA"))
        assert found == "A 08:01, B 08:11-08:13, C 08:20-08:22, D 08:30"

    def test_a_skipped_call_is_passed_with_the_carried_delay(self):
        live = updated(planned(LINE), trip("t", stop("A", 60), stop("B", 600, kind="SKIPPED")))
        assert calls(live) == "A 08:01, B 08:11-08:13 cancelled, C 08:21-08:23, D 08:31"
        assert (journeys(live, "A", "B"), journeys(live, "B", "C")) == ([], [])
        assert journeys(live, "A", "C") == ["08:01 t 08:21"]
        assert (board(live, "B"), board(live, "B", cancelled=True)) == ([], ["08:13 t cancelled"])

    def test_the_delay_of_the_departure_is_carried_on(self):
        assert line_after(stop("B", 180, 60)) == "A 08:00, B 08:13, C 08:21-08:23, D 08:31"

    def test_a_missing_arrival_is_no_later_than_the_departure(self):
        assert line_after(stop("A", 300), stop("B", None, 60)) == "A 08:05, B 08:13, C 08:21-08:23, D 08:31"

    def test_an_early_first_event_moves_the_calls_before_it(self):
        assert line_after(stop("C", "08:11")) == "A 07:51, B 08:01-08:03, C 08:11-08:13, D 08:21"
        assert line_after(stop("C", "08:12")) == "A 08:00, B 08:10-08:12, C 08:12-08:14, D 08:22"

    def test_each_time_is_raised_to_the_one_before_it(self):
        assert line_after(stop("B", "08:25", "08:24"), stop("C", 0)) == "A 08:00, B 08:25, C 08:25, D 08:30"


class TestAnswers:
    def test_a_leg_and_a_call(self):
        leg = first_leg(updated(planned(LINE), trip("t", stop("A", 60), stop("B", 120, 180))), "A", "C")
        for answer, wanted in (leg, ["08:00", 60, "08:20", 180]), (leg["stops"][0], ["08:12", 180, "08:10", 120]):
            assert (answer["live"], answer["cancelled"]) == (True, False)
            departure = [short(answer["planned_departure"]), answer["departure_delay"]]
            assert [*departure, short(answer["planned_arrival"]), answer["arrival_delay"]] == wanted

    def test_a_run_without_an_update_has_no_delay(self):
        live = updated(planned(LINE), trip("t", date="20300103", delay=60))
        for answer in first_leg(live, "A", "C"), items(live)[0], run_of(live, first_run(live))["stops"][0]:
            assert (answer["live"], answer["cancelled"], answer["departure_delay"]) == (False, False, None)
            assert answer["planned_departure"] == answer["departure"]

    def test_a_call_without_a_prediction_has_no_delay(self):
        live = updated(planned(LINE), trip("t", stop("B", 0), stop("C", kind="NO_DATA")))
        assert [call["arrival_delay"] for call in run_of(live, first_run(live))["stops"]] == [None, 0, None, None]

    def test_a_board_orders_by_the_time_to_expect(self):
        live = updated(planned(LINE, "u: A 8:05, B 8:15"), trip("t", delay=600))
        assert board(live) == ["08:05 u", "08:10 t"]
        assert (short(items(live)[1]["planned_departure"]), items(live)[1]["departure_delay"]) == ("08:00", 600)

    def test_a_name_outlasts_delays_and_cancellation(self):
        plan = planned(LINE)
        name, late = first_run(plan), updated(plan, trip("t", delay=600))
        assert first_run(late) == first_leg(late, "A", "D")["run"] == name
        run = run_of(updated(plan, trip("t", kind="CANCELED")), name)
        assert (run["run"], run["live"], run["cancelled"]) == (name, True, True)

    def test_the_name_of_an_added_run_outlasts_its_delay(self):
        plan, names = planned(LINE), set()
        for others, clock in ([], "07:10"), ([trip("t", delay=60)], "07:15"):
            names.add(first_run(updated(plan, *others, trip("x", stop("A", clock), stop("B", "07:30"), kind="NEW"))))
        assert len(names) == 1
        with pytest.raises(solver.UnknownNameError):
            run_of(plan, names.pop())

    def test_pages_follow_the_times_to_expect_and_cursors_outlive_versions(self):
        plan = planned("t: A 8:00, B 8:10", "u: A 8:20, B 8:30", "v: A 8:40, B 8:50")
        live = updated(plan, trip("t", delay=1800))
        for first, wanted in (live, ["u", "t", "v"]), (plan, ["t", "u", "t"]):
            boards = [board_of(first, "A", depart_at=stamp("08:00"), count=1)]
            pages = [solver.find_journeys(first, "A", "B", stamp("08:00"), count=1)]
            for _ in range(2):
                boards.append(board_of(live, "A", cursor=boards[-1]["later"]))
                pages.append(solver.find_journeys(live, "A", "B", cursor=pages[-1]["later"]))
            assert [page["items"][0]["trip"] for page in boards] == wanted
            assert [page["journeys"][0]["legs"][0]["trip"] for page in pages] == wanted
