"""Points that a solve reads by itself hand their warnings on."""

import solver
from tests.support.data import EXAMPLE_FEED


def test_a_solve_has_the_warnings_of_the_points_that_it_reads():
    timetable, points = solver.read_timetable(EXAMPLE_FEED), b"lat,lon,jobs\n46.9,7.02,-888888888\n46.91,7.02,5\n"
    solved = solver.solve_timetable(timetable, "2030-05-06T08:00", origins=points, destinations=points)
    assert [warning.code for warning in solved.warnings].count("missing-codes") == 1
