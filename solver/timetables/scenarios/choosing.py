"""The routes, trips and stations that a change names."""

from collections.abc import Sequence

import polars as pl
from pydantic import Field

from solver.kernels.compiled import Array
from solver.runtime.errors import MAX_EXAMPLES, AmbiguousNameError, UnknownNameError, shown
from solver.timetables.model.feeds import ids_meant
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Change, Id, UnfitChangeError


class ChangeOfTrips(Change):
    routes: list[Id] = Field([], description="Ids of routes, all of whose trips are meant.", examples=[["R2"]])
    trips: list[Id] = Field([], description="Ids of further trips.", examples=[[]])

    def chosen(self, model: TimetableModel) -> Array:
        """By trip, whether it is meant."""
        if not self.routes and not self.trips:
            raise UnfitChangeError(None, "matches nothing. Give `routes` or `trips`")
        chosen: Array = trips_of_routes(model, self.routes) | _with_ids(model, "trip", self.trips).to_numpy()
        if not chosen.any():
            raise UnfitChangeError("routes", "matches nothing, since these routes have no trips")
        return chosen


def trips_of_routes(model: TimetableModel, routes: Sequence[str]) -> Array:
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
