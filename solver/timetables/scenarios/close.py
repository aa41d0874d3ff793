"""The change `close`."""

from typing import Literal

import numpy as np
from pydantic import Field

from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, Change, Id, UnfitChangeError, stations_meant
from solver.timetables.scenarios.rebuilding import rebuilt


class CloseChange(Change):
    """Trains pass through these stations, and nobody boards or alights there."""

    type: Literal["close"]
    stations: list[Id] = Field(min_length=1, description="Each by its id or name.", examples=[["COP"]])

    def apply(self, model: TimetableModel) -> Applied:
        is_closed = np.zeros(model.station_count, np.bool_)
        for position, given in enumerate(self.stations):
            is_closed[stations_meant(model, given, f"stations[{position}]")] = True
        calls = model.calls
        passing = is_closed[model.station_of_stop][calls.stop] & (calls.boards | calls.alights)
        if not passing.any():
            raise UnfitChangeError("stations", "matches nothing, since no trip takes or leaves riders there")
        edited = model.tables.calls.with_columns(boards=calls.boards & ~passing, alights=calls.alights & ~passing)
        touched = np.logical_or.reduceat(passing, model.first_call[:-1])
        return Applied(rebuilt(model, model.tables._replace(calls=edited)), int(touched.sum()))
