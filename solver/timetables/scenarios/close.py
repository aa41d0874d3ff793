"""The change `close`."""

from typing import Literal

import numpy as np
from pydantic import Field

from solver.files.envelopes import Id
from solver.runtime.errors import MAX_EXAMPLES, Notice
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, Change, UnfitChangeError, stations_meant
from solver.timetables.scenarios.rebuilding import rebuilt
from solver.timetables.scenarios.room import Room


class CloseChange(Change):
    """Trains pass through these stations, and nobody boards or alights there."""

    type: Literal["close"]
    stations: list[Id] = Field(
        min_length=1, description="Each by its id, or by a name, which stands for all its twins.", examples=[["COP"]]
    )

    def apply(self, model: TimetableModel, room: Room) -> Applied:
        is_closed = np.zeros(model.station_count, np.bool_)
        for position, given in enumerate(self.stations):
            is_closed[stations_meant(model, given, f"stations[{position}]")] = True
        calls = model.calls
        is_there = is_closed[model.station_of_stop][calls.stop]
        if not is_there.any():
            raise UnfitChangeError("stations", "matches nothing, since no trip calls there")
        passing = is_there & (calls.boards | calls.alights)
        if not passing.any():  # no refusal, since an earlier change may have closed them as twins of another
            message = "A `close` changes nothing, since no trip takes or leaves riders there."
            return Applied(model, 0, [Notice("closed-already", message, examples=self.stations[:MAX_EXAMPLES])])
        edited = model.tables.calls.with_columns(boards=calls.boards & ~passing, alights=calls.alights & ~passing)
        touched = np.logical_or.reduceat(passing, model.first_call[:-1])
        return Applied(rebuilt(model, model.tables._replace(calls=edited)), int(touched.sum()))
