"""What live data changes besides times: platforms, access, names and detours."""

import pytest

import solver
from tests.support.feeds import rule, tables, zipped
from tests.support.live_lines import (
    DAY,
    EVERY_20_MINUTES,
    LINE,
    at,
    board,
    calls,
    first_leg,
    items,
    journeys,
    line_after,
    planned,
    stop,
    trip,
    updated,
    warnings,
)
from tests.support.live_messages import encoded, message


def changed(stop_id, delay=None, sequence=None, **properties):
    return stop(stop_id, delay, stop_sequence=sequence, stop_time_properties=properties)


def with_entities(timetable, *entities, updates=()):
    body = message(*updates, timestamp=at("08:00"))
    body["entity"] += [{"id": f"e{number}", **entity} for number, entity in enumerate(entities)]
    return timetable.with_live(encoded(body))


class TestPlatforms:
    TRIPS = ("in: A 8:00, B.1 8:10", "out: B.2 8:13, C 8:30", "next: B.2 8:43, C 9:00", "other: B.9 5:00, C 6:00")

    @pytest.mark.parametrize("update", [stop("B.9", 0), changed(None, 0, 0, assigned_stop_id="B.9")])
    def test_a_far_platform_breaks_a_change(self, update):
        plan = planned(*self.TRIPS, transfers=[rule("B.1", "B.2", 2, 60), rule("B.1", "B.9", 2, 480)])
        live = updated(plan, trip("out", update))
        assert journeys(plan, "A", "C") == ["08:00 in 08:10, 08:13 out 08:30"]
        assert journeys(live, "A", "C") == ["08:00 in 08:10, 08:43 next 09:00"]
        place = items(live, "B")[0]
        assert (place["stop"], place["platform"], place["planned_platform"]) == ("B.9", "9", "2")

    def test_a_near_platform_makes_a_change(self):
        plan = planned(*self.TRIPS, transfers=[rule("B.1", "B.2", 2, 480)])
        assert journeys(updated(plan, trip("in", stop("B.2", 0))), "A", "C") == ["08:00 in 08:10, 08:13 out 08:30"]

    @pytest.mark.parametrize(("platform", "wanted"), [("B.1", "08:30"), ("B.9", "09:00")])
    def test_a_guaranteed_change_does_not_follow_to_another_platform(self, platform, wanted):
        plan = planned(*self.TRIPS, transfers=[rule("B.1", "B.2", 1, from_trip="in", to_trip="out")])
        assert journeys(updated(plan, trip("in", stop(platform, 120))), "A", "C")[0].endswith(wanted)

    @pytest.mark.parametrize(("stop_id", "sequence"), [(None, 5), ("B", None), ("N", 5), ("N", None), (None, None)])
    def test_a_nearby_stop_without_a_shared_parent_is_served_and_keeps_the_delay(self, stop_id, sequence):
        plan = planned(LINE, near={"N": ("B", 400)})
        live = updated(plan, trip("t", changed(stop_id, 300, sequence, assigned_stop_id="N")))
        assert calls(live) == "A 08:00, N 08:15-08:17, C 08:25-08:27, D 08:35"
        assert journeys(live, "N", "D") == ["08:17 t 08:35"]
        assert journeys(live, "B", "D", walk_radius=500, detour=1) == ["08:11:26 walk 08:17, 08:17 t 08:35"]

    def test_a_far_stop_is_no_new_platform_but_keeps_the_delay(self):
        assert line_after(changed("B", 60, assigned_stop_id="D")) == "A 08:00, B 08:11-08:13, C 08:21-08:23, D 08:31"


