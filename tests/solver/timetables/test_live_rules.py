"""Searches and answers under live data, on a few lines of timetable."""

import pytest

import solver
from tests.support.feeds import rule, service
from tests.support.live_lines import (
    CHANGE,
    LINE,
    board,
    first_leg,
    first_run,
    items,
    journeys,
    planned,
    short,
    stamp,
    stop,
    trip,
    updated,
)
from tests.support.live_messages import board_of, run_of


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
