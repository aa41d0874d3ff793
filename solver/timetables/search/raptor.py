"""One search from one origin, in rounds of one ride each (RAPTOR, by Delling, Pajor and Werneck).

It gives the earliest arrival for each number of rides, so journeys never change trains for nothing, as
those read from a matrix's last edges would. Its time does not grow with how far ahead it may look.

A round follows the links of the last round's labels, and then rides every line that calls at an entry which
was thereby reached sooner. Each exit that a ride reaches sooner than before gets a label.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, in_place, inlined, kernel
from solver.timetables.network.calls import Calls
from solver.timetables.network.lines import CALL, LINE, POSITION, RUN, SHIFT, Lines
from solver.timetables.network.links import Links
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.spans import END, START

NEVER = 2**62
NONE = -1

# The columns of a label: when it reached which node, the label and link before the ride, the run, and the
# positions along it where the ride began and ended. An origin's label has only a time and a node.
TIME, NODE, PARENT, LINK, RIDDEN, BOARDED, LEFT = range(7)
_LABEL_COLUMNS = 7
# The columns of a finish: the best arrival at a target with so many rides, and its last label and link.
RIDES, ARRIVAL, LAST_LABEL, LAST_LINK = range(4)
_BY_LABEL, _BY_LINK = range(2)


class _State(NamedTuple):
    # By place.
    reached: Array
    came_by: Array  # _BY_LABEL and _BY_LINK
    is_target: Array
    is_fresh: Array  # reached sooner in this round
    fresh: Array  # a list of those
    # By exit.
    alighted: Array
    label_of: Array
    # By line.
    from_position: Array  # of its first fresh entry
    touched: Array  # a list of the lines that have one


@kernel
def search(
    calls: Calls, lines: Lines, links: Links, origins: Array, targets: Array, start: int, deadline: int,
    most_rides: int, needs_ride: bool,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """Returns the arrival at each target of the network, the finishes at `targets`, and the labels.

    Nothing later than the best finish is explored. With `needs_ride`, a walk alone is no journey.
    """
    state = _new_state(lines, links, targets)
    labels = _origin_labels(links, origins, start)
    first_label, label_count = 0, len(origins)
    finishes = np.empty((0, 4), np.int64)
    bound = deadline + 1
    rides = 0
    while first_label < label_count:
        may_finish = rides > 0 or not needs_ride
        fresh_count, arrival, label, link = _follow_links(
            links, state, labels, first_label, label_count, bound, may_finish
        )
        if label != NONE:
            bound = arrival
            finishes = _with_finish(finishes, rides, arrival, label, link)
        if rides == most_rides:
            break
        fresh_count = _spread_over_spans(links, state, fresh_count)
        touched_count = _touch_lines(lines, state, fresh_count)
        if label_count + links.exit_count > len(labels):
            labels = np.concatenate((labels, np.empty_like(labels)))
        first_label = label_count
        label_count = _ride(calls, lines, state, touched_count, labels, label_count, bound)
        rides += 1
        for place in state.fresh[:fresh_count]:
            state.is_fresh[place] = False
    return state.reached[links.entry_count : links.first_span], finishes, labels


@kernel
def _new_state(lines: Lines, links: Links, targets: Array) -> _State:
    place_count = links.first_span + len(links.spans)
    is_target = np.zeros(place_count, np.bool_)
    for target in targets:
        is_target[links.entry_count + target] = True
    return _State(
        np.full(place_count, NEVER, np.int64),
        np.empty((place_count, 2), np.int64),
        is_target,
        np.zeros(place_count, np.bool_),
        np.empty(place_count, np.int64),
        np.full(links.exit_count, NEVER, np.int64),
        np.full(links.exit_count, NONE, np.int64),
        np.full(len(lines.length), NEVER, np.int64),
        np.empty(len(lines.length), np.int64),
    )


@kernel
def _origin_labels(links: Links, origins: Array, start: int) -> Array:
    labels = np.empty((len(origins) + 2 * links.exit_count, _LABEL_COLUMNS), np.int64)
    for label in range(len(origins)):
        labels[label, TIME] = start
        labels[label, NODE] = links.exit_count + origins[label]
        labels[label, PARENT] = NONE
    return labels


@kernel
def _with_finish(finishes: Array, rides: int, arrival: int, label: int, link: int) -> Array:
    finish = np.empty((1, 4), np.int64)
    finish[0, RIDES], finish[0, ARRIVAL] = rides, arrival
    finish[0, LAST_LABEL], finish[0, LAST_LINK] = label, link
    return np.concatenate((finishes, finish))


@in_place
def _follow_links(
    links: Links, state: _State, labels: Array, first_label: int, label_count: int, bound: int, may_finish: bool
) -> tuple[int, int, int, int]:
    """Returns the number of fresh places, and the arrival, label and link of any finish before `bound`."""
    reached, came_by, is_target, is_fresh, fresh = state[:5]
    first_link, places, delays = links.first, links.place, links.delay
    fresh_count = 0
    last_label = last_link = NONE
    for label in range(first_label, label_count):
        node, alighted = labels[label, NODE], labels[label, TIME]
        for link in range(first_link[node], first_link[node + 1]):
            time = alighted + delays[link]
            if time >= bound:
                break
            place = places[link]
            if time >= reached[place]:
                continue
            if not links.entry_count <= place < links.first_span:
                reached[place] = time
                came_by[place, _BY_LABEL], came_by[place, _BY_LINK] = label, link
                fresh_count = _mark_fresh(is_fresh, fresh, fresh_count, place)
            elif may_finish:
                reached[place] = time
                if is_target[place]:
                    bound, last_label, last_link = time, label, link
    return fresh_count, bound, last_label, last_link


@inlined
def _mark_fresh(is_fresh: Array, fresh: Array, fresh_count: int, place: int) -> int:
    if is_fresh[place]:
        return fresh_count
    is_fresh[place] = True
    fresh[fresh_count] = place
    return fresh_count + 1


@in_place
def _spread_over_spans(links: Links, state: _State, fresh_count: int) -> int:
    """Pass each fresh span's time on to its entries. Returns the new number of fresh places."""
    reached, came_by, _, is_fresh, fresh = state[:5]
    for place in fresh[: fresh_count if len(links.spans) else 0]:
        span = place - links.first_span
        if span < 0:
            continue
        for entry in range(links.spans[span, START], links.spans[span, END]):
            if reached[place] < reached[entry]:
                reached[entry] = reached[place]
                came_by[entry, _BY_LABEL] = came_by[place, _BY_LABEL]
                came_by[entry, _BY_LINK] = came_by[place, _BY_LINK]
                fresh_count = _mark_fresh(is_fresh, fresh, fresh_count, entry)
    return fresh_count


