"""Hops of zero seconds that chain through many trips."""

import solver


def test_a_chain_against_the_order_of_its_trips():
    """Replaying the second for each trip would take hours here, and so pass the tests' timeout."""
    count = 400_000
    rows = "".join(f"s{at},s{at + 1},5,5,t{count - at:06}\n" for at in range(count))
    timetable = solver.read_timetable(f"from,to,departure,arrival,trip\n{rows}".encode())
    ends = ["s0", "s7", f"s{count}"]
    matrix = solver.solve_timetable(timetable, 3, sources=ends, targets=ends).matrix()
    assert matrix.tolist() == [[0, 2, 2], [None, 0, 2], [None, None, 0]]
