"""Building ahead of time what the first journey of a date would wait for."""

from datetime import date

from solver.runtime.errors import InputError
from solver.timetables.model.live import NO_LIVE
from solver.timetables.model.timetable import TimetableModel, memory_of
from solver.timetables.network.network import Network
from solver.timetables.options import JourneyOptions
from solver.timetables.queries.resolving import resolve

_CALL_BYTES = 64  # in the calls and patterns of both directions
_RUN_BYTES = 128


def network_for_journeys(model: TimetableModel, day: date | None) -> Network | None:
    """That of a journey which leaves on this date with the default options. None if the timetable refuses the date.

    day: None for a connection list.
    """
    try:
        asked = resolve(model, JourneyOptions(), NO_LIVE, None if day is None else f"{day}T12:00")
    except InputError:
        return None
    return asked.network(asked.time, asked.time + asked.reach)


def prepared_bytes(network: Network) -> int:
    """About the memory that `prepare_journeys` leaves in the memo."""
    runs = network.runs
    return memory_of(runs) + _RUN_BYTES * len(runs.trip) + _CALL_BYTES * int(runs.call_bounds[-1])


def prepare_journeys(network: Network) -> None:
    """A journey searches forwards for its arrival, and then backwards for its departure."""
    for direction in network, network.reversed():
        _ = direction.patterns, direction.footpaths
    _ = network.guarantees, network.least_times
