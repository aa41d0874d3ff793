"""One search from one origin, in rounds of one ride each (RAPTOR, by Delling, Pajor and Werneck).

It gives the earliest arrival for each number of rides, so journeys never change trains for nothing, as
those read from a matrix's last edges would. Its time does not grow with how far ahead it may look.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array, inlined, kernel
from solver.timetables.network.calls import Calls
from solver.timetables.network.lines import CALL, LINE, POSITION, RUN, SHIFT, Lines
from solver.timetables.network.links import Links
from solver.timetables.network.nodes import FORBIDDEN

NEVER = 2**62
NONE = -1
# Columns of a label: a ride, and how its entry was reached. The origin's label has only a time and a node.
TIME, NODE, PARENT, LINK, RIDDEN, BOARDED, LEFT = range(7)
# Columns of a finish: the best arrival at a target with so many rides, and its last label and link.
RIDES, ARRIVAL, LAST_LABEL, LAST_LINK = range(4)


class Network(NamedTuple):
    calls: Calls
    lines: Lines
    links: Links


@kernel
def search(
    network: Network, origins: Array, targets: Array, start: int, deadline: int, most_rides: int, needs_ride: bool
) -> tuple[Array, Array, Array]:
    """Returns arrivals by station, finishes and labels. With targets, nothing later than them is explored."""
    calls, lines, links = network
    entry_count = links.entry_count
    reached = np.full(entry_count + len(links.first) - 1 - links.exit_count, NEVER, np.int64)
    is_target = np.zeros(len(reached), np.bool_)
    for target in targets:
        is_target[entry_count + target] = True
    came_by = np.empty((entry_count, 2), np.int64)  # label, link
    is_fresh, fresh = np.zeros(entry_count, np.bool_), np.empty(entry_count, np.int64)
    alighted, label_of = np.full(links.exit_count, NEVER, np.int64), np.full(links.exit_count, NONE, np.int64)
    labels = np.empty((len(origins) + 2 * links.exit_count, 7), np.int64)
    for label in range(len(origins)):
        labels[label, TIME], labels[label, NODE] = start, links.exit_count + origins[label]
        labels[label, PARENT] = NONE
    from_position, touched = np.full(len(lines.length), NEVER, np.int64), np.empty(len(lines.length), np.int64)
    finishes = [(0, 0, 0, 0)][:0]
    first_label, label_count, bound, rides = 0, len(origins), deadline + 1, 0
    while first_label < label_count:
        fresh_count, finish = 0, (rides, NEVER, NONE, NONE)
        for label in range(first_label, label_count):
            for link in range(links.first[labels[label, NODE]], links.first[labels[label, NODE] + 1]):
                time, place = labels[label, TIME] + links.delay[link], links.place[link]
                if time >= bound:
                    break
                if time >= reached[place] or (place >= entry_count and needs_ride and rides == 0):
                    continue
                reached[place] = time
                if is_target[place]:
                    bound, finish = time, (rides, time, label, np.int64(link))  # type: ignore[assignment]
                elif place < entry_count:
                    came_by[place, 0], came_by[place, 1] = label, link
                    if not is_fresh[place]:
                        is_fresh[place], fresh[fresh_count] = True, place
                        fresh_count += 1
        if finish[ARRIVAL] != NEVER:
            finishes.append(finish)
        if rides == most_rides:
            break
        if label_count + links.exit_count > len(labels):
            labels = np.concatenate((labels, np.empty_like(labels)))
        touched_count = _lines_through(lines, fresh[:fresh_count], from_position, touched)
        first_label, rides = label_count, rides + 1
        label_count = _ride(
            calls, lines, touched[:touched_count], from_position, reached, is_fresh, came_by,
            alighted, label_of, labels, label_count, bound,
        )  # fmt: skip
        for entry in fresh[:fresh_count]:
            is_fresh[entry] = False
    table = np.empty((len(finishes), 4), np.int64)
    for row in range(len(finishes)):
        for column in range(4):
            table[row, column] = finishes[row][column]
    return reached[entry_count:], table, labels


@kernel
def _lines_through(lines: Lines, entries: Array, from_position: Array, touched: Array) -> int:
    count = 0
    for entry in entries:
        for at in range(lines.first_boarding[entry], lines.first_boarding[entry + 1]):
            line = lines.boardings[at, LINE]
            if from_position[line] == NEVER:
                touched[count] = line
                count += 1
            from_position[line] = min(from_position[line], lines.boardings[at, POSITION])
    return count


@kernel
def _ride(
    calls: Calls, lines: Lines, touched: Array, from_position: Array, reached: Array, is_fresh: Array, came_by: Array,
    alighted: Array, label_of: Array, labels: Array, label_count: int, bound: int,
) -> int:  # fmt: skip
    """Go along each line on the earliest run that can be caught so far. Returns the new count of labels."""
    exits, entries, arrivals, departures = calls
    runs, first_label = lines.runs, label_count
    for line in touched:
        first, run = lines.first_run[line], lines.first_run[line + 1]
        pattern, boarded_at, boarded_entry, call, shift = runs[first, CALL], NONE, NONE, 0, 0
        for position in range(from_position[line], lines.length[line]):
            node, entry = exits[pattern + position], entries[pattern + position]
            if boarded_at != NONE and node != FORBIDDEN:
                time = shift + arrivals[call + position]
                if time < min(bound, alighted[node]):
                    if label_of[node] < first_label:
                        label_of[node] = label_count
                        label_count += 1
                    label = label_of[node]
                    alighted[node] = labels[label, TIME] = time
                    labels[label, NODE], labels[label, RIDDEN] = node, runs[run, RUN]
                    labels[label, PARENT], labels[label, LINK] = came_by[boarded_entry, 0], came_by[boarded_entry, 1]
                    labels[label, BOARDED], labels[label, LEFT] = call + boarded_at, call + position
            if entry != FORBIDDEN and is_fresh[entry] and reached[entry] < bound:
                earliest = _first_catchable(departures, runs, first, run, position, reached[entry])
                if earliest < run:
                    run, boarded_at, boarded_entry = earliest, position, entry
                    call, shift = runs[run, CALL], runs[run, SHIFT]
        from_position[line] = NEVER
    return label_count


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
