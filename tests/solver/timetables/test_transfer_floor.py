"""`transfer_floor` holds for every kind of change."""

import pytest

import solver
from tests.support.feeds import feed, rule

TRIPS = "in: A 8:00, B 8:20", "x: B 8:25, C 8:45", "y: B 8:26, C 8:46", "z: B 8:27, C 8:47"


@pytest.mark.parametrize(
    "rules", [None, [rule("B", "B", 2, 60)], [rule("B", "B", 1)], [rule("B", "B", 1, from_trip="in", to_trip="x")]]
)
@pytest.mark.parametrize(
    ("floor", "slack", "arrival"), [(30, 0, "08:45"), (300, 0, "08:45"), (301, 0, "08:46"), (360, 60, "08:47")]
)
def test_no_change_is_shorter(rules, floor, slack, arrival):
    timetable = solver.read_timetable(feed(*TRIPS, transfers=rules))
    options = {"depart_at": "2030-05-06T07:55", "transfer_floor": floor, "transfer_slack": slack}
    [journey] = solver.find_journeys(timetable, "A", "C", **options)["journeys"]
    assert journey["arrival"][11:16] == arrival
