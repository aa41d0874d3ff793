"""One search from one origin, in rounds of one ride each (RAPTOR, by Delling, Pajor and Werneck).

It gives the earliest arrival for each number of rides, so journeys never change trains for nothing, as
those read from a matrix's last edges would. Its time does not grow with how far ahead it may look.

A round follows the links of the last round's labels, and then rides every line that calls at an entry which
was thereby reached sooner. Each exit that a ride reaches sooner than before gets a label.
"""

import numpy as np

from solver.kernels.compiled import Array, in_place, inlined, kernel
from solver.kernels.indices import unsigned
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Links
from solver.timetables.network.patterns import Lines
from solver.timetables.network.spans import END, START
from solver.timetables.routing.raptor.labels import (
    BY_LABEL,
    BY_LINK,
    LABEL_COLUMNS,
    NODE,
    NONE,
    PARENT,
    TIME,
    Findings,
    State,
    new_state,
)
from solver.timetables.routing.raptor.lower_bounds import Guide, takes_more
from solver.timetables.routing.raptor.rides import ride_lines, touch_lines

# The columns of a finish: the best arrival at a target with so many rides, and its last label and link.
RIDES, ARRIVAL, LAST_LABEL, LAST_LINK = range(4)
_NO_RIDES = 2**31 - 1  # the count for a node that was not reached


@kernel
def search(
    calls: Calls, lines: Lines, links: Links, origins: Array, targets: Array, start: int, deadline: int,
    most_rides: int, needs_ride: bool, guide: Guide,
) -> tuple[Findings, Array, Array, Array]:  # fmt: skip
    """Returns where it came, the finishes at `targets`, the labels and the seats.

    Nothing that cannot beat the best finish is explored. With `needs_ride`, a walk alone is no journey.
    """
    state = new_state(lines, links, targets)
    entry_rides = np.full(links.entry_count, _NO_RIDES, np.int32)
    exit_rides = np.full(links.exit_count, _NO_RIDES, np.int32)
    _limit_times(guide.opposite, state)
    labels = origin_labels(links, origins, start)
    first_label, label_count = 0, len(origins)
    finishes = np.empty((0, 4), np.int64)
    bound = deadline + 1
    rides = seat_count = 0
    while first_label < label_count:
        may_finish = rides > 0 or not needs_ride
        fresh_count, arrival, label, link = _follow_links(
            links, guide, state, labels, first_label, label_count, bound, may_finish, most_rides - rides
        )
        if label != NONE:
            bound = arrival
            finishes = with_finish(finishes, rides, arrival, label, link)
        if rides == most_rides:
            break
        fresh_count = _spread_over_spans(links, state, fresh_count)
        touched_count = touch_lines(lines, guide, state, fresh_count, most_rides - rides)
        if label_count + links.exit_count > len(labels):
            labels = np.concatenate((labels, np.empty_like(labels)))
        first_label = label_count
        seat_count, label_count = ride_lines(
            calls, lines, guide, state, touched_count, labels, label_count, seat_count, bound
        )
        for place in state.fresh[:fresh_count]:
            state.is_fresh[place] = False
            if place < links.entry_count:
                entry_rides[place] = min(entry_rides[place], rides)
        rides += 1
        for label in range(first_label, label_count):
            exit_rides[labels[label, NODE]] = min(exit_rides[labels[label, NODE]], rides)
    return Findings(state.reached, state.alighted, entry_rides, exit_rides), finishes, labels, state.seats


@in_place
def _limit_times(opposite: Findings, state: State) -> None:
    """In the mirror, exits and entries swap. What lies before the opposite search came there is of no use."""
    for node in range(len(opposite.entry_rides)):
        state.alighted[node] = 1 - opposite.reached[node]
    for entry in range(len(opposite.exit_rides)):
        state.reached[entry] = 1 - opposite.alighted[entry]


@kernel
def origin_labels(links: Links, origins: Array, start: int) -> Array:
    labels = np.empty((len(origins) + 2 * links.exit_count, LABEL_COLUMNS), np.int64)
    for label in range(len(origins)):
        labels[label, TIME] = start
        labels[label, NODE] = links.exit_count + origins[label]
        labels[label, PARENT] = NONE
    return labels


@kernel
def with_finish(finishes: Array, rides: int, arrival: int, label: int, link: int) -> Array:
    finish = np.empty((1, 4), np.int64)
    finish[0, RIDES], finish[0, ARRIVAL] = rides, arrival
    finish[0, LAST_LABEL], finish[0, LAST_LINK] = label, link
    return np.concatenate((finishes, finish))


@in_place
def _follow_links(
    links: Links,
    guide: Guide,
    state: State,
    labels: Array,
    first_label: int,
    label_count: int,
    bound: int,
    may_finish: bool,
    rides_left: int,
) -> tuple[int, int, int, int]:
    """Returns the number of fresh places, and the arrival, label and link of any finish before `bound`."""
    reached, came_by, is_target, is_fresh, fresh = state[:5]
    first_link, places, delays = links.first, links.place, links.delay
    fresh_count = 0
    last_label = last_link = NONE
    for label in range(first_label, label_count):
        node, alighted = unsigned(labels[label, NODE]), labels[label, TIME]
        if node < links.exit_count and (
            alighted + guide.exit_ahead[node] >= bound or takes_more(guide.opposite.entry_rides, node, rides_left)
        ):
            continue
        for link in range(unsigned(first_link[node]), unsigned(first_link[node + 1])):
            time = alighted + delays[link]
            if time >= bound:
                break
            place = unsigned(places[link])
            if time >= min(reached[place], bound - guide.place_ahead[place]):
                continue
            if not links.entry_count <= place < links.first_span:
                reached[place] = time
                came_by[place, BY_LABEL], came_by[place, BY_LINK] = label, link
                fresh_count = mark_fresh(is_fresh, fresh, fresh_count, place)
            elif may_finish:
                reached[place] = time
                if is_target[place]:
                    bound, last_label, last_link = time, label, link
    return fresh_count, bound, last_label, last_link


@inlined
def mark_fresh(is_fresh: Array, fresh: Array, fresh_count: int, place: int) -> int:
    """It takes no branch, and so needs room for one place more."""
    fresh[unsigned(fresh_count)] = place
    was_fresh = is_fresh[place]
    is_fresh[place] = True
    return fresh_count + (not was_fresh)


@in_place
def _spread_over_spans(links: Links, state: State, fresh_count: int) -> int:
    """Pass each fresh span's time on to its entries. Returns the new number of fresh places."""
    reached, came_by, _, is_fresh, fresh = state[:5]
    for place in fresh[: fresh_count if len(links.spans) else 0]:
        span = place - links.first_span
        if span < 0:
            continue
        for entry in range(links.spans[span, START], links.spans[span, END]):
            if reached[place] < reached[entry]:
                reached[entry] = reached[place]
                came_by[entry, BY_LABEL] = came_by[place, BY_LABEL]
                came_by[entry, BY_LINK] = came_by[place, BY_LINK]
                fresh_count = mark_fresh(is_fresh, fresh, fresh_count, entry)
    return fresh_count
