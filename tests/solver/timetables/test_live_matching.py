"""Which run an update means, and which call."""

import pytest

import solver
from tests.support.bundles import of_zips
from tests.support.data import feed_bytes, needs_data, recording_path
from tests.support.feeds import rule, service, tables, zipped
from tests.support.live_lines import (
    EVERY_20_MINUTES,
    LINE,
    at,
    board,
    calls,
    counts,
    first_run,
    items,
    journeys,
    planned,
    stop,
    trip,
    updated,
    warnings,
)
from tests.support.live_messages import run_of
from tests.support.plain_journeys import moment


class TestWhichRun:
    def test_the_run_must_exist_on_its_date(self):
        live = updated(planned(LINE, calendar=[service(days="0010000")]), trip("t", date="20300104", delay=60))
        assert (board(live), counts(live)) == (["08:00 t"], (0, 1))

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


class TestDates:
    NIGHT = "n^0: A 28:10, B 28:20, C 28:30"
    NAMES = [{"trip_id": "n"}, {"trip_id": "n", "start_time": "04:10:00"}]  # noqa: RUF012
    NAMES += [{"trip_id": None, "route_id": "r", "direction_id": 0, "start_time": "04:10:00"}]

    def two_nights(self, live):
        return board(live, since="04:00", max_duration=90_000, cancelled=True)

    @pytest.mark.parametrize("name", NAMES)
    def test_a_night_train_is_cancelled_by_its_calendar_date(self, name):
        live = updated(planned(self.NIGHT), trip(**name, kind="CANCELED"), now="04:00")
        assert self.two_nights(live) == ["04:10 n cancelled", "04:10/03 n"]

    @pytest.mark.parametrize("name", NAMES)
    @pytest.mark.parametrize("event", [300, "04:25"])
    def test_a_night_train_is_delayed_by_its_calendar_date(self, name, event):
        live = updated(planned(self.NIGHT), trip(**name) | {"stop_time_update": [stop("B", None, event)]}, now="04:15")
        assert journeys(live, "B", "C", "04:15") == ["04:25 n 04:35"]

    @pytest.mark.parametrize(("start_time", "now"), [("28:10:00", "04:00"), (None, "22:00")])
    def test_a_night_train_still_goes_by_its_service_date(self, start_time, now):
        live = updated(planned(self.NIGHT), trip("n", kind="CANCELED", start_time=start_time), now=now)
        assert self.two_nights(live) == ["04:10 n", "04:10/03 n cancelled"]

    def test_a_train_of_the_day_is_cancelled_a_day_ahead(self):
        live = updated(planned(LINE), trip("t", kind="CANCELED", date="20300103"), now="08:05")
        assert board(live, max_duration=100_000) == ["08:00 t"]

    @pytest.mark.parametrize(
        ("update", "wanted"),
        [
            (trip("n", kind="CANCELED", date=None), []),
            (trip("n", stop("A", "22:10"), date=None), ["22:10 n"]),
            (trip("n", date=None, delay=600), ["22:10 n"]),
            (trip("n", stop("B", "06:25"), date=None), ["22:00 n"]),
        ],
    )
    def test_at_noon_and_without_a_date_it_is_tonights_train_unless_its_times_say_otherwise(self, update, wanted):
        live = updated(planned("n: A 22:00, B 30:15"), update, now="12:00")
        assert (board(live, since="21:00"), counts(live)) == (wanted, (1, 0))

    @pytest.mark.parametrize(("now", "wanted"), [("14:22", "08:01 t"), ("14:23", "08:01/03 t")])
    def test_without_a_date_the_past_counts_threefold(self, now, wanted):
        plan, update = planned(LINE), trip("t", date=None, delay=60)
        for live in updated(plan, update, now=now, received=0), updated(plan, update, now=None, received=at(now)):
            assert [item for item in board(live, max_duration=100_000) if "08:01" in item] == [wanted]

    @pytest.mark.parametrize(("now", "applied"), [("20:30", 1), ("20:30:01", 0), ("08:00/01", 1), ("07:59:59/01", 0)])
    def test_without_a_date_it_starts_within_a_day_or_ended_within_twelve_hours(self, now, applied):
        plan = planned(LINE, calendar=[service(days="0010000")])
        assert counts(updated(plan, trip("t", date=None, delay=60), now=now)) == (applied, 1 - applied)

    def test_of_several_runs_under_way_only_times_tell_which_is_meant(self):
        plan = planned("t: A 8:00, B 60:00-60:01, C 70:00")
        assert counts(updated(plan, trip("t", date=None, delay=60), now="10:00/04")) == (0, 1)
        live = updated(plan, trip("t", stop("B", "12:10/04"), date=None), now="10:00/04")
        assert board(live, "B", "12:00/04") == ["12:11/04 t"]


