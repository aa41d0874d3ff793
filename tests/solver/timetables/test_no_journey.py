"""The cause that an empty answer gives."""

import json

import pytest

import solver
from tests.support.feeds import tables, zipped

ASKED = [{"depart_at": "2030-01-02T07:00"}, {"arrive_by": "2030-01-02T12:00"}]
NONE_WITH = "There are journeys at that time, but none with "


@pytest.fixture(scope="module")
def timetable():
    files = tables("one: A 8:00, B 8:30", "two@s: B 9:00, C 9:30", "three@t: A 8:00, C 11:00", "far: X 8:00, Y 9:00")
    for trip in files["trips.txt"]:
        trip["wheelchair_accessible"] = 2 if trip["trip_id"] == "three" else 1
    return solver.read_timetable(zipped(files))


def causes(timetable, origin, target, **options):
    answer = solver.find_journeys(timetable, origin, target, **options)
    assert answer["journeys"] == []
    return [warning["message"] for warning in answer["warnings"] if warning["code"] == "no-journey"]


@pytest.mark.parametrize("count", [None, 3])
@pytest.mark.parametrize("when", ASKED)
@pytest.mark.parametrize(
    ("ends", "options", "cause"),
    [
        ("AC", {"modes": ["ferry"], "wheelchair": True}, NONE_WITH + "`modes`."),
        (
            "AC",
            {"wheelchair": True, "max_transfers": 0, "bikes": True},
            NONE_WITH + "`wheelchair` and `max_transfers`.",
        ),
        ("AC", {"via": ["X"], "via_stay": 60, "max_transfers": 3}, NONE_WITH + "`via`."),
        ("AC", {"max_duration": 600}, NONE_WITH + "`max_duration`."),
        ("AB", {"exclude_routes": ["r"], "modes": ["bus"]}, NONE_WITH + "`modes` and `exclude_routes`."),
        ("CA", {"wheelchair": True}, "Nothing leaves C name near that time."),
        ("BA", {}, "Nothing arrives at A name near that time."),
        ("AY", {"modes": ["ferry"]}, "No trains connect these places near that time, however often one changes."),
    ],
)
def test_only_what_stands_in_the_way_is_blamed(timetable, ends, options, cause, when, count):
    assert causes(timetable, *ends, count=count, **when, **options) == [cause]


def test_equal_ends_and_cancellations(timetable):
    assert causes(timetable, "A", "A", count=3, **ASKED[0]) == ["The origin and the destination are the same station."]
    (train,) = timetable.departures("X", **ASKED[0], count=1)["items"]
    cancelled = timetable.with_live(json.dumps({"updates": [{"run": train["run"], "cancelled": True}]}).encode())
    (cause,) = causes(cancelled, "X", "Y", **ASKED[0])
    assert "delays or cancellations leave none" in cause
