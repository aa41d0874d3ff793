"""One search from one origin, in rounds of one ride each (RAPTOR, by Delling, Pajor and Werneck).

It gives the earliest arrival for each number of rides, so journeys never change trains for nothing, as
those read from a matrix's last edges would. Its time does not grow with how far ahead it may look.

A round follows the links of the last round's labels, and then rides every line that calls at an entry which
was thereby reached sooner. Each exit that a ride reaches sooner than before gets a label.
"""

import numpy as np

from solver.compiled import Array, in_place, inlined, kernel
from solver.timetables.network.calls import Calls
from solver.timetables.network.lines import CALL, LINE, POSITION, RUN, SHIFT, Lines
from solver.timetables.network.links import Links
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.spans import END, START
from solver.timetables.search.guides import Guide
from solver.timetables.search.labels import (
    BY_LABEL,
    BY_LINK,
    LABEL_COLUMNS,
    NEVER,
    NODE,
    NONE,
    PARENT,
    TIME,
    State,
    label_arrival,
    label_boarding,
    new_state,
)
from solver.timetables.search.seats import ride_seated, seat_riders

# The columns of a finish: the best arrival at a target with so many rides, and its last label and link.
RIDES, ARRIVAL, LAST_LABEL, LAST_LINK = range(4)


@kernel
def search(
    calls: Calls, lines: Lines, links: Links, origins: Array, targets: Array, start: int, deadline: int,
    most_rides: int, needs_ride: bool, guide: Guide,
) -> tuple[tuple[Array, Array], Array, Array, Array]:  # fmt: skip
    """Returns the times at each place and at each exit, the finishes at `targets`, the labels and the seats.

    Nothing that cannot beat the best finish is explored. With `needs_ride`, a walk alone is no journey.
    """
    state = new_state(lines, links, targets)
    for node in range(len(guide.exit_too_late)):
        state.alighted[node] = guide.exit_too_late[node]
    for entry in range(len(guide.entry_too_late)):
        state.reached[entry] = guide.entry_too_late[entry]
    labels = origin_labels(links, origins, start)
    first_label, label_count = 0, len(origins)
    finishes = np.empty((0, 4), np.int64)
    bound = deadline + 1
    rides = seat_count = 0
    while first_label < label_count:
        may_finish = rides > 0 or not needs_ride
        fresh_count, arrival, label, link = _follow_links(
            links, guide, state, labels, first_label, label_count, bound, may_finish
        )
        if label != NONE:
            bound = arrival
            finishes = with_finish(finishes, rides, arrival, label, link)
        if rides == most_rides:
            break
        fresh_count = _spread_over_spans(links, state, fresh_count)
        touched_count = _touch_lines(lines, state, fresh_count)
        if label_count + links.exit_count > len(labels):
            labels = np.concatenate((labels, np.empty_like(labels)))
        first_label = label_count
        seat_count, label_count = _ride(
            calls, lines, guide, state, touched_count, labels, label_count, seat_count, bound
        )
        rides += 1
        for place in state.fresh[:fresh_count]:
            state.is_fresh[place] = False
    return (state.reached, state.alighted), finishes, labels, state.seats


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
) -> tuple[int, int, int, int]:
    """Returns the number of fresh places, and the arrival, label and link of any finish before `bound`."""
    reached, came_by, is_target, is_fresh, fresh = state[:5]
    first_link, places, delays = links.first, links.place, links.delay
    fresh_count = 0
    last_label = last_link = NONE
    for label in range(first_label, label_count):
        node, alighted = labels[label, NODE], labels[label, TIME]
        if node < links.exit_count and alighted + guide.exit_ahead[node] >= bound:
            continue
        for link in range(first_link[node], first_link[node + 1]):
            time = alighted + delays[link]
            if time >= bound:
                break
            place = places[link]
            if time >= reached[place]:
                continue
            if place < links.entry_count and time + guide.entry_ahead[place] >= bound:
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
    if is_fresh[place]:
        return fresh_count
    is_fresh[place] = True
    fresh[fresh_count] = place
    return fresh_count + 1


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


@in_place
def _touch_lines(lines: Lines, state: State, fresh_count: int) -> int:
    """List the lines that can be boarded at a fresh entry, and return their number."""
    first_boarding, boardings = lines.first_boarding, lines.boardings
    from_position, touched = state.from_position, state.touched
    touched_count = 0
    for entry in state.fresh[:fresh_count]:
        if entry >= len(first_boarding) - 1:  # a span
            continue
        for boarding in range(first_boarding[entry], first_boarding[entry + 1]):
            line = boardings[boarding, LINE]
            if from_position[line] == NEVER:
                touched[touched_count] = line
                touched_count += 1
            from_position[line] = min(from_position[line], boardings[boarding, POSITION])
    return touched_count


@in_place
def _ride(
    calls: Calls, lines: Lines, guide: Guide, state: State, touched_count: int, labels: Array, label_count: int,
    seat_count: int, bound: int,
) -> tuple[int, int]:  # fmt: skip
    """Ride each touched line on the earliest run that can be caught so far. Returns the counts of seats and labels."""
    exits, entries, arrivals, departures = calls
    runs, reached = lines.runs, state.reached
    first_label, first_seat = label_count, seat_count
    for line in state.touched[:touched_count]:
        earliest, run = lines.first_run[line], lines.first_run[line + 1]
        pattern = runs[earliest, CALL]
        boarded = boarded_entry = NONE
        call = shift = 0
        for position in range(state.from_position[line], lines.length[line]):
            node = exits[pattern + position]
            if boarded != NONE and node != FORBIDDEN:
                time = shift + arrivals[call + position]
                if time < min(bound - guide.exit_ahead[node], state.alighted[node]):
                    label_count = label_arrival(state, labels, first_label, label_count, node, time, position)
                    label_boarding(state, labels, node, boarded_entry, runs[run, RUN], boarded, NONE)
                    bound = min(bound, time + guide.closing[node] + 1)  # the next round finds that finish
            entry = entries[pattern + position]
            if entry != FORBIDDEN and state.is_fresh[entry] and reached[entry] + guide.entry_ahead[entry] < bound:
                caught = first_catchable(departures, runs, earliest, run, position, reached[entry], boarded != NONE)
                if caught < run:
                    run, boarded, boarded_entry = caught, position, entry
                    call, shift = runs[run, CALL], runs[run, SHIFT]
        state.from_position[line] = NEVER
        if lines.first_onward[run] < lines.first_onward[state.boarded_from[line]]:
            seat_count = seat_riders(calls, lines, state, seat_count, line, run, boarded_entry, boarded, bound)
    return ride_seated(calls, lines, state, first_seat, seat_count, labels, first_label, label_count, bound)


@inlined
def first_catchable(
    departures: Array, runs: Array, start: int, stop: int, position: int, ready: int, is_near_stop: bool
) -> int:
    """The first of the runs before `stop` to leave `position` from `ready` on, or else `stop`.

    Once aboard, the answer is nearly always `stop` or just before it, so the search steps back from there.
    """
    step = 1 if is_near_stop else stop - start
    while start < stop:
        middle = max(stop - step, (start + stop) >> 1)
        if runs[middle, SHIFT] + departures[runs[middle, CALL] + position] >= ready:
            stop = middle
        else:
            start = middle + 1
        step = min(2 * step, stop)
    return stop