class TestOtherIds:
    TRIPS = ("weekday_0480_N^0: A 8:00, D 8:30", "weekday_0540_N^0: A 9:00, D 9:30")

    @pytest.mark.parametrize(
        "name",
        [
            {"trip_id": "renamed", "route_id": "r", "direction_id": 0, "start_time": "08:00:00"},
            {"trip_id": "renamed", "route_id": "r", "start_time": "08:00:00", "date": None},
            {"trip_id": "0480_N"},
            {"trip_id": "0480_N", "route_id": "unknown"},
        ],
    )
    def test_an_unknown_id_means_the_one_run_that_fits(self, name):
        live = updated(planned(*self.TRIPS), trip(**name) | {"stop_time_update": [stop("A", None, 600)]})
        assert journeys(live, "A", "D", "07:55") == ["08:10 weekday_0480_N 08:40"]

    @pytest.mark.parametrize(
        "name",
        [
            {"trip_id": "480_N"},
            {"trip_id": "N"},
            {"trip_id": "0480_N", "route_id": "s"},
            {"trip_id": "renamed", "route_id": "r", "direction_id": 1, "start_time": "08:00:00"},
            {"trip_id": "renamed", "route_id": "r", "direction_id": 0, "start_time": "08:01:00"},
            {"trip_id": "sunday_0480_S", "route_id": "r", "direction_id": 0, "start_time": "08:00:00"},
        ],
    )
    def test_it_is_ignored_if_none_fits_or_several_do(self, name):
        calendar = [service(), service("sundays", "0000001")]
        live = updated(
            planned(*self.TRIPS, "sunday_0480_S@s#sundays: D 8:00, A 8:30", calendar=calendar), trip(**name, delay=600)
        )
        assert (counts(live), len(warnings(live))) == ((0, 1), 1)

    def test_only_a_trip_that_runs_competes_for_the_end_of_an_id(self):
        calendar = [service(), service("sundays", "0000001")]
        plan = planned(*self.TRIPS, "sunday_0480_N#sundays: A 8:00, D 8:30", calendar=calendar)
        assert board(updated(plan, trip("0480_N", delay=600)))[0] == "08:10 weekday_0480_N"

    def test_times_tell_two_trips_apart(self):
        live = updated(planned(*self.TRIPS), trip("N", stop("A", "09:05")))
        assert board(live) == ["08:00 weekday_0480_N", "09:05 weekday_0540_N"]

    def test_an_update_with_the_runs_own_id_wins(self):
        live = updated(planned(*self.TRIPS), trip("weekday_0480_N", delay=60), trip("0480_N", delay=120))
        assert board(live)[0] == "08:01 weekday_0480_N"

    @pytest.mark.parametrize(("unknown", "known", "is_refused"), [(10, 0, True), (9, 0, False), (30, 1, False)])
    def test_a_message_of_another_agency_is_refused(self, unknown, known, is_refused):
        updates = [trip(f"other{number}", delay=60) for number in range(unknown)] + [trip("t", delay=60)] * known
        if is_refused:
            with pytest.raises(solver.InputError, match="agency"):
                updated(planned(LINE), *updates)
        else:
            assert counts(updated(planned(LINE), *updates)) == (known, unknown)


class TestFrequencies:
    def hourly(self, exact_times, start="05:00:00", end="08:00:00"):
        row = {"trip_id": "t", "start_time": start, "end_time": end, "headway_secs": 3600, "exact_times": exact_times}
        return planned(LINE, frequencies=[row])

    @pytest.mark.parametrize(("exact_times", "start"), [(1, "02:00:00"), (1, "05:01:00"), (0, "02:00:00")])
    def test_cancelling_a_start_that_does_not_exist_cancels_nothing(self, exact_times, start):
        live = updated(self.hourly(exact_times), trip("t", kind="CANCELED", start_time=start), now="01:00")
        assert (board(live, since="01:00", max_duration=30_000), counts(live)) == (
            ["05:00 t", "06:00 t", "07:00 t"],
            (0, 1),
        )

    @pytest.mark.parametrize(("exact_times", "start"), [(1, "06:00:00"), (0, "06:10:00")])
    def test_a_start_that_exists_is_cancelled(self, exact_times, start):
        live = updated(self.hourly(exact_times), trip("t", kind="CANCELED", start_time=start), now="05:00")
        assert board(live, since="04:00") == ["05:00 t", "07:00 t"]

    @pytest.mark.parametrize(("exact_times", "further"), [(1, []), (0, ["02:01 t"])])
    def test_a_start_far_from_all_is_a_further_run_unless_times_are_exact(self, exact_times, further):
        live = updated(self.hourly(exact_times), trip("t", stop("A", "02:01"), start_time="02:00:00"), now="02:00")
        assert board(live, since="01:00", max_duration=16_000) == [*further, "05:00 t"]

    @pytest.mark.parametrize("exact_times", [0, 1])
    def test_a_start_after_midnight_goes_by_its_calendar_date(self, exact_times):
        plan = self.hourly(exact_times, "23:00:00", "27:00:00")
        live = updated(plan, trip("t", kind="CANCELED", start_time="01:00:00"), now="00:30")
        assert board(live, since="00:30") == ["02:00 t"]

    def test_both_names_of_a_start_after_midnight_mean_one_run(self):
        updates = (
            trip("t", delay=60, start_time="01:00:00"),
            trip("t", kind="CANCELED", date="20300101", start_time="25:00:00"),
        )
        assert board(updated(self.hourly(0, "23:00:00", "27:00:00"), *updates), since="00:30") == ["02:00 t"]


