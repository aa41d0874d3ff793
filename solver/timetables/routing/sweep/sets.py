"""Who is where during a sweep, and who has newly reached a target.

For sets that is noted in a ledger, and for levels in a table by minute.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.core.types.misc import NoneType
from numba.extending import overload

from solver.kernels.arrays import Bools, Int64s, Ints, UInt32s
from solver.kernels.bitsets import empty_sets, load, lowest_bit, store
from solver.kernels.compiled import inlined
from solver.kernels.ledger import Ledger, record_gain
from solver.kernels.levels import exceeding
from solver.timetables.network.events import Events
from solver.timetables.network.footpaths import Footpaths

NO_INSTANT_CONNECTIONS = 2**62
"""In place of the first of a second's instant connections, at the times when none is being ridden."""


class Sets(NamedTuple):
    ready: Ints  # a row for each exit, each run and then each place, so that all events are alike
    first_place: int
    ignored: Ints  # whose coming calls for nothing: at an exit nobody's, and on a run everybody's
    # For the connections of zero seconds, each of which is known by its first event.
    riders: Ints  # by connection of the current second
    last_connection: Int64s  # by row of `ready`: the last connection so far that is boarded from it
    connection_before: (
        Int64s  # by connection of the current second: the one before it that is boarded from the same row
    )
    grown: Int64s  # its length, and then a stack of rows that have grown since their connections were ridden
    is_grown: Bools
    barred: Ints | None = None  # by row of `ready`, who may not use it

    def for_levels(self) -> "Sets":
        """The same memory, from which kernels load levels instead of sets."""
        ready, ignored, riders = (sets.view(np.uint8) for sets in (self.ready, self.ignored, self.riders))
        return self._replace(ready=ready, ignored=ignored, riders=riders)


def new_sets(events: Events, footpaths: Footpaths) -> Sets:
    first_place = events.exit_count + events.run_count
    ignored = empty_sets(2)
    ignored[1] = ~ignored[0]
    row_count = first_place + footpaths.first_span + len(footpaths.spans)
    return Sets(
        ready=empty_sets(row_count),
        first_place=first_place,
        ignored=ignored,
        riders=empty_sets(events.most_instant_connections, zeroed=False),
        last_connection=np.full(row_count, -1, np.int64),
        connection_before=np.empty(events.most_instant_connections, np.int64),
        grown=np.zeros(row_count + 1, np.int64),
        is_grown=np.zeros(row_count, np.bool_),
    )


@inlined
def join(sets: Ints, row: int, people: int) -> None:
    store(sets, row, load(sets, row) | people)


def admitted(barred: Any, ready: Ints, into: int, source: int) -> int:
    """Those in the row `source` who may go on into another. A sweep without bans is compiled without the test."""
    return load(ready, source) if barred is None else _admitted_despite_bans(barred, ready, into, source)


def _admitted_despite_bans(barred: Any, ready: Ints, into: int, source: int) -> int:
    return load(ready, source) & ~(load(barred, into) | load(barred, source))


def _all_admitted(barred: Any, ready: Ints, into: int, source: int) -> int:
    return load(ready, source)


@overload(admitted, inline="always", strict=False)  # type: ignore[untyped-decorator]
def _choose_admitted(barred: Any, ready: Ints, into: int, source: int) -> Any:
    return _all_admitted if isinstance(barred, NoneType) else _admitted_despite_bans


@inlined
def note_growth(sets: Sets, row: int, first_connection: int) -> None:
    """Put a row on the stack, if a connection from `first_connection` on is boarded from it."""
    if sets.last_connection[row] >= first_connection and not sets.is_grown[row]:
        sets.is_grown[row] = True
        sets.grown[0] += 1
        sets.grown[sets.grown[0]] = row


@inlined
def take_grown(sets: Sets) -> int:
    row = sets.grown[sets.grown[0]]
    sets.grown[0] -= 1
    sets.is_grown[row] = False
    return int(row)


class Profiles(NamedTuple):
    arrivals: UInt32s  # by target, minute and lane: set only where that minute is the last to arrive so soon


Gains = Ledger | Profiles


def note_gain(gains: Any, target: int, seconds: int, had: int, has: int, ready: Ints, row: int) -> None:
    """The target's value, which is that `row` of `ready`, has grown from `had` to `has`."""
    record_gain(gains, target, seconds, has)


def _note_levels(gains: Any, target: int, seconds: int, had: int, has: int, ready: Ints, row: int) -> None:
    lanes = exceeding(has, had)
    while lanes:
        lane = lowest_bit(lanes)
        gains.arrivals[target, ready[row, lane] - 1, lane] = seconds
        lanes &= lanes - np.uint64(1)  # type: ignore[assignment]


@overload(note_gain, inline="always", strict=False)  # type: ignore[untyped-decorator]
def _choose(gains: Any, target: int, seconds: int, had: int, has: int, ready: Ints, row: int) -> Any:
    return _note_levels if gains.instance_class is Profiles else note_gain
