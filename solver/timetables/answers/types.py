"""The shapes of the answers about journeys and arrivals. The library returns these dicts, and the API sends them."""

from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from solver.options import EchoOf
from solver.schema import About, Notice, Time, ToldApartBy
from solver.timetables.answers.alert_types import AlertView
from solver.timetables.answers.route_types import Route
from solver.timetables.options.travel import JourneyOptions, TravelOptions

StationId = Annotated[str, About(example="DUN")]
StationName = Annotated[str, About(example="Dunmere Junction")]
StopId = Annotated[str, About(example="DUN2")]
Platform = Annotated[str | None, About(example="2")]
PlannedTime = Annotated[Time | None, About("Null for a call that the timetable does not have.")]
Delay = Annotated[int | None, About("Seconds after the planned time. Null without a prediction.", 300)]
LiveVersion = Annotated[str | None, About("The version of the live data that was used, or null if none was.")]
Cursor = Annotated[str | None, About("Send it as `cursor`. Null on an empty page at the service's end.")]

# `from` is a keyword, so it cannot be declared in a class.
_StationPair = TypedDict("_StationPair", {"from": StationId, "to": StationId})


class _Location(TypedDict):
    name: StationName
    platform: Platform
    planned_platform: Platform
    lat: float | None
    lon: float | None
    timezone: Annotated[str | None, About("The stop's own zone. Null in a connection list.", "Europe/Zurich")]


class Place(_Location):
    station: StationId
    stop: StopId


class Point(_Location):
    """An end of a journey that was given by its coordinates, which are also its name."""

    station: None
    stop: None


class Arrival(TypedDict):
    arrival: Time
    planned_arrival: PlannedTime
    arrival_delay: Delay


class Leaving(TypedDict):
    departure: Time
    planned_departure: PlannedTime
    departure_delay: Delay


class _Status(TypedDict):
    live: Annotated[bool, About("Whether an update applies to the run.")]
    cancelled: bool


class Call(Place, Arrival, Leaving, _Status):
    pass


class Train(_Status):
    trip: Annotated[str | None, About(example="N9")]
    run: Annotated[str, About("One trip on one date at one start time: see `runs/{run}`.")]
    train: Annotated[str | None, About(example="N 9")]
    headsign: Annotated[str, About(example="Northlight")]
    route: Route | None
    alerts: list[AlertView]


_Leg = TypedDict("_Leg", {"from": Place, "to": Place})
_Walk = TypedDict("_Walk", {"from": Place | Point, "to": Place | Point})


class RideLeg(Leaving, Arrival, _Leg, Train):
    mode: Literal["ride"]
    stops: Annotated[list[Call], About("Those passed on the way.")]
    parts: Annotated[list["RideLeg"], About("Each trip's share, if the rider stays seated into another. Else empty.")]
    geometry: Annotated[str | None, About("With `geometry`, the way as an encoded polyline. Else null.")]


class WalkLeg(_Walk):
    mode: Literal["walk"]
    departure: Time
    arrival: Time
    distance: Annotated[int, About("Metres.", 180)]
    change: Annotated[bool, About("Whether it leads 0 m between twin stations, and so is only a change of trains.")]


class Journey(TypedDict):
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
    earlier: Cursor
    later: Cursor
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(JourneyOptions, "ResolvedJourneyRules")]
    warnings: list[Notice]


class TravelAnswer(TypedDict):
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(TravelOptions, "ResolvedTravelRules")]
    warnings: list[Notice]
    job_id: Annotated[str | None, About("The job whose matrix served this, or null if it was worked out now.")]


class EarliestArrival(_StationPair, TravelAnswer):
    reachable: bool
    arrival: Time | None
    travel_time: Annotated[int | None, About("Seconds from `depart_at`.", 4320)]


class ReachableStation(TypedDict):
    to: StationId
    name: StationName
    lat: float | None
    lon: float | None
    timezone: str | None
    arrival: Time
    travel_time: Annotated[int, About("Seconds from `depart_at`.", 720)]


class ReachableStations(TravelAnswer):
    items: list[ReachableStation]
    total: int
