"""The options of requests about runs, routes and the map of the network."""

import datetime
from dataclasses import dataclass
from typing import Annotated

from solver.options import Option, Options
from solver.timetables.options.travel import LanguageOption, LiveOption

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
    local_times: Annotated[bool, Option("Give each time its own stop's offset.")] = False


@dataclass(frozen=True, kw_only=True)
class RunListOptions(RunOptions):
    train: Annotated[str | None, Option("Only the trains of this number, such as 73 or ICE 73.")] = None
    route: _RouteOption = None
    date: Annotated[
        str | datetime.date | None,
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
