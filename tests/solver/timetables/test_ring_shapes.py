"""Shapes that close, and are drawn from another point than their trips' first stop."""

from itertools import pairwise

import pytest

import solver
from solver.library.timetable import model_of
from solver.timetables.model.timing import Run
from solver.timetables.queries.geometry import ride_geometry
from tests.support.feeds import tables, zipped
from tests.support.polylines import in_metres, stop_rows, with_shape

# Stops, with a bend between each two.
RING = [(0, 0), (2, -1), (4, 0), (5, 2), (4, 4), (2, 5), (0, 4), (-1, 2)]


@pytest.mark.parametrize("drawn_from", range(8))
@pytest.mark.parametrize(("stops", "scale"), [("ABCDA", 50), ("ABCDA", 1000), ("CDAB", 1000), ("ADCBA", 1000)])
def test_each_hop_follows_the_ring(stops, drawn_from, scale):
    ring = [(east * scale, north * scale) for east, north in RING]
    files = tables(
        "t: " + ", ".join(f"{stop} 8:{number}0" for number, stop in enumerate(stops)),
        stops=stop_rows(**dict(zip("ABCD", ring[::2], strict=True))),
    )
    shape = [*ring[drawn_from:], *ring[: drawn_from + 1]]
    model = model_of(solver.read_timetable(zipped(with_shape(files, shape))))
    step = -1 if stops == "ADCBA" else 1
    for position, (stop, _) in enumerate(pairwise(stops)):
        line = in_metres(ride_geometry(model, [(Run(0, 0, 0), position, position + 1)]))
        assert line == [ring[(2 * "ABCD".index(stop) + step * along) % 8] for along in range(3)]
