"""The times of a run under live data, and of those that it goes on as."""

import pytest

import solver
from tests.support.data import EXAMPLE_FEED, feed_bytes, needs_data
from tests.support.feeds import rule
from tests.support.live_lines import (
    LINE,
    at,
    board,
    calls,
    delays,
    first_run,
    items,
    journeys,
    line_after,
    plainly,
    planned,
    short,
    stamp,
    stop,
    trip,
    updated,
)
from tests.support.live_messages import encoded, message


class TestTimes:
    def test_the_delay_of_the_trip_holds_until_another_is_given(self):
        assert line_after(stop("C", 120), delay=60) == "A 08:01, B 08:11-08:13, C 08:22-08:24, D 08:32"

    def test_a_time_wins_over_a_delay(self):
        assert line_after(stop("D", {"time": at("08:31"), "delay": 600})).endswith("C 08:20-08:22, D 08:31")

    def test_a_skipped_call_is_passed_with_the_carried_delay(self):
        live = updated(planned(LINE), trip("t", stop("A", 60), stop("B", 600, kind="SKIPPED")))
        assert calls(live) == "A 08:01, B 08:11-08:13 cancelled, C 08:21-08:23, D 08:31"
        assert (journeys(live, "A", "B"), journeys(live, "B", "C")) == ([], [])
        assert journeys(live, "A", "C") == ["08:01 t 08:21"]
        assert (board(live, "B"), board(live, "B", cancelled=True)) == ([], ["08:13 t cancelled"])

    def test_the_delay_of_the_departure_is_carried_on(self):
        assert line_after(stop("B", 180, 60)) == "A 08:00, B 08:13, C 08:21-08:23, D 08:31"

    def test_a_time_may_be_in_milliseconds_and_zero_is_none(self):
        assert line_after(stop("B", {}, {"time": 1000 * at("08:15")}), delay=180).endswith("C 08:23-08:25, D 08:33")
        assert line_after(stop("D", {"time": 0, "delay": 60})).endswith("D 08:31")

    def test_a_header_may_be_in_milliseconds(self):
        body = encoded(message(trip("t", date=None, delay=60), timestamp=1000 * at("08:00")))
        assert board(planned(LINE).with_live(body)) == ["08:01 t"]

    def test_only_a_given_time_moves_a_given_time(self):
        assert (
            line_after(stop("B", "08:25", "08:24"), stop("C", "08:24", "08:40"))
            == "A 08:00, B 08:25, C 08:25-08:40, D 08:48"
        )
        assert line_after(stop("C", "08:21", "08:22"), delay=900) == "A 08:03, B 08:13, C 08:21-08:22, D 08:30"

    @pytest.mark.parametrize(
        ("arrival", "wanted"),
        [
            ("08:19", "A 08:00, B 08:10-08:11, C 08:19-08:21, D 08:29"),
            ("08:18", "A 08:00, B 08:10, C 08:18-08:20, D 08:28"),
            ("08:11", "A 07:53, B 08:03, C 08:11-08:13, D 08:21"),
        ],
    )
    def test_halts_give_way_to_an_early_time_and_then_the_start_does(self, arrival, wanted):
        assert line_after(stop("C", arrival)) == wanted

    def test_hops_shrink_in_proportion_where_given_times_force_it(self):
        assert line_after(stop("A", None, "08:17"), stop("D", "08:30")) == "A 08:00-08:17, B 08:22, C 08:26, D 08:30"

    def test_a_first_arrival_is_never_over_twelve_hours_early(self):
        assert line_after(stop("A", -50_000, 0)).startswith("A 20:00/01-08:00, B 08:10")


class TestLayovers:
    BUSES = ("t: A 8:00, B 8:05-8:15, C 8:18, D 8:20", "u: A 9:00, B 9:05-9:15, C 9:18, D 9:20")

    def test_a_layover_absorbs_the_delay_where_only_arrivals_are_sent(self):
        arrivals = map(stop, "ABCD", ["08:08", "08:13", "08:18", "08:20"])
        live = updated(planned(*self.BUSES), trip("t", *arrivals))
        assert calls(live) == "A 08:08, B 08:13-08:15, C 08:18, D 08:20"
        assert journeys(live, "B", "D", "08:20") == ["09:15 u 09:20"]

    @pytest.mark.parametrize(
        ("arrival", "wanted"),
        [
            ("08:02", "B 08:02-08:15, C 08:18, D 08:20"),
            ("08:13", "B 08:13-08:15, C 08:18, D 08:20"),
            ("08:19", "B 08:19, C 08:22, D 08:24"),
        ],
    )
    def test_a_bus_leaves_its_layover_as_soon_as_it_can_and_may(self, arrival, wanted):
        assert calls(updated(planned(*self.BUSES), trip("t", stop("B", arrival)))).endswith(wanted)

    @pytest.mark.parametrize(
        ("arrival", "at_the_end", "leaves"), [(-180, 0, 0), (480, 0, 0), (480, 60, 60), (480, 900, 480)]
    )
    def test_it_keeps_as_much_of_its_delay_as_the_next_given_time_has(self, arrival, at_the_end, leaves):
        plan = planned("t: A 8:00, B 8:05-8:15, C 8:18-8:28, D 8:30")
        assert delays(updated(plan, trip("t", stop("B", arrival), stop("D", at_the_end))))[3] == leaves

    def test_a_halt_of_two_minutes_is_no_layover(self):
        assert line_after(stop("B", 60)) == "A 08:00, B 08:11-08:13, C 08:21-08:23, D 08:31"


