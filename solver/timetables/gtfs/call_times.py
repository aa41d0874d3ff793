"""Mending the times of each trip's calls, and finding the trips that cannot be mended."""

import numpy as np

from solver.kernels.compiled import Array, inlined, kernel
from solver.timetables.gtfs.values import LATEST_HOUR
from solver.timetables.model.clocks import DAY

BLANK = -1
SHORT, UNKNOWN_STOP, UNTIMED, BACKWARDS, HALF_TIMED, PAST_MIDNIGHT, SPACED, TRIMMED, ZEROS = (1 << n for n in range(9))
LEFT_OUT = SHORT | UNKNOWN_STOP | UNTIMED | BACKWARDS
WARNINGS = {
    SHORT: ("trip-too-short", "Trips with fewer than two calls were left out."),
    UNKNOWN_STOP: ("trip-with-unknown-stop", "Trips that name an unknown stop were left out."),
    UNTIMED: ("trip-without-end-times", "Trips with a time at fewer than two calls were left out."),
    BACKWARDS: ("trip-runs-backwards", "Trips whose times run backwards were left out."),
    HALF_TIMED: ("one-time-for-both", "In some trips, a call with only one of its two times uses it for both."),
    PAST_MIDNIGHT: ("crosses-midnight", "In some trips, times that fall back by over 12 hours were put a day later."),
    SPACED: ("times-interpolated", "In some trips, calls without a time were given one between their neighbours'."),
    TRIMMED: ("untimed-ends-dropped", "In some trips, calls before the first time or after the last were dropped."),
    ZEROS: ("zero-read-as-no-time", "In some trips, 00:00:00 was read as no time, as they would run backwards."),
}


@kernel
def mend_times(first: Array, stop: Array, arrival: Array, departure: Array) -> tuple[Array, Array]:
    """Mend times in place. Returns what was found in each trip, and which calls are kept."""
    findings = np.zeros(len(first) - 1, np.int64)
    kept = np.zeros(len(stop), np.bool_)
    for trip in range(len(findings)):
        start, end = first[trip], first[trip + 1]
        while start < end and arrival[start] == departure[start] == BLANK:
            start += 1
        while start < end and arrival[end - 1] == departure[end - 1] == BLANK:
            end -= 1
        listed = first[trip + 1] - first[trip]
        if end - start < 2:
            findings[trip] = SHORT if listed < 2 else UNTIMED
            continue
        found = TRIMMED if end - start < listed else 0
        found |= _mend_trip(arrival[start:end], departure[start:end])
        if stop[start:end].min() < 0:
            found |= UNKNOWN_STOP
        findings[trip] = found & LEFT_OUT or found
        kept[start:end] = found & LEFT_OUT == 0
    return findings, kept


@inlined
def _mend_trip(arrival: Array, departure: Array) -> int:
    found = _follow(arrival, departure, False)
    if found & BACKWARDS:
        for call in range(1, len(arrival)):
            if arrival[call] == 0 and (call < len(arrival) - 1 or departure[call] > 0):
                arrival[call] = BLANK
            if departure[call] == 0 and (call < len(arrival) - 1 or arrival[call] > 0):
                departure[call] = BLANK
        return ZEROS | _follow(arrival, departure, True)
    return _follow(arrival, departure, True) if found else 0


@kernel
def _follow(arrival: Array, departure: Array, mend: bool) -> int:
    """Go along one trip, whose first call has a time, and say what it needs."""
    found, before = 0, 0
    for call in range(len(arrival)):
        arrives, departs = arrival[call], departure[call]
        if arrives == departs == BLANK:
            found |= SPACED
            continue
        if arrives == BLANK or departs == BLANK:
            arrives = departs = max(arrives, departs)
            found |= HALF_TIMED
        while arrives < before - DAY // 2:
            arrives += DAY
            found |= PAST_MIDNIGHT
        while departs < arrives - DAY // 2:
            departs += DAY
            found |= PAST_MIDNIGHT
        if not before <= arrives <= departs < 2 * LATEST_HOUR * 3600:
            return BACKWARDS
        if mend:
            arrival[call], departure[call] = arrives, departs
        before = departs
    return found
