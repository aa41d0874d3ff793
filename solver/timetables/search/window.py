"""Travel times over a window of departure minutes, reduced to a percentile.

Minutes between which no train can be caught give the same arrivals, so one traveller, at the last of
them, stands for them all. A sweep takes the travellers of several sources and is reduced at once, so
memory grows with the window times the stations, never times the matrix.
"""

from collections.abc import Callable, Iterator

import numpy as np

from solver.bitsets import LANES
from solver.compiled import Array, kernel
from solver.matrix.cells import UNREACHED
from solver.matrix.problem import Progress
from solver.matrix.transposition import by_rows
from solver.timetables.network.lines import CALL, LINE, POSITION, SHIFT
from solver.timetables.network.links import Links
from solver.timetables.search.raptor import Network

_TILE = 128  # stations bisected together, in vector registers


def window_rows(
    sweep: Callable[[Array, Array], Array],
    network: Network,
    sources: Array,
    starts: Array,
    reach: int,
    percentile: int,
    progress: Progress,
) -> Array:
    links, rank = network.links, -(-percentile * len(starts) // 100)
    rows = np.empty((len(sources), links.station_count), np.uint32)
    source_of, minute = np.nonzero(_last_chances(network, sources.astype(np.int64), int(starts[0]), len(starts)))
    first = source_of.searchsorted(np.arange(len(sources) + 1))
    spans = np.diff(source_of * len(starts) + minute, prepend=-1).astype(np.uint32)  # the minutes that each stands for
    for row, stop in _groups(first):
        sweeps = [slice(at, min(at + LANES, first[stop])) for at in range(first[row], first[stop], LANES)]
        arrivals = np.vstack([by_rows(sweep(sources[source_of[part]], starts[minute[part]]).T) for part in sweeps])
        waits = np.concatenate([60 * (minute[part] - minute[part].min()) for part in sweeps]).astype(np.uint32)
        _select(
            arrivals, waits, spans[first[row] : first[stop]], first[row : stop + 1] - first[row], rank, rows[row:stop]
        )
        progress(stop / len(sources))
    _allow_walks(links, sources.astype(np.int64), rows)
    rows[rows > reach] = UNREACHED
    return rows


def _groups(first: Array) -> Iterator[tuple[int, int]]:
    """Ranges of sources whose travellers fill a sweep. One with more travellers than that is alone."""
    row = 0
    while row < len(first) - 1:
        stop = max(row + 1, int(first.searchsorted(first[row] + LANES, "right")) - 1)
        yield row, stop
        row = stop


@kernel
def _last_chances(network: Network, sources: Array, start: int, minutes: int) -> Array:
    """By source and minute: whether it is the last to catch some train, or the last of the window."""
    calls, lines, links = network
    chances = np.zeros((len(sources), minutes), np.bool_)
    for row in range(len(sources)):
        chances[row, minutes - 1] = True
        for link in range(
            links.first[links.exit_count + sources[row]], links.first[links.exit_count + sources[row] + 1]
        ):
            entry = links.place[link]
            if entry >= links.entry_count:
                continue
            for boarding in range(lines.first_boarding[entry], lines.first_boarding[entry + 1]):
                line, position = lines.boardings[boarding, LINE], lines.boardings[boarding, POSITION]
                for run in range(lines.first_run[line], lines.first_run[line + 1]):
                    leaves = lines.runs[run, SHIFT] + calls.departure[lines.runs[run, CALL] + position]
                    minute = (leaves - links.delay[link] - start) // 60
                    if 0 <= minute < minutes:
                        chances[row, minute] = True
    return chances


@kernel
def _allow_walks(links: Links, sources: Array, rows: Array) -> None:
    """A walk alone takes as long at any minute, so it caps every percentile."""
    for row in range(len(sources)):
        for link in range(
            links.first[links.exit_count + sources[row]], links.first[links.exit_count + sources[row] + 1]
        ):
            station = links.place[link] - links.entry_count
            if station >= 0:
                rows[row, station] = min(rows[row, station], np.uint32(links.delay[link]))


@kernel
def _select(arrivals: Array, waits: Array, spans: Array, first: Array, rank: int, rows: Array) -> None:
    """The `rank`-th least travel time of each source's minutes, found bit by bit: that has no branch to miss.

    The casts keep the arithmetic in 32 bits, where numba would widen it and halve the vectors.
    """
    least, found, counts = np.empty(_TILE, np.uint32), np.empty(_TILE, np.uint32), np.empty(_TILE, np.uint32)
    for row in range(len(rows)):
        for start in range(0, rows.shape[1], _TILE):
            size, latest = min(_TILE, rows.shape[1] - start), np.uint32(0)
            least[:], found[:] = UNREACHED, 0
            for lane in range(first[row], first[row + 1]):
                times, wait = arrivals[lane, start : start + size], waits[lane]
                for at in range(size):
                    times[at] = UNREACHED if times[at] == UNREACHED else np.uint32(times[at] - wait)
                    least[at] = min(least[at], times[at])
            for lane in range(first[row], first[row + 1]):
                times, longest_wait = arrivals[lane, start : start + size], np.uint32(60 * spans[lane])
                for at in range(size):  # from here on, times count from the station's least
                    reached = times[at] != UNREACHED
                    times[at] = np.uint32(times[at] - least[at]) if reached else UNREACHED
                    latest = max(latest, np.uint32(times[at] + longest_wait) if reached else np.uint32(0))
            bits = 0
            while latest >> bits:
                bits += 1
            for bit in range(bits - 1, -1, -1):
                step = np.uint32(1 << bit)
                counts[:] = 0
                for lane in range(first[row], first[row + 1]):
                    times, span = arrivals[lane, start : start + size], spans[lane]
                    for at in range(size):  # the minutes that take less than found + step
                        limit = np.uint32(found[at] + step)
                        slack = np.uint32(max(limit, times[at]) - times[at])
                        quicker = np.uint32(
                            np.uint32(min(slack, np.uint32(60 * span)) + np.uint32(59)) // np.uint32(60)
                        )
                        counts[at] = np.uint32(counts[at] + quicker)
                for at in range(size):
                    found[at] = np.uint32(found[at] + (step if counts[at] < rank else np.uint32(0)))
            for at in range(size):  # too few arrive if every bit was set, which is past `latest`
                rows[row, start + at] = UNREACHED if found[at] >= latest else np.uint32(least[at] + found[at])