class TestNoData:
    def test_the_delay_is_carried_but_not_shown(self):
        live = updated(planned(LINE), trip("t", stop("A", 60), stop("B", 600, kind="NO_DATA"), stop("D", 120)))
        assert calls(live) == "A 08:01, B 08:11-08:13, C 08:21-08:23, D 08:32"
        assert delays(live) == [60, 60, None, None, None, None, 120, 120]

    def test_a_time_that_is_moved_before_it_has_a_delay(self):
        live = updated(planned(LINE), trip("t", stop("B", kind="NO_DATA"), stop("C", -300)))
        assert delays(live) == [-180, -180, None, None, -300, -300, -300, -300]

    def test_the_examples_late_train_makes_no_connection_that_it_cannot(self):
        stops = stop("ALD1", None, 1500), stop("BIR", kind="NO_DATA")
        plan = solver.read_timetable(EXAMPLE_FEED)
        live = updated(plan, trip("R1-east", *stops, start_time="08:00:00"), now="07:00")
        [leg] = solver.find_journeys(live, "ALD", "COP", stamp("08:20"))["journeys"][0]["legs"]
        assert (short(leg["departure"]), leg["departure_delay"]) == ("08:25", 1500)
        assert (short(leg["arrival"]), leg["arrival_delay"]) == ("08:49", None)
        assert solver.solve_timetable(live, stamp("08:20")).travel_time("ALD", "COP") == 29 * 60


class TestStayingSeated:
    TRIPS = ("one~b: A 8:00, B 8:30 noalight", "two~b: B 8:35 noboard, C 9:00")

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

    @pytest.mark.parametrize(("delay", "wanted"), [(300, "08:05 one 09:00"), (480, "08:08 one 09:03")])
    def test_the_continuation_takes_the_delay_that_its_layover_does_not_absorb(self, delay, wanted):
        plan = planned(*self.TRIPS)
        assert journeys(updated(plan, trip("one", delay=delay)), "A", "C") == [wanted]
        assert journeys(plainly(plan, {"run": first_run(plan), "delay": delay}), "A", "C") == [wanted]

    def test_a_rule_keeps_riders_seated_in_a_late_train(self):
        trips = "in: A 8:00, B 8:20", "out@s: B 8:22, C 8:40", "next@s: B 9:22, C 9:40"
        plan = planned(*trips, transfers=[rule("B", "B", 4, from_trip="in", to_trip="out")])
        live = updated(plan, trip("in", stop("A", None, 300)))
        assert journeys(live, "A", "C", "07:55") == ["08:05 in 08:43"]
        assert [(item["live"], item["departure_delay"]) for item in items(live, "B")] == [(True, 180), (False, None)]

    def test_the_delay_passes_along_a_whole_chain(self):
        plan = planned(*self.TRIPS, "three~b: C 9:02, D 9:30", "four~b: D 9:40, E 10:00")
        live = updated(plan, trip("one", delay=600))
        assert (board(live, "C"), board(live, "D")) == (["09:05 three"], ["09:40 four"])
        assert journeys(live, "A", "D") == ["08:10 one 09:33"]

    def test_trains_that_join_wait_for_the_later_and_both_parts_of_one_that_divides_are_late(self):
        trips = "a: A 8:00, B 8:30", "e: E 8:00, B 8:30", "c: B 8:35, C 9:00", "d: B 8:36, D 9:00"
        plan = planned(*trips, transfers=[rule("", "", 4, from_trip=one, to_trip=to) for one, to in ("ac", "ec", "ad")])
        assert board(updated(plan, trip("a", delay=600), trip("e", delay=900)), "B") == ["08:40 d", "08:45 c"]

    def test_a_delay_passes_into_the_next_service_date(self):
        trips = "one: A 23:00, B 24:30", "two: B 0:35, C 1:00"
        plan = planned(*trips, transfers=[rule("", "", 4, from_trip="one", to_trip="two")])
        assert journeys(updated(plan, trip("one", delay=600)), "A", "C", "23:00") == ["23:10 one 01:05/03"]

    @pytest.mark.parametrize("own", [trip("two", delay=0), trip("two", stop("B", None, "08:36"))])
    def test_it_breaks_where_the_second_run_is_said_to_leave_first(self, own):
        assert journeys(updated(planned(*self.TRIPS), trip("one", delay=600), own), "A", "C") == []

    @pytest.mark.parametrize(
        ("own", "wanted"),
        [(stop("C", "09:06"), "09:06"), (stop("C", kind="NO_DATA"), "09:05"), (stop("B", kind="SKIPPED"), "09:05")],
    )
    def test_an_update_that_says_nothing_of_the_start_does_not_cut_the_train(self, own, wanted):
        live = updated(planned(*self.TRIPS), trip("one", delay=600), trip("two", own))
        assert journeys(live, "A", "C") == [f"08:10 one {wanted}"]

    def test_a_cancelled_run_passes_no_delay_on(self):
        plan = planned(*self.TRIPS, "three~b: C 9:02, D 9:30")
        assert board(updated(plan, trip("one", delay=3600), trip("two", kind="CANCELED")), "C") == ["09:02 three"]

    @needs_data
    def test_a_late_train_is_not_cut_in_two_at_the_border(self):
        plan, when = solver.read_timetable(feed_bytes("sncb")), "2019-06-04T08:05"
        first = plan.runs(train="4631", date=when[:10])["items"][0]
        by_message = encoded(message(trip(first["trip"], date="20190604", delay=60)))
        for live in plan.with_live(by_message), plainly(plan, {"run": first["run"], "delay": 60}):
            journey = solver.find_journeys(live, "8200100", "Libramont", when)["journeys"][0]
            assert (journey["arrival"][11:16], journey["transfers"]) == ("09:10", 0)
