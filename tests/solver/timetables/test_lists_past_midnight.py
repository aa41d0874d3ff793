"""A night train in a connection list whose clock times start again at midnight."""

from itertools import permutations

import pytest

import solver


def read(*rows):
    return solver.read_timetable("\n".join(["from,to,departure,arrival,trip", *rows]).encode())


def calls(timetable, origin, target, depart_at):
    journeys = solver.find_journeys(timetable, origin, target, depart_at)["journeys"]
    return [(leg["departure"], leg["arrival"]) for journey in journeys for leg in journey["legs"]]


@pytest.mark.parametrize(
    ("rows", "target", "arrival"),
    [
        (["A,B,23:30,23:58,N", "B,C,00:01,00:30,N", "C,D,00:32,06:00,N"], "D", "30:00:00"),
        (["A,B,23:30,23:40,N", "B,C,23:41,00:05,N", "C,D,00:07,00:30,N"], "D", "24:30:00"),
        (["A,B,23:30,23:58,N", "B,C,00:01,14:00,N"], "C", "38:00:00"),
        (["A,B,23:30,23:58,N", "B,C,00:01,00:30,N", "C,A,00:31,01:00,N"], "C", "24:30:00"),
    ],
    ids=["halt", "ride", "long", "ring"],
)
def test_it_stays_one_ride_in_any_order_of_rows(rows, target, arrival):
    for order in permutations([*rows, "X,Y,00:01,00:02,"]):
        timetable = read(*order)
        assert calls(timetable, "A", target, "23:00") == [("23:30:00", arrival)], order
        assert calls(timetable, "X", "Y", "00:00") == [("00:01:00", "00:02:00")]
        assert [warning.code for warning in timetable.warnings] == ["crosses-midnight"]


def test_a_train_of_several_days_follows_the_file():
    timetable = read("A,B,23:30,09:00,N", "B,C,09:10,23:40,N", "C,D,23:45,08:00,N")
    assert calls(timetable, "A", "D", "23:00") == [("23:30:00", "56:00:00")]


@pytest.mark.parametrize(
    "rows",
    [
        ["B,A,00:10,01:00,N", "A,B,12:00,23:30,N"],
        ["B,C,00:10,01:00,N", "A,B,19:00,20:00,N"],
        ["B,C,00:10,01:00,N", "A,D,23:00,23:50,N"],
        ["B,C,00:10,01:00,N", "A,B,23:00,23:50,M"],
        ["B,A,00:10,01:00,N", "A,C,01:10,11:00,N", "D,B,12:00,23:30,N"],
        ["B,C,00:10,01:00,", "A,B,23:00,23:50,"],
    ],
    ids=["all day", "long halt", "other station", "other trip", "short break", "no trip"],
)
def test_other_early_rows_keep_their_day(rows):
    timetable = read(*rows)
    assert calls(timetable, "B", rows[0][2], "00:00") == [("00:10:00", "01:00:00")]
    assert "crosses-midnight" not in [warning.code for warning in timetable.warnings]


def test_a_time_before_midnight_is_read_as_answers_write_it():
    timetable = solver.read_timetable(b"from,to,departure,arrival,trip\nA,B,0:02,0:30,t\n")
    earlier = timetable.with_changes([{"type": "shift", "trips": ["t"], "seconds": -600}])
    (journey,) = solver.find_journeys(earlier, "A", "B", arrive_by="1:00")["journeys"]
    assert journey["departure"] == "-00:08:00"
    assert solver.find_journeys(earlier, "A", "B", journey["departure"])["journeys"] == [journey]
    assert solver.solve_timetable(earlier, journey["departure"]).travel_time("A", "B") == 1680
