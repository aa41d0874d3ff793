"""A route's stop patterns: its trips, grouped by their direction and their stops."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.compiled import Array
from solver.effort import checkpoint
from solver.timetables.model.timetable import TimetableModel


class Pattern(NamedTuple):
    trip: int  # one that follows the pattern's commonest shape
    direction: int | None
    headsign: str | None  # the commonest
    start_count: int


def stops_of(model: TimetableModel, trip: int) -> Array:
    stops: Array = model.calls.stop[model.first_call.item(trip) : model.first_call.item(trip + 1)]
    return stops


def patterns_of(model: TimetableModel, route: int) -> list[Pattern]:
    """The one with the most starts first. The route -1 has the trips without one."""
    return model.derived(("patterns", route), lambda: _find_patterns(model, route))


def _find_patterns(model: TimetableModel, route: int) -> list[Pattern]:
    table = model.tables.trips
    trips = np.flatnonzero(table["route"].to_numpy() == route)
    checkpoint(len(trips))
    start_trips = model.timing.starts.trip
    start_counts = (start_trips.searchsorted(trips + 1) - start_trips.searchsorted(trips)).tolist()
    directions, headsigns, shapes = (table[name].gather(trips).to_list() for name in ("direction", "headsign", "shape"))
    first_headsigns = model.call_headsigns.gather(model.first_call[trips]).to_list()
    groups: dict[tuple[int | None, bytes], list[int]] = defaultdict(list)
    for row, trip in enumerate(trips.tolist()):
        groups[directions[row], stops_of(model, trip).tobytes()].append(row)
    patterns = []
    for (direction, _), rows in groups.items():
        checkpoint()
        shape = _commonest([shapes[row] for row in rows])
        typical = next(row for row in rows if shapes[row] == shape)
        headsign = _commonest([first_headsigns[row] or headsigns[row] for row in rows])
        patterns.append(Pattern(trips.item(typical), direction, headsign, sum(start_counts[row] for row in rows)))
    return sorted(patterns, key=lambda pattern: -pattern.start_count)


def _commonest(texts: Sequence[str | None]) -> str | None:
    counts = Counter(text for text in texts if text is not None)
    return max(counts, key=counts.__getitem__, default=None)
