"""The shapes that several answers share: routes, places, calls and trains."""

from typing import Annotated

from typing_extensions import TypedDict

from solver.runtime.schema import About, Time
from solver.timetables.queries.train_alerts import WithAlerts


class Route(TypedDict):
    id: Annotated[str, About(example="IC")]
    name: Annotated[str, About(example="IC")]
    type: Annotated[str | None, About(example="rail")]
    color: Annotated[str | None, About(example="#D62728")]
    short_name: Annotated[str | None, About(example="IC")]
    long_name: Annotated[str | None, About(example="Valley express")]
    text_color: Annotated[str | None, About("For text on `color`.", "#FFFFFF")]
    agency: Annotated[str | None, About("The operator's name.", "Lakeland Rail")]


StationId = Annotated[str, About(example="DUN")]
StationName = Annotated[str, About(example="Dunmere Junction")]
StopId = Annotated[str, About(example="DUN2")]
Platform = Annotated[str | None, About(example="2")]
PlannedTime = Annotated[Time | None, About("Null for a call that the timetable does not have.")]
Delay = Annotated[int | None, About("Seconds after the planned time. Null without a prediction.", 300)]
LiveVersion = Annotated[str | None, About("The version of the live data that was used, or null if none was.")]
CursorText = Annotated[str | None, About("Send it as `cursor`. Null on an empty page at the service's end.")]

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
    boards: Annotated[bool, About("Whether one may board here.")]
    alights: Annotated[bool, About("Whether one may alight here.")]


class Train(_Status, WithAlerts):
    trip: Annotated[str | None, About(example="N9")]
    run: Annotated[str, About("One trip on one date at one start time: see `runs/{run}`.")]
    train: Annotated[str | None, About(example="N 9")]
    headsign: Annotated[str, About(example="Northlight")]
    route: Route | None