class TestAccess:
    @pytest.mark.parametrize(
        ("in_the_plan", "said", "runs"),
        [
            (1, "WHEELCHAIR_INACCESSIBLE", False),
            (2, "WHEELCHAIR_ACCESSIBLE", True),
            (2, "UNKNOWN", True),
            (2, "NO_VALUE", False),
            (1, "NO_VALUE", True),
        ],
    )
    def test_the_vehicle_decides_for_wheelchairs(self, in_the_plan, said, runs):
        files = tables(LINE)
        files["trips.txt"][0]["wheelchair_accessible"] = in_the_plan
        live = updated(solver.read_timetable(zipped(files)), trip("t") | {"vehicle": {"wheelchair_accessible": said}})
        assert journeys(live, "A", "D", wheelchair=True) == ["08:00 t 08:30"] * runs
        assert board(live, wheelchair=True) == ["08:00 t"] * runs
        assert journeys(live, "A", "D") == ["08:00 t 08:30"]

    @pytest.mark.parametrize("barred", [0, 1])
    @pytest.mark.parametrize("limits", [{"walk_radius": 0}, {"max_duration": 2400}])
    def test_a_wheelchair_stays_aboard_a_run_that_only_its_update_allows(self, barred, limits):
        files = tables("t~b: A 8:00, B 8:20", "u~b: N 8:21, C 8:40", near={"N": ("B", 150)})
        files["trips.txt"][barred]["wheelchair_accessible"] = 2
        update = trip("tu"[barred]) | {"vehicle": {"wheelchair_accessible": "WHEELCHAIR_ACCESSIBLE"}}
        live = updated(solver.read_timetable(zipped(files)), update)
        assert journeys(live, "A", "C", wheelchair=True, **limits) == ["08:00 t 08:40"]
        backwards = solver.find_journeys(live, "A", "C", arrive_by=f"{DAY}T08:40", wheelchair=True, **limits)
        assert [journey["duration"] for journey in backwards["journeys"]] == [2400]

    @pytest.mark.parametrize("barred", [0, 1])
    @pytest.mark.parametrize(
        ("leaves", "kind", "found"), [("8:30", 3, []), ("8:21", 1, ["08:00 t 08:20, 08:21 u 08:40"])]
    )
    def test_such_a_run_keeps_its_rules_with_another_trip(self, barred, leaves, kind, found):
        transfers = [rule("B", "B", kind, from_trip="t", to_trip="u")]
        files = tables("t: A 8:00, B 8:20", f"u: B {leaves}, C 8:40", transfers=transfers)
        files["trips.txt"][barred]["wheelchair_accessible"] = 2
        update = trip("tu"[barred]) | {"vehicle": {"wheelchair_accessible": "WHEELCHAIR_ACCESSIBLE"}}
        assert journeys(updated(solver.read_timetable(zipped(files)), update), "A", "C", wheelchair=True) == found

    def test_boarding_and_alighting_are_forbidden_apart(self):
        live = updated(planned(LINE), trip("t", changed("B", pickup_type="NONE"), changed("C", drop_off_type="NONE")))
        assert (journeys(live, "B", "D"), journeys(live, "A", "C"), board(live, "B")) == ([], [], [])
        assert (journeys(live, "A", "B"), journeys(live, "C", "D")) == (["08:00 t 08:10"], ["08:22 t 08:30"])

    @pytest.mark.parametrize("kind", ["REGULAR", "PHONE_AGENCY", "COORDINATE_WITH_DRIVER"])
    def test_a_train_stops_where_it_was_to_pass(self, kind):
        plan = planned("t: A 8:00, B 8:10 noboard noalight, C 8:20")
        live = updated(plan, trip("t", changed("B", pickup_type=kind, drop_off_type=kind)))
        assert (journeys(live, "A", "B"), journeys(live, "B", "C")) == (["08:00 t 08:10"], ["08:10 t 08:20"])
        assert (board(live, "B"), calls(live)) == (["08:10 t"], "A 08:00, B 08:10, C 08:20")


class TestNames:
    def test_a_trip_gets_a_new_headsign_and_number_and_a_call_its_own_headsign(self):
        files = tables(LINE)
        files["stop_times.txt"][2]["stop_headsign"] = "As planned"
        properties = {"trip_headsign": "Depot", "trip_short_name": "99"}
        update = trip("t", changed("B", stop_headsign="Fair"), properties=properties)
        live = updated(solver.read_timetable(zipped(files)), update)
        assert [items(live, station)[0]["headsign"] for station in "ABC"] == ["Depot", "Fair", "Depot"]
        assert (first_leg(live, "B", "D")["headsign"], first_leg(live, "B", "D")["train"]) == ("Fair", "99")
        assert [item["trip"] for item in live.runs("99", date=DAY)["items"]] == ["t"]

    def test_an_added_run_has_them_too(self):
        properties = {"trip_headsign": "Stadium", "trip_short_name": "99"}
        live = updated(
            planned(LINE), trip("x", stop("A", "07:10"), stop("B", "07:20"), kind="NEW", properties=properties)
        )
        assert (items(live)[0]["headsign"], items(live)[0]["train"]) == ("Stadium", "99")


