"""The options of each kind of request on a timetable. docs/reference.md is generated from them.

None stands for the default, which depends on the timetable. `queries/resolving.py` fills those in.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Annotated, Literal, NotRequired

from typing_extensions import TypedDict

from solver.runtime.options import Option, Options, Sources, Targets
from solver.runtime.schema import About, Time

Moment = str | int | datetime | timedelta

LONGEST_WAIT = 604_800
MOST_JOURNEYS = 50
MOST_JOB_TRANSFERS = 8
MOST_VIAS = 2
MOST_PERCENTILES = 20
WALK_SPEED = 1.2
DETOUR = 1.4

TIME_FORMS = "A timestamp, in local time if it has no offset; a clock time; or `now`."
CursorOption = Annotated[str | None, Option("`earlier` or `later` of a page, in place of a time.", echoed_as=None)]
LiveOption = Annotated[
    bool | None,
    # The version of the live data is in the key of a matrix, so this need not be.
    Option("Use the live data. Default: true for a query, and false for a job.", echoed_as=bool, shapes_rows=False),
]
LanguageOption = Annotated[str | None, Option("The language of names and alerts, such as de, if available.")]


LocalTimesOption = Annotated[
    bool, Option("Give each time its own stop's offset, and read a time without one where the journey starts or ends.")
]
GeometryOption = Annotated[bool, Option("Add each leg's way as an encoded polyline.")]


ONLY_IN_JOBS = ("origins", "destinations", "accessibility", "demand", "loads", "criticality")


Decay = Literal["step", "linear", "exponential", "logistic"]
Criticality = Literal["run", "route", "station"]


class Accessibility(TypedDict):
    """For each origin, the sums of `columns` over the destinations that it reaches within each of `cutoffs`."""

    columns: NotRequired[Annotated[list[str], About("Of the destinations; `count` is 1 for each.", ["jobs"])]]
    cutoffs: Annotated[list[int], About("Seconds.", [1800, 3600])]
    decay: NotRequired[Annotated[Decay, About("How a destination's weight falls around a cutoff. Default: step.")]]
    decay_width: NotRequired[
        Annotated[int, About("Seconds: a linear decay's length, or a logistic one's deviation. Default: 600.", 600)]
    ]


@dataclass(frozen=True, kw_only=True)
class NetworkOptions(Options):
    """Those that say when one sets out, and which trains, changes and walks one may use."""

    depart_at: Annotated[
        Moment | None,
        Option(
            f"When to set out. {TIME_FORMS} Default for GTFS: now, and for a matrix the morning of its busiest date.",
            written_as=str | int | None,
            echoed_as=Time | None,
        ),
    ] = None
    max_duration: Annotated[
        int | None,
        Option(
            "Seconds. A later arrival counts as unreachable. "
            f"Default for GTFS: twice the longest trip, in whole days. It may be at most {LONGEST_WAIT:,} there.",
            least=0,
        ),
    ] = None
    min_transfer: Annotated[
        int | None,
        Option(
            "Seconds that a change takes if the feed gives none. Default for GTFS: 120, or 300 for main-line rail.",
            least=0,
        ),
    ] = None
    transfer_slack: Annotated[int, Option("Seconds that are added to every change.", least=0, most=86400)] = 0
    transfer_floor: Annotated[int, Option("Seconds that no change takes less than.", least=0, most=86400)] = 0
    walk_radius: Annotated[
        int | None,
        Option(
            "Metres of a walk that the feed does not list; 0 allows none. Default for GTFS: 250, or 400 with streets.",
            least=0,
            most=2000,
            echoed_as=int,
        ),
    ] = None
    live: LiveOption = None
    modes: Annotated[Sequence[str] | None, Option("Only routes of these types, such as rail.")] = None
    exclude_routes: Annotated[Sequence[str] | None, Option("Not the routes with these ids.")] = None
    wheelchair: Annotated[bool, Option("Avoid trips and stops that bar wheelchairs.")] = False
    bikes: Annotated[bool, Option("Avoid trips that take no bicycles.")] = False
    walk_speed: Annotated[float, Option("Metres a second on foot.", least=0.3, most=5)] = WALK_SPEED
    detour: Annotated[float, Option("A walk without streets is this times the straight line.", least=1, most=3)] = (
        DETOUR
    )


@dataclass(frozen=True, kw_only=True)
class SearchOptions(NetworkOptions):
    """Those that every query, board and job takes."""

    max_transfers: Annotated[
        int | None, Option(f"The most changes; in a job, up to {MOST_JOB_TRANSFERS}.", least=0)
    ] = None
    access_radius: Annotated[
        int | None,
        Option(
            "Metres of a walk between a point and a stop. Default: 1,000, or 1,400 with streets.",
            least=0,
            most=5000,
            echoed_as=int,
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class TravelOptions(SearchOptions):
    """Those that every query and board takes."""

    local_times: LocalTimesOption = True


@dataclass(frozen=True, kw_only=True)
class MatrixOptions(SearchOptions):
    window: Annotated[int | None, Option("Seconds, in which each minute is a departure.", least=1, most=86400)] = None
    percentile: Annotated[
        int | Sequence[int] | None,
        Option("Of the window's travel times, or several. Default: 50.", least=1, most=100, several=MOST_PERCENTILES),
    ] = None
    sources: Sources = None
    targets: Targets = None
    origins: Annotated[str | None, Option("The id of the points to start from. Default: the stations.")] = None
    destinations: Annotated[str | None, Option("The id of the points to go to. Default: the stations.")] = None
    accessibility: Annotated[Accessibility | None, Option("Sums for each origin, in place of a matrix.")] = None
    demand: Annotated[
        str | None, Option("The id of the travellers between the places. Default: 1 for each pair.", shapes_rows=False)
    ] = None
    loads: Annotated[bool, Option("Count the travellers on each train, in place of a matrix.")] = False
    criticality: Annotated[
        Criticality | None, Option("What is lost without each run, route or station, in place of a matrix.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class JourneyOptions(TravelOptions):
    arrive_by: Annotated[
        Moment | None,
        Option(f"When to be there. {TIME_FORMS}", written_as=str | int | None, echoed_as=Time | None),
    ] = None
    from_run: Annotated[str | None, Option("Start aboard this run, in place of at an origin.")] = None
    count: Annotated[int | None, Option("List so many, in order of departure.", least=1, most=MOST_JOURNEYS)] = None
    cursor: CursorOption = None
    lang: LanguageOption = None
    via: Annotated[Sequence[str] | None, Option(f"Up to {MOST_VIAS} stations to pass, in order.")] = None
    via_stay: Annotated[int, Option("Seconds to spend at each `via`.", least=0, most=LONGEST_WAIT)] = 0
    hide_slower_than_walk: Annotated[bool, Option("Leave out of a page what is no quicker than `walk`.")] = True
    geometry: GeometryOption = False


@dataclass(frozen=True, kw_only=True)
class CheckOptions(Options):
    """Those for checking a saved journey. Its id holds the ones that it was found with."""

    at: Annotated[
        Moment | None,
        Option("When the traveller asks. Default: now.", written_as=str | int | None, echoed_as=Time),
    ] = None
    live: LiveOption = None
    lang: LanguageOption = None
    geometry: GeometryOption = False
    local_times: LocalTimesOption = True


@dataclass(frozen=True, kw_only=True)
class AlertOptions(Options):
    at: Annotated[
        Moment | None,
        Option("List those that are active then. Default: now.", written_as=str | int | None, echoed_as=Time),
    ] = None
    route: Annotated[str | None, Option("Only those that concern this route, by its id.")] = None
    station: Annotated[str | None, Option("Only those that concern this station, by its id or name.")] = None
    lang: LanguageOption = None


MOST_ON_A_BOARD = 1000
WIDEST_RADIUS = 2000


@dataclass(frozen=True, kw_only=True)
class BoardOptions(TravelOptions):
    count: Annotated[int | None, Option("List so many. Default: 20.", least=1, most=MOST_ON_A_BOARD)] = None
    cursor: CursorOption = None
    lang: LanguageOption = None
    cancelled: Annotated[bool, Option("Also list cancelled runs and skipped calls, marked so.")] = False
    by_plan: Annotated[bool, Option("List each train at its planned time, however late it is.")] = False
    radius: Annotated[
        int | None, Option("Also list the stations within so many metres.", least=0, most=WIDEST_RADIUS)
    ] = None


MOST_RUNS = 1000
MOST_ROUTES = 10_000

_GeometryOption = Annotated[bool, Option("Give each `geometry`, as an encoded polyline.")]
_RouteOption = Annotated[str | None, Option("Only this route, by its id, or all that have this name.")]
_OffsetOption = Annotated[int, Option("Pass over so many.", least=0, most=2**31)]


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    live: LiveOption = None
    lang: LanguageOption = None
    geometry: _GeometryOption = False
    local_times: Annotated[bool, Option("Give each time its own stop's offset.")] = True


@dataclass(frozen=True, kw_only=True)
class RunListOptions(RunOptions):
    train: Annotated[str | None, Option("Only the trains of this number, such as 73 or ICE 73.")] = None
    route: _RouteOption = None
    date: Annotated[
        str | date | None,
        Option("The service date, such as 2030-05-06. Default: today.", written_as=str | None),
    ] = None
    limit: Annotated[int, Option("List at most so many.", least=0, most=MOST_RUNS)] = 100
    offset: _OffsetOption = 0


@dataclass(frozen=True, kw_only=True)
class RouteListOptions(Options):
    q: Annotated[str, Option("The start of any words of a route's names or its agency's.")] = ""
    limit: Annotated[int, Option("List at most so many.", least=0, most=MOST_ROUTES)] = 1000
    offset: _OffsetOption = 0
    lang: LanguageOption = None


@dataclass(frozen=True, kw_only=True)
class RouteOptions(Options):
    geometry: _GeometryOption = False
    lang: LanguageOption = None


@dataclass(frozen=True, kw_only=True)
class MapOptions(Options):
    route: _RouteOption = None
    tolerance: Annotated[int, Option("Metres by which a simplified line may stray.", least=1, most=100_000)] = 10
    lang: LanguageOption = None


@dataclass(frozen=True, kw_only=True)
class StationOptions(Options):
    routes: Annotated[bool, Option("List each station's routes. If false, `routes` is empty.")] = True
    lang: Annotated[str | None, Option("The language of names, such as de, where the feed has it.")] = None


@dataclass(frozen=True, kw_only=True)
class StationSearchOptions(StationOptions):
    near: Annotated[str | None, Option("lat,lon, as in 47.01,7.49: nearest first.")] = None
    merge: Annotated[bool, Option("Give twins one entry, whose id stands for them all.")] = True
