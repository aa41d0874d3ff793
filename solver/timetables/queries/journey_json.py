"""Journeys as the API and the library show them: the types of that JSON, and its serialiser."""

from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from solver.runtime.options import EchoOf
from solver.runtime.schema import About, Notice, Time, ToldApartBy, listed_warnings
from solver.timetables.model.streets import CREDIT
from solver.timetables.options import JourneyOptions
from solver.timetables.queries import legs
from solver.timetables.queries.ends import name_of
from solver.timetables.queries.geometry import geometry_warnings, polyline, ride_geometry
from solver.timetables.queries.journey_ids import journey_id
from solver.timetables.queries.journey_plans import JourneyPlan
from solver.timetables.queries.trains import Trains, is_stop
from solver.timetables.queries.views import (
    Arrival,
    Call,
    CursorText,
    Leaving,
    LiveVersion,
    Place,
    Point,
    Train,
    _StationPair,
)
from solver.timetables.queries.walk_ways import Location
from solver.timetables.queries.zones import zone_of

_Leg = TypedDict("_Leg", {"from": Place, "to": Place})
_Walk = TypedDict("_Walk", {"from": Place | Point, "to": Place | Point})


class Transfer(TypedDict):
    """The change onto a ride."""

    needed: Annotated[int, About("The seconds that it takes.", 120)]
    available: Annotated[int, About("The seconds from the last train's arrival to this one's departure.", 300)]
    guaranteed: Annotated[bool, About("Whether the feed says that this train waits for the last.")]
    relies_on_waiting: Annotated[bool, About("Whether it works only if this train does wait.")]


class RideLeg(Leaving, Arrival, _Leg, Train):
    mode: Literal["ride"]
    transfer: Annotated[Transfer | None, About("Null for the first ride, and in `parts`.")]
    stops: Annotated[list[Call], About("Those at which it stops on the way.")]
    parts: Annotated[list["RideLeg"], About("Each trip's share, if the rider stays seated into another. Else empty.")]
    geometry: Annotated[str | None, About("With `geometry`, the way as an encoded polyline. Else null.")]


class WalkLeg(_Walk):
    mode: Literal["walk"]
    departure: Time
    arrival: Time
    distance: Annotated[int, About("Metres.", 180)]
    change: Annotated[bool, About("Whether it leads 0 m between twin stations, and so is only a change of trains.")]
    geometry: Annotated[str | None, About("With `geometry`, the way as an encoded polyline. Else null.")]
    credit: Annotated[str | None, About("To be shown with a walk that follows streets. Else null.", CREDIT)]


class Journey(TypedDict):
    id: Annotated[str, About("To ask later whether it still works: see `journeys/{journey_id}`.")]
    departure: Time
    arrival: Time
    duration: Annotated[int, About(example=3240)]
    transfers: Annotated[int, About(example=1)]
    legs: list[Annotated[RideLeg | WalkLeg, ToldApartBy("mode")]]
    arrives_first: Annotated[bool, About("True for the one listed journey that arrives first.")]
    quickest: Annotated[bool, About("True for the one listed journey that takes the least time.")]


class Journeys(_StationPair):
    journeys: list[Journey]
    walk: Annotated[Journey | None, About("The journey on foot alone, if there is one.")]
    earlier: CursorText
    later: CursorText
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(JourneyOptions, "ResolvedJourneyRules")]
    warnings: list[Notice]


def journeys_json(plan: JourneyPlan) -> Journeys:
    asked, options = plan.asked, plan.asked.options
    writer = JourneyWriter(plan)
    first, last = plan.stations_used
    option, where = ("depart_at", plan.origin) if options.arrive_by is None else ("arrive_by", plan.target)
    return {
        "from": name_of(asked.model, plan.origin, first),
        "to": name_of(asked.model, plan.target, last),
        "journeys": writer.journeys(),
        "walk": None if plan.walk is None else writer.journey(plan.walk),
        "earlier": plan.earlier,
        "later": plan.later,
        "live_version": asked.live.version,
        "options": options.echo() | {"via": list(options.via or ()) or None} | asked.local_echo(option, where.station),
        "warnings": listed_warnings([*plan.warnings, *(geometry_warnings(asked.model) if options.geometry else [])]),
    }