class TestDetours:
    def detour(self, first, last, dates=("20300102",), **more):
        ends = {"start_stop_selector": first} | ({"end_stop_selector": last} if last else {})
        trips = [{"trip_ids": ["t"]}]
        return {"trip_modifications": {"selected_trips": trips, "service_dates": dates, "modifications": [ends | more]}}

    @pytest.mark.parametrize(
        "ends", [({"stop_sequence": 5}, {"stop_sequence": 10}), ({"stop_id": "B"}, {"stop_id": "C"})]
    )
    def test_the_stops_that_are_removed_are_not_served_on_its_dates(self, ends):
        live = with_entities(planned(LINE), self.detour(*ends))
        assert calls(live) == "A 08:00, B 08:10-08:12 cancelled, C 08:20-08:22 cancelled, D 08:30"
        assert (journeys(live, "A", "C"), journeys(live, "A", "D")) == ([], ["08:00 t 08:30"])
        assert journeys(live, "A", "C", "08:00/03") == ["08:00/03 t 08:20/03"]

    def test_without_an_end_no_stop_is_removed(self):
        assert journeys(with_entities(planned(LINE), self.detour({"stop_id": "B"}, None)), "A", "B") == [
            "08:00 t 08:10"
        ]

    @pytest.mark.parametrize(("updates", "wanted"), [([], "08:24"), ([trip("t", delay=60)], "08:21")])
    def test_its_delay_holds_for_a_run_without_an_update(self, updates, wanted):
        detour = self.detour({"stop_id": "B"}, {"stop_id": "B"}, propagated_modification_delay=240)
        live = with_entities(planned(LINE), detour, updates=updates)
        assert journeys(live, "A", "C")[0].endswith(wanted) and journeys(live, "A", "B") == []

    def test_an_update_of_the_modified_trip_goes_by_the_ids_of_its_stops(self):
        about = {"modified_trip": {"modifications_id": "e0", "affected_trip_id": "t", "start_date": "20300102"}}
        update = {"trip": about, "stop_time_update": [stop("C", "08:25", stop_sequence=5)]}
        live = with_entities(planned(LINE), self.detour({"stop_id": "B"}, {"stop_id": "B"}), updates=[update])
        assert calls(live) == "A 08:00, B 08:10-08:12 cancelled, C 08:25-08:27, D 08:35"

    def test_start_times_choose_among_frequent_runs(self):
        detour = self.detour({"stop_id": "B"}, {"stop_id": "B"})
        detour["trip_modifications"]["start_times"] = ["08:20:00"]
        assert board(with_entities(planned(LINE, frequencies=EVERY_20_MINUTES), detour), "B") == ["08:12 t", "08:52 t"]


@pytest.mark.parametrize(
    "entity",
    [
        {"vehicle": {"trip": {"trip_id": "t"}}},
        {"shape": {"shape_id": "s"}},
        {"stop": {"stop_id": "new"}},
        {"is_deleted": True, "trip_update": trip("t", delay=600)},
        {"trip_modifications": {"selected_trips": [{"trip_ids": ["unknown"]}], "service_dates": ["20300102"]}},
        {},
    ],
    ids=lambda entity: next(iter(entity), "empty"),
)
def test_a_warning_counts_the_entities_that_are_not_used(entity):
    live = with_entities(planned(LINE), entity, entity, updates=[trip("t", delay=60)])
    assert (board(live), [warning.count for warning in warnings(live)]) == (["08:01 t"], [2])


def test_a_train_that_is_delayed_past_the_end_of_a_list_is_offered_without_a_doubt():
    timetable = solver.read_timetable(b"from,to,departure,arrival\nA,B,5:00,6:00\n")
    run = timetable.runs()["items"][0]["run"]
    late = timetable.with_live(encoded({"updates": [{"run": run, "delay": 7200}]}))
    answer = solver.find_journeys(late, "A", "B", "6:30")
    assert (answer["journeys"][0]["arrival"], answer["warnings"]) == ("08:00:00", [])
    for time, live in ("6:30", False), ("8:01", True):
        assert late.departures("A", time, live=live)["warnings"][0]["code"] == "outside-service-period"