@in_place
def _touch_lines(lines: Lines, state: _State, fresh_count: int) -> int:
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
    calls: Calls, lines: Lines, state: _State, touched_count: int, labels: Array, label_count: int, bound: int
) -> int:
    """Go along each touched line on the earliest run that can be caught so far. Returns the new count of labels."""
    exits, entries, arrivals, departures = calls
    reached, came_by, _, is_fresh, _, alighted, label_of, from_position, touched = state
    runs = lines.runs
    first_label = label_count
    for line in touched[:touched_count]:
        earliest, run = lines.first_run[line], lines.first_run[line + 1]
        pattern = runs[earliest, CALL]
        boarded = NONE
        call = shift = 0
        for position in range(from_position[line], lines.length[line]):
            node = exits[pattern + position]
            if boarded != NONE and node != FORBIDDEN and shift + arrivals[call + position] < min(bound, alighted[node]):
                alighted[node] = shift + arrivals[call + position]
                if label_of[node] < first_label:
                    label_of[node] = label_count
                    label_count += 1
                _note_arrival(labels, label_of[node], alighted[node], node, position)
                _note_boarding(labels, label_of[node], came_by, entries[pattern + boarded], runs[run, RUN], boarded)
            entry = entries[pattern + position]
            if entry != FORBIDDEN and is_fresh[entry] and reached[entry] < bound:
                caught = _first_catchable(departures, runs, earliest, run, position, reached[entry])
                if caught < run:
                    run, boarded = caught, position
                    call, shift = runs[run, CALL], runs[run, SHIFT]
        from_position[line] = NEVER
    return label_count


@inlined
def _note_arrival(labels: Array, label: int, time: int, node: int, left: int) -> None:
    labels[label, TIME] = time
    labels[label, NODE] = node
    labels[label, LEFT] = left


@inlined
def _note_boarding(labels: Array, label: int, came_by: Array, entry: int, run: int, boarded: int) -> None:
    labels[label, PARENT] = came_by[entry, _BY_LABEL]
    labels[label, LINK] = came_by[entry, _BY_LINK]
    labels[label, RIDDEN] = run
    labels[label, BOARDED] = boarded


@inlined
def _first_catchable(departures: Array, runs: Array, start: int, stop: int, position: int, ready: int) -> int:
    """The first of the runs before `stop` to leave `position` from `ready` on, or else `stop`."""
    # Once aboard, the run just before is nearly always gone, so it is tried first.
    middle = stop - 1
    while start < stop:
        if runs[middle, SHIFT] + departures[runs[middle, CALL] + position] >= ready:
            stop = middle
        else:
            start = middle + 1
        middle = (start + stop) >> 1
    return stop
