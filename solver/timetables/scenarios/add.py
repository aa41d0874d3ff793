"""The change `add`."""

from itertools import pairwise
from typing import Annotated, Any, Literal

import polars as pl
from pydantic import BeforeValidator, Field, field_validator

from solver.timetables.gtfs.trips import MODES, type_name
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.tables import Tables, make_tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, Id, Part, UnfitChangeError
from solver.timetables.scenarios.dates import every_date, with_services
from solver.timetables.scenarios.intervals import ChangeAtIntervals
from solver.timetables.scenarios.new_calls import NewCall, place_calls
from solver.timetables.scenarios.rebuilding import rebuilt
from solver.timetables.scenarios.repeating import unused_id, with_repeats, with_rows

MOST_CALLS = 1000
_MODE_NAMES = ", ".join(MODES)
_EXAMPLE_CALLS = [{"station": "DUN", "after": 0}, {"name": "Airport", "lat": 47.05, "lon": 7.55, "after": 420}]


def _mode(given: Any) -> Any:
    if type(given) is int:
        return type_name(given)
    if given not in MODES:
        raise ValueError(f"give a GTFS route_type, or one of {_MODE_NAMES}")
    return given


class NewRoute(Part):
    name: Id = Field(description="It is also the route's id, unless that is taken.", examples=["Airport link"])
    type: Annotated[str, BeforeValidator(_mode, json_schema_input_type=str | int)] = Field(
        "other", description=f"A GTFS route_type, or one of {_MODE_NAMES}.", examples=["tram"]
    )
    color: str | None = Field(None, pattern="^#?[0-9A-Fa-f]{6}$", examples=["#1F77B4"])

    @field_validator("name")
    @classmethod
    def _is_not_blank(cls, name: str) -> str:
        if not name.strip():
            raise ValueError("give the route a name")
        return name

    def row(self, model: TimetableModel) -> dict[str, Any]:
        model.limits.check("max_name_length", len(self.name), "characters in a route's name")
        ids = model.tables.routes["id"].to_list()
        unlabelled = (full_id.removeprefix(id_prefix(label)) for label in model.timing.labels for full_id in ids)
        return {
            "id": unused_id(self.name, {*ids, *unlabelled}),
            "name": self.name,
            "short_name": self.name,
            "type": self.type,
            "color": self.color and "#" + self.color.removeprefix("#").upper(),
            "agency": 0 if len(model.tables.agencies) == 1 else None,
        }


class AddChange(ChangeAtIntervals):
    """A new line on every date, by stations that exist or are new."""

    type: Literal["add"]
    route: NewRoute
    calls: list[NewCall] = Field(min_length=2, max_length=MOST_CALLS, examples=[_EXAMPLE_CALLS])
    both_ways: bool = Field(False, description="Whether runs also leave the other end, at the same times.")

    def apply(self, model: TimetableModel) -> Applied:
        for position, (before, call) in enumerate(pairwise(self.calls), 1):
            if call.after < before.after:
                message = "is less than that of the call before. It counts from the run's start"
                raise UnfitChangeError(f"calls[{position}].after", message)
        span = self.departures(model.timing)
        lead = self.calls[0].after
        departures = range(span.start + lead, span.stop + lead, span.step)
        tables, stops = place_calls(model, self.calls)
        route = self.route.row(model)
        calendar, (service,) = with_services(model.timing, [every_date(model.timing)])
        templates = self._templates(stops, route["id"], route=len(tables.routes), service=service)
        tables = with_repeats(model, with_rows(tables, routes=pl.DataFrame([route])), templates, departures)
        return Applied(rebuilt(model, tables, calendar), len(tables.trips) - model.trip_count)

    def _templates(self, stops: list[int], route_id: str, route: int, service: int) -> Tables:
        """A trip for each direction."""
        times = [call.after for call in self.calls]
        ways = {"out": (stops, times)}
        if self.both_ways:
            ways["back"] = stops[::-1], [times[-1] - time for time in reversed(times)]
        shared = {"train": self.route.name, "route": route, "service": service, "call_count": len(stops)}
        trips = [shared | {"id": f"{route_id}-{way}", "direction": direction} for direction, way in enumerate(ways)]
        calls = [
            {"stop": stop, "arrival": time, "departure": time, "boards": True, "alights": True, "sequence": sequence}
            for way in ways.values()
            for sequence, (stop, time) in enumerate(zip(*way, strict=True), 1)
        ]
        return make_tables({"trips": pl.DataFrame(trips), "calls": pl.DataFrame(calls)})
