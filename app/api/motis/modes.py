"""MOTIS's modes, which tell more kinds of train apart than ours do."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from solver.timetables.gtfs.trips import MODES
from solver.timetables.model.timetable import TimetableModel

Mode = Literal[
    "WALK", "BIKE", "RENTAL", "CAR", "HGV", "CAR_PARKING", "CAR_DROPOFF", "ODM", "RIDE_SHARING", "FLEX",
    "DEBUG_BUS_ROUTE", "DEBUG_RAILWAY_ROUTE", "DEBUG_FERRY_ROUTE",
    "TRANSIT", "TRAM", "SUBWAY", "FERRY", "AIRPLANE", "BUS", "COACH", "RAIL", "HIGHSPEED_RAIL", "LONG_DISTANCE",
    "NIGHT_RAIL", "REGIONAL_FAST_RAIL", "REGIONAL_RAIL", "SUBURBAN", "FUNICULAR", "AERIAL_LIFT", "OTHER",
    "AREAL_LIFT", "METRO", "CABLE_CAR",
]  # fmt: skip

_BY_ROUTE_TYPE: dict[int, Mode] = {
    101: "HIGHSPEED_RAIL", 102: "LONG_DISTANCE", 103: "LONG_DISTANCE", 104: "LONG_DISTANCE", 105: "NIGHT_RAIL",
    109: "SUBURBAN", 114: "LONG_DISTANCE", 300: "SUBURBAN",
}  # fmt: skip
_BY_OUR_MODE: dict[str | None, Mode] = {
    "rail": "REGIONAL_RAIL", "subway": "SUBWAY", "monorail": "SUBWAY", "tram": "TRAM", "bus": "BUS",
    "trolleybus": "BUS", "coach": "COACH", "ferry": "FERRY", "air": "AIRPLANE", "taxi": "ODM",
    "cable_tram": "FUNICULAR", "funicular": "FUNICULAR", "aerial_lift": "AERIAL_LIFT",
}  # fmt: skip
_STANDS_FOR: dict[Mode, tuple[Mode, ...]] = {
    "RAIL": ("HIGHSPEED_RAIL", "LONG_DISTANCE", "NIGHT_RAIL", "REGIONAL_RAIL", "SUBURBAN", "SUBWAY"),
    "REGIONAL_FAST_RAIL": ("REGIONAL_RAIL",),
    "METRO": ("SUBURBAN",),
    "AREAL_LIFT": ("AERIAL_LIFT",),
    "CABLE_CAR": ("FUNICULAR",),
}


class RouteFilter(NamedTuple):
    """Our options of these names."""

    modes: list[str] | None = None
    exclude_routes: list[str] | None = None


def route_modes(model: TimetableModel) -> list[Mode]:
    """By route."""

    def build() -> list[Mode]:
        types = model.tables.routes.select("type_code", "type").iter_rows()
        return [_BY_ROUTE_TYPE.get(code) or _BY_OUR_MODE.get(ours, "OTHER") for code, ours in types]

    return model.derived("MOTIS modes", build)


def allows(wanted: Collection[Mode], mode: Mode) -> bool:
    """Whether a request's list of modes covers that of a route."""
    return any(each in ("TRANSIT", mode) or mode in _STANDS_FOR.get(each, ()) for each in wanted)


def route_filter(model: TimetableModel, wanted: Collection[Mode]) -> RouteFilter:
    """What leaves just the routes of these modes. Routes are named only where one of our modes is wanted in part."""
    if "TRANSIT" in wanted:
        return RouteFilter()
    modes = route_modes(model)
    barred = {mode for mode in set(modes) if not allows(wanted, mode)}
    if not barred and (modes or "OTHER" in wanted):
        return RouteFilter()
    routes = list(zip(model.tables.routes["id"].to_list(), model.tables.routes["type"].to_list(), modes, strict=True))
    wholly_barred = {ours for _, ours, _ in routes} - {ours for _, ours, mode in routes if mode not in barred}
    kept = [ours for ours in MODES if ours not in wholly_barred] or MODES  # an empty list would mean all
    return RouteFilter(kept, [route for route, ours, mode in routes if mode in barred and ours in kept] or None)
