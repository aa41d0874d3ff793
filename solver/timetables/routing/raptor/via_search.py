"""One search from one origin that has to pass some stations, in rounds of one ride each.

It gives what `raptor.search` gives. In its state and its labels, each stage has its own range of nodes and places.
"""

import numpy as np

from solver.kernels.compiled import Array, in_place, inlined, kernel
from solver.timetables.network.calls import Calls
from solver.timetables.network.footpaths import Links
from solver.timetables.network.patterns import Lines
from solver.timetables.network.spans import END, START
from solver.timetables.routing.raptor.labels import BY_LABEL, BY_LINK, NEVER, NODE, NONE, TIME, State
from solver.timetables.routing.raptor.search import mark_fresh, origin_labels, with_finish
from solver.timetables.routing.raptor.via_rides import (
    BOUND,
    FIRST_LABEL,
    LABELS,
    SEAT_STAGE,
    SEATS,
    Riding,
    board,
    ride_seats,
)
from solver.timetables.routing.raptor.vias import ViaNodes


@kernel
def search_via(
    calls: Calls, lines: Lines, links: Links, via: ViaNodes, origins: Array, targets: Array, start: int, deadline: int,
    most_rides: int,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """Returns the finishes at `targets`, the labels and the seats."""
    stages = via.via_count + 1
    place_count = links.first_span + len(links.spans)
    state, riding = _new_state(lines, links, stages, targets), _new_riding(lines, stages)
    counts = riding.counts
    counts[LABELS], counts[BOUND] = len(origins), deadline + 1
    labels = origin_labels(links, origins, start)
    finishes = np.empty((0, 4), np.int64)
    rides = 0
    while counts[FIRST_LABEL] < counts[LABELS]:
        fresh_count, label, link = _follow_links(links, via, state, labels, counts)
        if label != NONE:
            finishes = with_finish(finishes, rides, counts[BOUND], label, link)
        if rides == most_rides:
            break
        while counts[LABELS] + stages * links.exit_count > len(labels):
            labels = np.concatenate((labels, np.empty_like(labels)))
        counts[FIRST_LABEL], first_seat = counts[LABELS], counts[SEATS]
        for place in state.fresh[:fresh_count]:
            state.is_fresh[place] = False
            board(calls, lines, via, state, riding, labels, place // place_count, place % place_count, place)
        ride_seats(calls, lines, via, state, riding, labels, first_seat)
        rides += 1
    return finishes, labels, state.seats


@kernel
def _new_state(lines: Lines, links: Links, stages: int, targets: Array) -> State:
    places = stages * (links.first_span + len(links.spans))
    nodes = stages * (len(links.first) - 1)
    is_target = np.zeros(links.first_span, np.bool_)
    for target in targets:
        is_target[links.entry_count + target] = True
    by_line = np.empty(0, np.int64)  # `Riding` takes the place of those
    return State(
        np.full(places, NEVER, np.int64),
        np.empty((places, 2), np.int64),
        is_target,
        np.zeros(places, np.bool_),
        np.empty(places + 1, np.int64),
        np.full(nodes, NEVER, np.int64),
        np.full(nodes, NONE, np.int64),
        by_line,
        by_line,
        by_line,
        by_line,
        by_line,
        np.zeros(0, np.bool_),
        np.empty((stages * len(lines.onward), SEAT_STAGE + 1), np.int64),
    )


@kernel
def _new_riding(lines: Lines, stages: int) -> Riding:
    first_slot = np.zeros(len(lines.length) + 1, np.int64)
    for line in range(len(lines.length)):
        first_slot[line + 1] = first_slot[line] + lines.length[line]
    return Riding(
        first_slot,
        np.full((stages, first_slot[-1]), NEVER, np.int64),
        np.full((stages, first_slot[-1]), NEVER, np.int64),
        np.full((stages, len(lines.runs)), NEVER, np.int64),
        np.zeros((stages, len(lines.runs)), np.bool_),
        np.zeros(4, np.int64),
    )


@in_place
def _follow_links(links: Links, via: ViaNodes, state: State, labels: Array, counts: Array) -> tuple[int, int, int]:
    """Returns the number of fresh entries, and the label and link of any finish, which lowers the bound."""
    node_count = len(links.first) - 1
    fresh_count = 0
    last_label = last_link = NONE
    for label in range(counts[FIRST_LABEL], counts[LABELS]):
        stage, node = divmod(labels[label, NODE], node_count)
        alighted = labels[label, TIME]
        may_stay = via.stay > 0 and node < links.exit_count and via.of_exit[node] == stage
        for link in range(links.first[node], links.first[node + 1]):
            time = alighted + links.delay[link]
            if time >= counts[BOUND]:
                break
            if not links.entry_count <= links.place[link] < links.first_span:
                fresh_count = _reach(links, state, fresh_count, stage, label, link, time)
                if may_stay and via.of_stop[links.to_stop[link]] == stage:
                    time = max(time, alighted + via.stay)
                    fresh_count = _reach(links, state, fresh_count, stage + 1, label, link, time)
            elif stage == via.via_count and state.is_target[links.place[link]]:
                counts[BOUND], last_label, last_link = time, label, link
    return fresh_count, last_label, last_link


@inlined
def _reach(links: Links, state: State, fresh_count: int, stage: int, label: int, link: int, time: int) -> int:
    """Bring a time to the entry that a link leads to, or to all of its span. Returns the number of fresh entries."""
    first = links.place[link]
    end = first + 1
    if first >= links.first_span:
        first, end = links.spans[first - links.first_span, START], links.spans[first - links.first_span, END]
    offset = stage * (links.first_span + len(links.spans))
    for place in range(offset + first, offset + end):
        if time < state.reached[place]:
            state.reached[place] = time
            state.came_by[place, BY_LABEL], state.came_by[place, BY_LINK] = label, link
            fresh_count = mark_fresh(state.is_fresh, state.fresh, fresh_count, place)
    return fresh_count