class TestWhichCall:
    LOOP = "t: A 8:00, B.1 8:10, C 8:20, B.2 8:30, D 8:40"

    @pytest.mark.parametrize(
        ("stops", "minutes_late"),
        [
            ([stop(None, 60, stop_sequence=15)], [0, 0, 0, 1, 1]),
            ([stop("B.1", 60, stop_sequence=15)], [0, 0, 0, 1, 1]),
            ([stop("C", 60, stop_sequence=15)], [0, 0, 1, 1, 1]),
            ([stop("unknown", 60, stop_sequence=15)], [0, 0, 0, 0, 0]),
            ([stop("C", 60, stop_sequence=7)], [0, 0, 1, 1, 1]),
            ([stop("B.2", 60)], [0, 0, 0, 1, 1]),
            ([stop("B", 60)], [0, 1, 1, 1, 1]),
            ([stop("C", 60), stop("B.1", 120)], [0, 0, 1, 2, 2]),
            ([stop("C", 60), stop("A", 120), stop("unknown", 120), stop("D", 180)], [0, 0, 1, 1, 3]),
        ],
    )
    def test_the_call_that_is_meant(self, stops, minutes_late):
        live = updated(planned(self.LOOP), trip("t", *stops))
        found = run_of(live, first_run(live))["stops"]
        assert [(moment(call["arrival"]) - moment(call["planned_arrival"])) / 60 for call in found] == minutes_late


class TestLoops:
    RING = "t: A 8:00, B 8:10, C 8:20, D 8:30, A 8:40"

    @pytest.mark.parametrize("event", ["08:42", 120])
    def test_late_in_the_run_its_last_call_is_meant(self, event):
        live = updated(planned(self.RING), trip("t", stop("A", event)), now="08:33")
        assert journeys(live, "D", "A", "08:25") == ["08:30 t 08:42"]

    @pytest.mark.parametrize("event", ["08:02", 120])
    def test_before_the_run_its_first_call_is_meant(self, event):
        live = updated(planned(self.RING), trip("t", stop("A", event)), now="07:55")
        assert journeys(live, "D", "A", "08:25") == ["08:32 t 08:42"]

    def test_the_next_stop_update_shows_that_a_very_late_start_is_no_end(self):
        live = updated(planned(self.RING), trip("t", stop("A", "08:38"), stop("B", "08:48")), now="08:35")
        assert calls(live) == "A 08:38, B 08:48, C 08:58, D 09:08, A 09:18"

    def test_the_last_delay_is_allowed_for(self):
        plan = planned("t: A 8:00, B 8:10, C 8:20, B 8:30, D 8:40")
        live = updated(plan, trip("t", stop("A", "08:20"), stop("B", "08:31")))
        assert calls(live) == "A 08:20, B 08:31, C 08:41, B 08:51, D 09:01"


class TestJoinedFeeds:
    def test_a_stop_is_looked_up_in_its_trips_feed(self):
        plan = solver.read_timetable(
            of_zips(rail=tables(LINE), bus=tables("u: B 9:00, C 9:10, A 9:20", near={"A": ("C", 900)}))
        )
        live = updated(plan, trip("t", stop("B", 60)), trip("u", stop("C", 120)))
        assert (board(live, "rail:C"), board(live, "bus:C")) == (["08:23 rail:t"], ["09:12 bus:u"])
        assert not warnings(live)

    @needs_data
    def test_a_recording_needs_no_label_of_its_feed(self):
        feeds = {f"{name}.zip": feed_bytes(name) for name in ("sncb", "db_fernverkehr")}
        plan = solver.read_timetable(zipped(feeds))
        answers = []
        for label in None, "sncb":
            live = plan.with_live(recording_path("sncb"), feed=label)
            pages = [live.runs(date="2019-06-04", limit=1000, offset=at) for at in range(0, 6000, 1000)]
            runs = [live.run(item["run"])["stops"] for page in pages for item in page["items"] if item["live"]]
            answers.append((counts(live), warnings(live), runs))
        assert answers[0] == answers[1] and len(answers[0][2]) > 400