class JourneyWriter:
    def __init__(self, plan: JourneyPlan) -> None:
        options = plan.asked.options
        self._plan = plan
        self._model = plan.asked.model
        self._trains = Trains(self._model, plan.asked.live, options.lang, options.local_times)
        self._with_geometry = options.geometry

    def journeys(self) -> list[Journey]:
        journeys = list(map(self.journey, self._plan.journeys))
        if journeys:
            journeys[self._plan.first_to_arrive]["arrives_first"] = True
            journeys[self._plan.quickest]["quickest"] = True
        return journeys

    def journey(self, journey: legs.Journey) -> Journey:
        written = [
            self._ride(leg.parts, leg.transfer) if isinstance(leg, legs.Ride) else self._walk(leg)
            for leg in journey.legs
        ]
        return {
            "id": journey_id(self._plan, journey, [leg["run"] for leg in written if leg["mode"] == "ride"]),
            "departure": self._trains.text(journey.departure, self._place(journey.start)["timezone"]),
            "arrival": self._trains.text(journey.arrival, self._place(journey.end)["timezone"]),
            "duration": journey.duration,
            "transfers": max(0, journey.ride_count - 1),
            "legs": written,
            "arrives_first": False,
            "quickest": False,
        }

    def _ride(self, ride: list[legs.RidePart], transfer: legs.Transfer | None) -> RideLeg:
        leg = self._part(ride[0])
        if transfer is not None:
            leg["transfer"] = {
                "needed": transfer.needed,
                "available": transfer.available,
                "guaranteed": transfer.guaranteed,
                "relies_on_waiting": transfer.relies_on_waiting,
            }
        if len(ride) == 1:
            return leg
        parts = list(map(self._part, ride))
        _take_arrival(leg, parts[-1])
        leg["live"] = any(part["live"] for part in parts)
        alerts = self._trains.alerts_along([(run, boarded, left + 1) for run, boarded, left in ride])
        leg["alerts"], leg["alerts_left_out"] = alerts["alerts"], alerts["alerts_left_out"]
        leg["to"] = parts[-1]["to"].copy()
        leg["stops"] = list(filter(is_stop, self._calls_through(ride)[1:-1]))
        leg["parts"] = parts
        leg["geometry"] = self._geometry(ride)
        return leg

    def _calls_through(self, ride: list[legs.RidePart]) -> list[Call]:
        """Where one trip ends and the next begins at the same stop, that is one call."""
        calls: list[Call] = []
        for run, boarded, left in ride:
            first, *rest = self._trains.calls(run, boarded, left + 1)
            if calls and calls[-1]["stop"] == first["stop"]:
                last = calls.pop()
                _take_arrival(first, last)
                first["alights"] = last["alights"]
            calls += [first, *rest]
        return calls

    def _part(self, part: legs.RidePart) -> RideLeg:
        trains = self._trains
        run, boarded, left = part
        first, *between, last = trains.calls(run, boarded, left + 1)
        return {
            "mode": "ride",
            "departure": first["departure"],
            "arrival": last["arrival"],
            "from": trains.place(run, boarded),
            "to": trains.place(run, left),
            "planned_departure": first["planned_departure"],
            "planned_arrival": last["planned_arrival"],
            "departure_delay": first["departure_delay"],
            "arrival_delay": last["arrival_delay"],
            **trains.train(run, boarded, left + 1),
            "transfer": None,
            "stops": list(filter(is_stop, between)),
            "parts": [],
            "geometry": self._geometry([part]),
        }

    def _geometry(self, ride: list[legs.RidePart]) -> str | None:
        return ride_geometry(self._model, ride) if self._with_geometry else None

    def _walk(self, walk: legs.Walk) -> WalkLeg:
        start, end = self._place(walk.start), self._place(walk.end)
        return {
            "mode": "walk",
            "departure": self._trains.text(walk.departure, start["timezone"]),
            "arrival": self._trains.text(walk.arrival, end["timezone"]),
            "from": start,
            "to": end,
            "distance": walk.metres,
            "change": walk.is_transfer,
            "geometry": None if walk.line is None else polyline(walk.line),
            "credit": CREDIT if walk.follows_streets else None,
        }

    def _place(self, location: Location) -> Place | Point:
        if isinstance(location, int):
            return self._trains.places[location].copy()
        return {
            "station": None,
            "stop": None,
            "name": location.text,
            "platform": None,
            "planned_platform": None,
            "lat": location.lat,
            "lon": location.lon,
            "timezone": zone_of(self._model, location.nearest_station),
        }


def _take_arrival(into: Arrival, source: Arrival) -> None:
    into["arrival"] = source["arrival"]
    into["planned_arrival"] = source["planned_arrival"]
    into["arrival_delay"] = source["arrival_delay"]
