"""Stops, calls, trains and alerts in MOTIS's words."""

import time
from datetime import datetime
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple, cast

from app.api.motis.modes import route_modes
from app.api.motis.views import MotisAlert, MotisPlace, MotisRoute, MotisTimeRange, MotisTrip, Permission
from solver.kernels.arrays import Bools, Int64s
from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import ALIGHTS, BOARDS, NO_ROUTE, NO_TRIP, SKIPPED, STOP, UNPLANNED, LiveRun
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.queries.alerts import Alert, AlertPeriod
from solver.timetables.queries.trains import Trains
from solver.timetables.queries.views import Route

_PERMISSIONS: tuple[Permission, Permission] = "NOT_ALLOWED", "NORMAL"
_BYTES_PER_STOP = 900
NAMELESS = "?"  # clients take a leg without a name for a walk
# MOTIS's periods have both ends.
_EVER_SINCE, _FOR_EVER = "1970-01-01T00:00:00Z", "9998-12-31T00:00:00Z"


@lru_cache(maxsize=1 << 15)
def utc(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def utc_of(text: str | int) -> str:
    """A time from one of our own answers."""
    return utc(int(datetime.fromisoformat(str(text)).timestamp()))


def alert_of(alert: Alert) -> MotisAlert:
    written: MotisAlert = {
        "headerText": alert["header"] or "",
        "descriptionText": alert["description"] or "",
        "cause": (alert["cause"] or "unknown_cause").upper(),
        "effect": (alert["effect"] or "unknown_effect").upper(),
        "severityLevel": (alert["severity"] or "unknown_severity").upper(),
    }
    if alert["url"]:
        written["url"] = alert["url"]
    if alert["periods"]:
        written["impactPeriod"] = list(map(_time_range, alert["periods"]))
    if alert["communication_periods"]:
        written["communicationPeriod"] = list(map(_time_range, alert["communication_periods"]))
    return written


def _time_range(period: AlertPeriod) -> MotisTimeRange:
    start, end = period["start"], period["end"]
    return {"start": utc_of(start) if start else _EVER_SINCE, "end": utc_of(end) if end else _FOR_EVER}


class Writer:
    """For one answer. Positions along a run are as for `Trains`."""

    def __init__(self, model: TimetableModel, live: Live, lang: str | None, version: str) -> None:
        self.model, self.live = model, live
        self.trains = Trains(model, live, lang, local_times=False)
        self.lang = lang
        self._has_levels = version == "v5"
        self._facts = model.derived("MOTIS facts", lambda: _facts_of(model))
        key = "MOTIS places", lang if len(model.tables.translations) else None, version
        self._known = model.derived(key, lambda: _KnownPlaces(model))

    def point(self, name: str, lat: float | None, lon: float | None, zone: str | None) -> MotisPlace:
        """MOTIS's places always have coordinates, so those that are not known are 0."""
        place: MotisPlace = {"name": name, "lat": lat or 0.0, "lon": lon or 0.0, "vertexType": "NORMAL"}
        if zone:
            place["tz"] = zone
        if self._has_levels:
            place["level"] = 0.0
        return place

    def station(self, station: int) -> MotisPlace:
        stations = stations_of(self.model)
        own = stations.places[station]
        name = self.lang and stations.translations.text("station", station, "name", self.lang)
        place = self.point(name or own["name"], own["lat"], own["lon"], stations.timezones[station])
        place["stopId"], place["vertexType"] = own["id"], "TRANSIT"
        return place

    def stop(self, stop: int) -> MotisPlace:
        return self._stop(stop).copy()

    def stop_of(self, run: Run, position: int) -> int:
        if run.live is not None:
            return int(run.live.calls.item(position, STOP))
        return int(self.model.calls.stop.item(self.model.first_call.item(run.trip) + position))

    def call(self, run: Run, position: int) -> MotisPlace:
        if run.live is not None:
            return self._live_call(run.live, *run.live.calls[position].tolist())
        row = self.model.first_call.item(run.trip) + position
        return self._planned_call(run.shift, *[column.item(row) for column in self.model.calls])

    def calls(self, run: Run, start: int, end: int) -> list[MotisPlace]:
        """Those that are no stops too: see `is_stop`."""
        if run.live is not None:
            return [self._live_call(run.live, *call) for call in run.live.calls[start:end].tolist()]
        first = self.model.first_call.item(run.trip)
        columns = [column[first + start : first + end].tolist() for column in self.model.calls]
        return list(map(self._planned_call, repeat(run.shift), *columns))

    def trip(self, run: Run, start: int, end: int) -> MotisTrip:
        """What is on the front of a run as it leaves the position `start`, with the alerts as far as `end`."""
        trains, facts, live = self.trains, self._facts, run.live
        train = trains.train(run, start, end)
        route = train["route"]
        trip = cast(MotisTrip, self.route(live.route if live else facts.route.item(run.trip), route))
        trip |= {
            "tripId": train["run"],
            "tripShortName": train["train"] or "",
            "displayName": (route and route["short_name"]) or train["train"] or train["trip"] or NAMELESS,
            "headsign": train["headsign"],
            "directionId": "0",
            "tripFrom": self._end(run, side=0),
            "tripTo": self._end(run, side=-1),
            "realTime": train["live"],
            "cancelled": train["cancelled"],
        }
        takes_wheelchairs = live.vehicle.wheelchair if live else None
        if run.trip != NO_TRIP:
            trip["directionId"] = str(facts.direction.item(run.trip))
            if facts.knows_bikes.item(run.trip):
                trip["bikesAllowed"] = facts.bikes.item(run.trip)
            if takes_wheelchairs is None and facts.knows_wheelchair.item(run.trip):
                takes_wheelchairs = facts.wheelchair.item(run.trip)
        if takes_wheelchairs is not None:
            trip["wheelchairAccessible"] = "ACCESSIBLE" if takes_wheelchairs else "NOT_ACCESSIBLE"
        if train["alerts"]:
            trip["alerts"] = list(map(alert_of, train["alerts"]))
        return trip

    def route(self, row: int, names: Route | None) -> MotisRoute:
        """`names` is that route in the catalogue of the answer's language."""
        route = self._facts.routes[row].copy()
        if names is not None:
            route["routeShortName"] = names["short_name"] or ""
            route["routeLongName"] = names["long_name"] or ""
            route["agencyName"] = names["agency"] or ""
        return route

    def _end(self, run: Run, side: int) -> MotisPlace:
        """Its first stop that is not skipped, or with the side -1 its last."""
        call = self.call(run, self.trains.call_count(run) - 1 if side else 0)
        if "NORMAL" in (call["pickupType"], call["dropoffType"]) or (position := self.trains.end(run, side)) is None:
            return call
        return self.call(run, position)

    def _stop(self, stop: int) -> MotisPlace:
        if (place := self._known.stops.get(stop)) is None:
            own = self.trains.places[stop]
            place = self.point(own["name"], own["lat"], own["lon"], own["timezone"])
            place["stopId"], place["vertexType"] = own["stop"], "TRANSIT"
            if own["station"] != own["stop"]:
                place["parentId"] = own["station"]
            if own["platform"]:
                place["track"] = place["scheduledTrack"] = own["platform"]
            self._known.stops[stop] = place
        return place

    def _blank_call(self, stop: int) -> MotisPlace:
        """To be copied. It has all the keys already, since a dict is slow to grow."""
        place = self._known.calls[stop] = self._stop(stop) | {
            "arrival": "", "departure": "", "scheduledArrival": "", "scheduledDeparture": "",
            "pickupType": "NORMAL", "dropoffType": "NORMAL", "cancelled": False,
        }  # fmt: skip
        return place

    def _planned_call(
        self, shift: int, stop: int, arrival: int, departure: int, boards: int, alights: int
    ) -> MotisPlace:
        place = (self._known.calls.get(stop) or self._blank_call(stop)).copy()
        place["arrival"] = place["scheduledArrival"] = arrives = utc(shift + arrival)
        place["departure"] = place["scheduledDeparture"] = arrives if departure == arrival else utc(shift + departure)
        if not (boards and alights):
            place["pickupType"], place["dropoffType"] = _PERMISSIONS[boards], _PERMISSIONS[alights]
        return place

    def _live_call(self, run: LiveRun, stop: int, planned_stop: int, *rest: int) -> MotisPlace:
        *times, flags = rest
        arrival, departure, planned_arrival, planned_departure = times[:2] * 2 if flags & UNPLANNED else times
        is_off = (run.is_cancelled or bool(flags & SKIPPED)) and bool(flags & (BOARDS | ALIGHTS))
        place = (self._known.calls.get(stop) or self._blank_call(stop)).copy()
        place["arrival"], place["scheduledArrival"] = utc(run.shift + arrival), utc(run.shift + planned_arrival)
        place["departure"] = utc(run.shift + departure)
        place["scheduledDeparture"] = utc(run.shift + planned_departure)
        place["pickupType"] = _PERMISSIONS[bool(flags & BOARDS) and not is_off]
        place["dropoffType"] = _PERMISSIONS[bool(flags & ALIGHTS) and not is_off]
        place["cancelled"] = is_off
        if planned_stop != stop:
            place.pop("scheduledTrack", None)
            if platform := self.trains.places[planned_stop]["platform"]:
                place["scheduledTrack"] = platform
        return place


def is_stop(call: MotisPlace) -> bool:
    """A cancelled stop is still shown, but not a station that the train only passes."""
    return call["pickupType"] == "NORMAL" or call["dropoffType"] == "NORMAL" or call["cancelled"]


class _KnownPlaces:
    """By stop, those that answers have needed so far."""

    def __init__(self, model: TimetableModel) -> None:
        self.stops: dict[int, MotisPlace] = {}
        self.calls: dict[int, MotisPlace] = {}
        self.memory = _BYTES_PER_STOP * len(model.tables.stops)


class _Facts(NamedTuple):
    """What our own answers do not show. The arrays go by trip."""

    routes: list[MotisRoute]  # with one more at the end, for NO_ROUTE
    route: Int64s
    direction: Int64s
    knows_bikes: Bools
    bikes: Bools
    knows_wheelchair: Bools
    wheelchair: Bools


def _facts_of(model: TimetableModel) -> _Facts:
    blank: MotisRoute = {
        "mode": "OTHER", "routeId": "", "routeShortName": "", "routeLongName": "",
        "agencyId": "", "agencyName": "", "agencyUrl": "",
    }  # fmt: skip
    agencies = dict(enumerate(model.tables.agencies.select("id", "url").iter_rows()))
    routes = []
    for own, mode in zip(model.tables.routes.iter_rows(named=True), route_modes(model), strict=True):
        agency, url = agencies.get(own["agency"], (None, None))
        route: MotisRoute = {**blank, "mode": mode, "routeId": own["id"], "agencyId": agency or ""}
        route["agencyUrl"] = url or ""
        if own["type_code"] is not None:
            route["routeType"] = own["type_code"]
        if own["color"]:
            route["routeColor"] = own["color"].removeprefix("#").lower()
        if own["text_color"]:
            route["routeTextColor"] = own["text_color"].removeprefix("#").lower()
        routes.append(route)
    trips = model.tables.trips
    return _Facts(
        routes=[*routes, blank],
        route=trips["route"].fill_null(NO_ROUTE).to_numpy(),
        direction=trips["direction"].fill_null(0).to_numpy(),
        knows_bikes=trips["bikes"].is_not_null().to_numpy(),
        bikes=trips["bikes"].fill_null(False).to_numpy(),
        knows_wheelchair=trips["wheelchair"].is_not_null().to_numpy(),
        wheelchair=trips["wheelchair"].fill_null(False).to_numpy(),
    )
