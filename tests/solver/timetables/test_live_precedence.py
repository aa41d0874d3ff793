"""Plain updates, and several sources at once."""

import pytest

import solver
from tests.support.bundles import of_zips
from tests.support.feeds import tables
from tests.support.live_lines import (
    LINE,
    board,
    calls,
    counts,
    first_run,
    items,
    journeys,
    plainly,
    planned,
    short,
    stop,
    trip,
    updated,
)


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

    def test_a_delay_may_be_written_as_text(self):
        plan = planned(LINE)
        assert journeys(plainly(plan, {"run": first_run(plan), "delay": "600"}), "A", "D") == ["08:10 t 08:40"]


class TestPrecedence:
    @pytest.mark.parametrize("order", ["ab", "ba"])
    def test_the_source_that_sorts_last_wins(self, order):
        live = planned(LINE, "u: A 9:00, B 9:10")
        updates = {"a": [trip("t", delay=60), trip("u", delay=60)], "b": [trip("t", delay=120)]}
        for name in order:
            live = updated(live, *updates[name], source=name)
        assert board(live) == ["08:02 t", "09:01 u"]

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


class TestPlainUpdatesOverOthers:
    EXTRA = trip("x", stop("A", "07:10"), stop("B", "07:20"), stop("C", "07:30"), kind="NEW")

    @pytest.mark.parametrize("change", [{"delay": 60}, {"skip": ["B"]}, {"delay": 60, "cancelled": False}])
    @pytest.mark.parametrize("other", ["a", "z"])
    def test_they_do_not_revive_a_cancelled_run(self, change, other):
        plan = planned(LINE)
        live = plainly(plan, {"run": first_run(plan), **change})
        by_message = updated(live, trip("t", kind="CANCELED"), source=other)
        for cancelled in by_message, plainly(live, {"run": first_run(plan), "cancelled": True}, source=other):
            assert (board(cancelled), journeys(cancelled, "A", "D")) == ([], [])

    @pytest.mark.parametrize(
        ("change", "wanted"),
        [
            ({"delay": 60}, "A 08:01, B 08:11-08:13 cancelled, C 08:21-08:23, D 08:31"),
            ({"skip": ["C"]}, "A 08:05, B 08:15-08:17 cancelled, C 08:25-08:27 cancelled, D 08:35"),
        ],
    )
    def test_they_change_only_what_they_name(self, change, wanted):
        plan = planned(LINE)
        live = plainly(plan, {"run": first_run(plan), **change}, source="a")
        assert calls(updated(live, trip("t", stop("A", 300), stop("B", kind="SKIPPED")), source="z")) == wanted

    @pytest.mark.parametrize(
        ("change", "wanted"),
        [({"delay": 300}, ["07:25 x 07:35"]), ({"delay": 60, "from": "B"}, ["07:21 x 07:31"])]
        + [(change, ["08:12 t 08:20"]) for change in ({"cancelled": True}, {"skip": ["B"]})],
    )
    def test_they_change_an_added_run_whenever_a_source_has_it(self, change, wanted):
        added = updated(planned(LINE), self.EXTRA, source="trips")
        live = plainly(added, {"run": first_run(added), **change})
        assert (journeys(live, "B", "C", "07:00"), counts(live)) == (wanted, (1, 0))
        gone = updated(live, source="trips")
        assert board(gone, cancelled=True) == ["08:00 t"]
        assert journeys(updated(gone, self.EXTRA, source="trips"), "B", "C", "07:00") == wanted

    def test_they_delay_a_replacement_on_its_own_way(self):
        live = updated(planned(LINE), trip("t", stop("A", "08:20"), stop("D", "08:50"), kind="REPLACEMENT"), source="z")
        assert calls(plainly(live, {"run": first_run(live), "delay": 60})) == "A 08:21, D 08:51"
