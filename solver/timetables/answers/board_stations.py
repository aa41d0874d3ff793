"""The stations whose trains a board lists."""

import numpy as np

from solver.errors import MAX_EXAMPLES, Notice, shown
from solver.timetables.model.stations import Stations, stations_of
from solver.timetables.model.timetable import TimetableModel


def board_stations(model: TimetableModel, name: str, radius: int | None) -> tuple[list[int], list[Notice]]:
    """Those that the name stands for and then those within `radius`, with a warning if that leaves out a twin."""
    stations = stations_of(model)
    named = stations.find(name)
    nearby = [] if radius is None else np.flatnonzero(stations.metres_from(named) <= radius).tolist()
    listed = list(dict.fromkeys(named + nearby))
    twins = {twin for station in named for twin in stations.with_twins(station)}
    left_out = [twin for twin in sorted(twins.difference(listed)) if stations.traffic.calls[twin]]
    return listed, [_twins_left_out(stations, named, left_out)] if left_out else []


def _twins_left_out(stations: Stations, named: list[int], twins: list[int]) -> Notice:
    metres = stations.metres_from(named)
    places = stations.places
    examples = [f"{places[twin]['name']} ({places[twin]['id']}), {metres[twin]:.0f} m away" for twin in twins]
    message = (
        f"The trains at {shown(places[twins[0]]['name'])}, a twin of this station, are left out. "
        f"Set `radius` to {metres[twins].max():.0f}, or ask for the station {stations.shared_id(twins[0])!r}."
    )
    return Notice("twin-left-out", message, len(twins), examples[:MAX_EXAMPLES])
