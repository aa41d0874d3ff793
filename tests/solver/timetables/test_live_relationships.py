"""Runs that live data takes away, adds, replaces and duplicates."""

import pytest

from tests.support.feeds import rule, service
from tests.support.live_lines import (
    CHANGE,
    LINE,
    at,
    board,
    calls,
    counts,
    delays,
    first_run,
    items,
    journeys,
    planned,
    short,
    stop,
    trip,
    updated,
)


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

    def test_the_scheduled_times_of_a_replacement_tell_its_date(self):
        stops = [stop(name, {"scheduled_time": at(clock)}) for name, clock in (("A", "00:20/03"), ("B", "00:50/03"))]
        live = updated(planned("t: A 24:10, B 24:30"), trip("t", *stops, kind="REPLACEMENT"), now="00:00")
        assert board(live, since="00:00", max_duration=90_000) == ["00:10 t", "00:20/03 t"]

    @pytest.mark.parametrize("time", [2**63 - 1, -(2**63)])
    def test_an_added_run_at_an_impossible_time_is_ignored(self, time):
        stops = [stop(name, None, {"scheduled_time": at("07:00"), "time": time}) for name in "AB"]
        assert counts(updated(planned(LINE), trip("x", *stops, kind="NEW"))) == (0, 1)

    def test_a_duplicate_is_moved_and_then_updated(self):
        properties = {"trip_id": "copy", "start_date": "20300102", "start_time": "07:00:00"}
        live = updated(planned(LINE), trip("t", stop("C", 60), kind="DUPLICATED", properties=properties))
        assert board(live) == ["07:00 copy", "08:00 t"]
        assert calls(live) == "A 07:00, B 07:10-07:12, C 07:21-07:23, D 07:31"

    @pytest.mark.parametrize("kind", ["DUPLICATED", "UNSCHEDULED"])
    def test_what_lacks_its_start_or_frequencies_is_ignored(self, kind):
        live = updated(planned(LINE), trip("t", kind=kind, delay=60))
        assert (board(live), counts(live)) == (["08:00 t"], (0, 1))

    def test_a_duplicate_without_properties_starts_as_the_update_says(self):
        update = trip("t", stop("A", "07:00", "07:00"), kind="DUPLICATED", start_time="07:00:00")
        live = updated(planned(LINE), update)
        assert (board(live), journeys(live, "A", "C", "06:55")) == (["07:00 t", "08:00 t"], ["07:00 t 07:20"])

    def test_a_trip_is_duplicated_on_a_date_on_which_it_does_not_run(self):
        properties = {"trip_id": "copy", "start_date": "20300102", "start_time": "07:00:00"}
        plan = planned(LINE, calendar=[service(days="0100000")])
        assert board(updated(plan, trip("t", kind="DUPLICATED", date=None, properties=properties))) == ["07:00 copy"]

    @pytest.mark.parametrize("twin_id", ["t", "copy"])
    @pytest.mark.parametrize("order", [1, -1])
    def test_an_added_twin_of_a_duplicate_is_the_same_train(self, twin_id, order):
        properties = {"trip_id": "copy", "start_date": "20300102", "start_time": "07:00:00"}
        twin = trip(twin_id, stop("A", "07:00"), stop("D", "07:30"), kind="ADDED", start_time="07:00:00")
        live = updated(planned(LINE), *[trip("t", kind="DUPLICATED", properties=properties), twin][::order])
        assert (board(live), board(live, "B")) == (["07:00 copy", "08:00 t"], ["07:12 copy", "08:12 t"])


@pytest.mark.parametrize(("name", "kind"), [("x", "NEW"), ("t", "REPLACEMENT")])
class TestScheduledTimes:
    def made_of(self, name, kind, *stops):
        return updated(planned(LINE), trip(name, *stops, kind=kind))

    def due(self, stop_id, clock, kind="SCHEDULED", **prediction):
        event = {"scheduled_time": at(clock)} | prediction
        return stop(stop_id, event, event, kind)

    def test_stops_without_a_prediction_stay_and_take_the_delay(self, name, kind):
        first = self.due("A", "07:10", time=at("07:12"))
        live = self.made_of(name, kind, first, self.due("C", "07:20"), self.due("D", "07:30", "NO_DATA"))
        assert (calls(live), delays(live)) == ("A 07:12, C 07:22, D 07:32", [120, 120, 120, 120, None, None])
        assert short(items(live)[0]["planned_departure"]) == "07:10"
        assert journeys(live, "C", "D", "07:00") == [f"07:22 {name} 07:32"]

    def test_a_run_needs_no_prediction_at_all(self, name, kind):
        live = self.made_of(name, kind, self.due("A", "07:10", "NO_DATA"), self.due("D", "07:30", "NO_DATA"))
        assert (calls(live), delays(live)) == ("A 07:10, D 07:30", [None] * 4)

    def test_a_delay_counts_from_it_and_a_skipped_stop_is_shown(self, name, kind):
        stops = self.due("A", "07:10", delay=60), self.due("B", "07:20", "SKIPPED"), self.due("D", "07:30")
        assert calls(self.made_of(name, kind, *stops)) == "A 07:11, B 07:21 cancelled, D 07:31"
