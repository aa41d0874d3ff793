"""What all kinds of change share, and the routes, trips and stations that they name."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import polars as pl
from pydantic import BaseModel, ConfigDict, Field

from solver.files.envelopes import Id
from solver.kernels.arrays import Bools
from solver.runtime.errors import MAX_EXAMPLES, AmbiguousNameError, Notice, UnknownNameError, shown
from solver.timetables.model.feeds import ids_meant
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.room import Room


class UnfitChangeError(Exception):
    """A change does not fit the timetable. `field` is the part at fault, or None for the change as a whole."""

    def __init__(self, field: str | None, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message


class Applied(NamedTuple):
    model: TimetableModel
    trips_touched: int
    warnings: Sequence[Notice] = ()


class Part(BaseModel):
    """An unknown field is refused, so that a typo changes no answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Change(Part):
    @abstractmethod
    def apply(self, model: TimetableModel, room: Room) -> Applied:
        """The timetable with this change. Raises `UnfitChangeError`."""

    def as_given(self) -> dict[str, Any]:
        return self.model_dump(by_alias=True, exclude_unset=True)

    def identity(self) -> dict[str, Any]:
        """The same for all spellings of one change. Defaults are left out, so that a new field alters none."""
        fields = self.model_dump(by_alias=True, exclude_defaults=True)
        return fields | {name: sorted(set(fields[name])) for name in ("routes", "trips", "stations") if name in fields}


class ChangeOfTrips(Change):
    routes: list[Id] = Field([], description="Ids of routes, all of whose trips are meant.", examples=[["R2"]])
    trips: list[Id] = Field([], description="Ids of further trips.", examples=[[]])

    def chosen(self, model: TimetableModel) -> Bools:
        """By trip, whether it is meant."""
        if not self.routes and not self.trips:
            raise UnfitChangeError(None, "matches nothing. Give `routes` or `trips`")
        chosen: Bools = trips_of_routes(model, self.routes) | _with_ids(model, "trip", self.trips).to_numpy()
        if not chosen.any():
            raise UnfitChangeError("routes", "matches nothing, since these routes have no trips")
        return chosen


def trips_of_routes(model: TimetableModel, routes: Sequence[str]) -> Bools:
    """By trip, whether it is of one of these routes."""
    rows = _with_ids(model, "route", routes).arg_true().to_list()
    return model.tables.trips["route"].is_in(rows).to_numpy()


def stations_meant(model: TimetableModel, given: str, field: str) -> list[int]:
    try:
        return stations_of(model).find(given)
    except UnknownNameError as error:
        raise UnfitChangeError(field, _as_clause(str(error))) from error
    except AmbiguousNameError as error:
        raise UnfitChangeError(field, _as_clause(error.detail)) from error


def _with_ids(model: TimetableModel, noun: str, given: Sequence[str]) -> pl.Series:
    """By row, whether it has one of the ids. A connection list may have several trips of one id."""
    ids: pl.Series = getattr(model.tables, f"{noun}s")["id"]
    known = set(ids.to_list()) if given else set()
    full_ids = []
    for position, one in enumerate(given):
        meant = ids_meant(one, known, model.timing.labels)
        field = f"{noun}s[{position}]"
        if not meant:
            raise UnfitChangeError(field, f"there is no {noun} with the id {shown(one)}{_hint(model, noun, one)}")
        if len(meant) > 1:
            choices = ", ".join(map(shown, meant[:MAX_EXAMPLES]))
            raise UnfitChangeError(field, f"several feeds have the id {shown(one)}. Use one of {choices}")
        full_ids += meant
    return ids.is_in(full_ids).fill_null(False)


def _hint(model: TimetableModel, noun: str, given: str) -> str:
    routes = model.tables.routes
    if noun != "route":
        return ""
    if routes.is_empty():
        return ". A connection list has only trips"
    namesakes = routes["id"].filter(routes["name"] == given)[:MAX_EXAMPLES]
    return f". That is the name of {', '.join(map(shown, namesakes))}" if len(namesakes) else ""


def _as_clause(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:].removesuffix(".")
