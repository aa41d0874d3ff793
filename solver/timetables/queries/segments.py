"""The trains that move within a box during a span of time, each from one stop to the next."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Float64s
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError
from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import ALIGHTS, BOARDS, SKIPPED
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.filters import Filters, allowed_trips
from solver.timetables.network.runs import Selection
from solver.timetables.network.traffic import traffic_of
from solver.timetables.queries.call_table import call_table
from solver.timetables.queries.copies import repeated_calls
from solver.timetables.queries.geometry import shape_of_run

LONGEST_SPAN = 3600
MOST_SEGMENTS = 10_000
_LEAST_BEND = 0.01  # degrees by which any shape may stray from its stops


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def touches(self, least: Float64s, most: Float64s) -> Bools:
        """For other boxes, whose corners have a latitude and a longitude along their last axis."""
        return np.asarray(((least <= (self.north, self.east)) & (most >= (self.south, self.west))).all(axis=-1))


class Segment(NamedTuple):
    run: Run
    start: int  # positions
    end: int
    line: Float64s


def find_segments(
    model: TimetableModel, live: Live, box: Box, start: int, stop: int, hidden_routes: frozenset[int]
) -> list[Segment]:
    """Run after run, those that are ridden between two moments, and whose line's own box touches this one."""
    if not 0 <= stop - start <= LONGEST_SPAN:
        raise InputError(f"The span of time must end after it starts, and last at most {LONGEST_SPAN:,} seconds.")
    begins, ends = live.widened(model.timing.running_period)
    if stop < begins or start > ends:
        return []
    runs = traffic_of(model, Selection(model.timing.days_covering(start, stop)), live).runs
    calls = call_table(model, runs, allowed_trips(model, Filters(hidden_routes)), start, stop)
    places = np.stack(model.stop_coordinates, axis=1)[calls.stop]
    hidden = [number for number, run in runs.live.items() if run.is_cancelled or run.route in hidden_routes]
    is_served = (calls.flags & (BOARDS | ALIGHTS) != 0) & (calls.flags & SKIPPED == 0) & ~np.isin(calls.run, hidden)
    served = np.flatnonzero(is_served & ~np.isnan(places[:, 0]))
    left, reached = served[:-1], served[1:]
    is_ridden = (calls.run[left] == calls.run[reached]) & (calls.departure[left] <= stop)
    is_ridden &= calls.arrival[reached] >= start
    left, reached = left[is_ridden], reached[is_ridden]

    # Fitting shapes is the costly step, so it is left to those whose stops lie near enough.
    least, most = np.minimum(places[left], places[reached]), np.maximum(places[left], places[reached])
    bend = (most - least).max(axis=1, keepdims=True) + _LEAST_BEND
    is_near = box.touches(least - bend, most + bend)
    segments: list[Segment] = []
    by_departure: dict[int, dict[int, tuple[Run, int]]] = defaultdict(dict)
    for one, other in zip(left[is_near].tolist(), reached[is_near].tolist(), strict=True):
        checkpoint()
        run, first, last = runs.run(calls.run.item(one)), calls.position.item(one), calls.position.item(other)
        line = shape_of_run(model, run).between(first, last)
        if not box.touches(line.min(axis=0), line.max(axis=0)):
            continue
        if len(segments) == MOST_SEGMENTS:
            raise InputError(f"That is more than {MOST_SEGMENTS:,} segments. Ask for a smaller box or a shorter time.")
        by_departure[calls.departure.item(one)][len(segments)] = run, first
        segments.append(Segment(run, first, last, line))
    copies = {copy for together in by_departure.values() for copy in repeated_calls(model, together, arrivals=False)}
    return [segment for number, segment in enumerate(segments) if number not in copies]
