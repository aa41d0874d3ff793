"""A saved run is the same train in a new edition, or none."""

import pytest

import solver
from solver.timetables.model.tokens import decode_token, encode_token
from tests.support.feeds import feed
from tests.support.live_messages import encoded

DAY = "2030-01-02"
FIRST = "t: A.1 8:00, B 9:00"
HEADER = "from,to,departure,arrival,trip\n"


def read(*trips, **files):
    return solver.read_timetable(feed(*trips, **files))


def listed(*rows):
    return solver.read_timetable((HEADER + "\n".join(rows)).encode())


def names(timetable, date=DAY):
    return [item["run"] for item in timetable.runs(date=date)["items"]]


def delayed(timetable, name):
    return timetable.with_live(encoded({"updates": [{"run": name, "delay": 60}]}))


@pytest.mark.parametrize("changed", ["t: A.1 12:00, B 13:00", "t: C 8:00, B 9:00", "u: A.1 8:00, B 9:00"])
def test_a_name_never_stands_for_another_start(changed):
    [name], edition = names(read(FIRST)), read(changed)
    with pytest.raises(solver.UnknownNameError, match="no run"):
        edition.run(name)
    assert delayed(edition, name).live_sources["live"].ignored == 1


@pytest.mark.parametrize("changed", ["t: A.2 8:00, B 9:00", "t@q: A.1 7:50-8:00, C 8:30, B 9:10"])
def test_a_name_outlives_any_other_change(changed):
    [name] = names(read(FIRST))
    assert read("a: 0 6:00, B 7:00", changed).run(name)["run"] == name


def test_a_name_outlives_frequencies_that_count_from_another_time():
    every_hour = [{"trip_id": "t", "start_time": "08:00:00", "end_time": "11:00:00", "headway_secs": 3600}]
    name = names(read(FIRST, frequencies=every_hour))[1]
    run = read("t: A.1 0:00, B 1:00", frequencies=every_hour).run(name)
    assert run["stops"][0]["departure"] == f"{DAY}T09:00:00+00:00"


@pytest.mark.parametrize("read_it", [lambda: read(FIRST), lambda: listed("A,B,10,20,x")])
def test_a_name_that_does_not_tell_the_start_names_no_run(read_it):
    timetable = read_it()
    [name] = names(timetable, DAY if timetable.timezone else None)
    with pytest.raises(solver.UnknownNameError):
        timetable.run(encode_token(decode_token(name)[:-2]))


@pytest.mark.parametrize("ids", [("x", "y"), ("", "")])
def test_a_connection_lists_names_follow_their_trains(ids):
    rows = [f"A,B,10,20,{ids[0]}", f"A,C,10,30,{ids[1]}"]
    first, second = names(listed(*rows), None)
    edition = listed("D,E,1,2,a", rows[1])
    assert edition.run(second)["headsign"] == "C"
    with pytest.raises(solver.UnknownNameError):
        edition.run(first)


def test_trains_that_start_alike_have_names_of_their_own():
    timetable = listed("A,B,10,20,", "A,B,10,30,")
    assert [timetable.run(name)["stops"][1]["arrival"] for name in names(timetable, None)] == [20, 30]
