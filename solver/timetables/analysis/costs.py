"""Estimates of the time and memory that a matrix of travel times takes."""

from solver.kernels.bitsets import LANES
from solver.kernels.cells import CELL_BYTES
from solver.matrix.task import Cost, MatrixTask, block_bytes
from solver.runtime.arithmetic import ceil_div
from solver.timetables.model.timetable import TimetableModel, memory_of
from solver.timetables.network.events import building_bytes, connection_count, events_bytes
from solver.timetables.network.network import Network
from solver.timetables.routing.sweep.busy_window import MOST_PROFILE_BYTES, profile_bytes
from solver.timetables.routing.sweep.ride_bounds import travellers_in_a_sweep
from solver.timetables.walking.access import Egress

_CALL_BYTES = 64  # in the network's calls and patterns
_RUN_BYTES = 64  # in its patterns and in-seat transfers
_SET_BYTES = 96  # a set of travellers, with what the sweep notes beside it
_POINT_BYTES = 300  # with its name, its vector and its place in a tree
_PARTIES_AN_EXIT = 8  # that wait at one time
_SECONDS_TO_PREPARE_A_BYTE = 1e-8
_SECONDS_A_CONNECTION = 2e-8
_SECONDS_A_FOOTPATH = 5e-7  # which many parties follow in one sweep
_SECONDS_A_CELL = 2e-8
_SECONDS_A_WALK = 3e-10  # for one traveller
_SECONDS_A_SEARCH = 3e-4
_SECONDS_A_SEARCHED_FOOTPATH = 2e-8
_COUNT_BYTES = 24  # for each call of each run
_STUDY_BYTES = 16_000  # by source, for the changes or the departures that wait to be summed


def timetable_bytes(model: TimetableModel) -> int:
    """About the memory that a timetable takes once it is in use, without any network."""
    return 2 * memory_of(model.tables) + memory_of(model.streets) + 65536


def sweeping_cost(
    task: MatrixTask, model: TimetableModel, network: Network, minutes: int | None, most_rides: int | None
) -> Cost:
    """`minutes` counts the departures of a window, if there is one. This builds the network's runs and footpaths."""
    runs, footpaths = network.runs, network.footpaths
    trains = memory_of(runs) + _RUN_BYTES * len(runs.trip) + _CALL_BYTES * int(runs.call_bounds[-1])
    searched = trains + memory_of(footpaths)
    held = timetable_bytes(model) + searched + events_bytes(runs)

    sets = len(runs.trip) + footpaths.first_span + len(footpaths.spans) + (1 + _PARTIES_AN_EXIT) * footpaths.exit_count
    block = block_bytes(task) + _SET_BYTES * sets
    if minutes is not None:  # the ledger, and arrivals in both orders
        block += 4 * CELL_BYTES * max(LANES, minutes) * len(task.targets.names)
    # While a part is built, its drafts take about twice its size.
    working = max(block, 2 * searched, building_bytes(runs))

    travellers = len(task.sources) * (minutes or 1)
    a_sweep = connection_count(runs) * _SECONDS_A_CONNECTION + len(footpaths.place) * _SECONDS_A_FOOTPATH
    sweeping = ceil_div(travellers, travellers_in_a_sweep(most_rides)) * a_sweep
    writing = travellers * len(task.targets.names) * task.depth * _SECONDS_A_CELL
    return Cost(held * _SECONDS_TO_PREPARE_A_BYTE + sweeping + writing, held, working)


def study_cost(task: MatrixTask, network: Network, minutes: int, matrix: Cost) -> Cost:
    """What loads or criticality add to the cost of their `matrix`: a search from each origin, and sweeps or counts."""
    runs, footpaths = network.runs, network.station_footpaths
    a_search = len(footpaths.place) * _SECONDS_A_SEARCHED_FOOTPATH + _SECONDS_A_SEARCH
    seconds = len(task.sources) * minutes * a_search
    if task.study is not None and task.study.option == "criticality":
        seconds += matrix.seconds * len(runs.trip) ** 0.5
    return Cost(seconds, memory_of(footpaths), _COUNT_BYTES * int(runs.length.sum()) + _STUDY_BYTES * len(task.sources))


def points_cost(
    task: MatrixTask, model: TimetableModel, network: Network, minutes: int | None, egress: Egress | None
) -> Cost:
    """What points add to that."""
    held = _POINT_BYTES * (len(task.sources.names) + len(task.targets.names)) + memory_of(egress)
    at_stops = 3 * CELL_BYTES * LANES * len(model.tables.stops)
    if minutes is not None:
        at_stops += min(MOST_PROFILE_BYTES, profile_bytes(len(model.tables.stops), minutes))
    walks = 0 if egress is None else len(task.sources) * (minutes or 1) * len(egress.start)
    seconds = held * _SECONDS_TO_PREPARE_A_BYTE + walks * _SECONDS_A_WALK
    return Cost(seconds, held, at_stops + 2 * memory_of(network.footpaths))
