"""One-to-all with its rides agrees with the matrix and with journeys, in both directions."""

import pytest

import solver
from solver.library.timetable import live_of, model_of
from solver.runtime.errors import InputError
from solver.timetables.options import TravelOptions
from solver.timetables.queries.ends import find_end
from solver.timetables.queries.reach import MOST_RIDES, find_reach
from tests.support.feeds import feed
from tests.support.optioned_worlds import OptionedWorld


def reach_of(timetable, place, inwards, **options):
    model = model_of(timetable)
    found = find_reach(model, find_end(model, place), TravelOptions(**options), live_of(timetable), inwards)
    assert sorted(found.seconds) == list(found.seconds)
    rows = zip(*(column.tolist() for column in found[1:]), strict=True)
    return {model.station_ids.text(station): (seconds, rides) for station, seconds, rides in rows}


def quickest(world, origin, target, inwards, **more):
    """Seconds and rides, from the journeys that are the best for their number of rides."""
    answer = world.ask(origin, target, **{"arrive_by" if inwards else "depart_at": world.when}, **more)
    found = []
    for journey in answer["journeys"]:
        moment = world.when.fromisoformat(journey["departure" if inwards else "arrival"])
        rides = sum(leg["mode"] == "ride" for leg in journey["legs"])
        found.append((abs(moment - world.when).total_seconds(), rides))
    return min(found, default=None)


@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_journeys_and_the_matrix(seed):
    world = OptionedWorld(seed)
    stations = model_of(world.timetable).tables.stations["id"].to_list()
    bound = {"max_transfers": [None, None, 0, 1][seed // 2 % 4]}
    options = world.options | bound | {"depart_at": world.when, "access_radius": world.access_radius}
    for place in *stations[:3], world.coordinates[0]:
        for inwards in False, True:
            found = reach_of(world.timetable, place, inwards, **options)
            for other in stations:
                ends = (other, place) if inwards else (place, other)
                assert found.get(other) == quickest(world, *ends, inwards, **bound), (ends, inwards)
    matrix = solver.solve_timetable(world.timetable, live=True, **options)
    found = reach_of(world.timetable, stations[0], False, **options)
    for other in stations:
        assert found.get(other, [None])[0] == matrix.travel_time(stations[0], other)


def test_too_many_rides_are_refused():
    def at(step, minute):
        return f"S{step} {(step * 10 + minute) // 60}:{(step * 10 + minute) % 60:02}:00"

    timetable = solver.read_timetable(feed(*(f"t{n}: {at(n, 5)}, {at(n + 1, 0)}" for n in range(MOST_RIDES + 1))))
    options = {"depart_at": "2030-05-06T00:00", "min_transfer": 0}
    assert reach_of(timetable, "S1", False, **options)[f"S{MOST_RIDES + 1}"][1] == MOST_RIDES
    with pytest.raises(InputError, match="more than 50 rides"):
        reach_of(timetable, "S0", False, **options)
