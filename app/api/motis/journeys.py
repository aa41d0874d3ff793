"""`plan`, `trip` and `refresh-itinerary`."""

from dataclasses import replace
from typing import Annotated

from fastapi import Request, Response
from pydantic import Field

from app.api.motis.answering import answer, motis_router
from app.api.motis.itineraries import Itineraries, MotisItinerary, Style
from app.api.motis.parameters import (
    COMMAS,
    USUAL_WALK,
    Modes,
    MotisQuery,
    RealtimeMode,
    RoutingQuery,
    Seconds,
    Version,
    is_point,
    without_level,
)
from app.api.motis.refreshing import refreshed
from app.api.motis.views import Ends, MotisPlace
from app.api.motis.writer import Writer
from solver.runtime.errors import InputError
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import LONGEST_WAIT, MOST_JOURNEYS, JourneyOptions
from solver.timetables.queries.ends import End
from solver.timetables.queries.journey_ids import journey_id
from solver.timetables.queries.journey_plans import JourneyPlan
from solver.timetables.queries.journeys import plan_journeys
from solver.timetables.queries.legs import Journey, Ride, RidePart
from solver.timetables.queries.runs import find_run
from solver.timetables.queries.whole_trains import WholeTrains

_OF_A_TRIP = "trip."  # what the id of an itinerary begins with if it is a whole train


class LegsQuery(MotisQuery):
    join_interlined_legs: bool = Field(True, description="One leg where the rider stays seated into another trip.")
    detailed_legs: bool = Field(True, description="Give each leg its line.")
    detailed_transfers: bool | None = Field(None, description="The same for changes. Default: `detailedLegs`.")
    with_scheduled_skipped_stops: bool = Field(False, description="Also list the stations that a train only passes.")

    @property
    def style(self) -> Style:
        transfers = self.detailed_legs if self.detailed_transfers is None else self.detailed_transfers
        return Style(self.join_interlined_legs, self.detailed_legs, transfers, self.with_scheduled_skipped_stops)


class TripQuery(LegsQuery):
    trip_id: str


class RefreshQuery(LegsQuery):
    itinerary_id: str


class PlanQuery(LegsQuery, RoutingQuery):
    from_place: str = Field(description="A stop's id, or `lat,lon`.")
    to_place: str
    radius: float | None = Field(None, ge=0, le=5000, description="Metres of a walk between coordinates and a stop.")
    via: Annotated[list[str], COMMAS] = Field([], description="Stations to pass, in order.")
    via_minimum_stay: Annotated[list[Annotated[int, Field(ge=0, le=LONGEST_WAIT // 60)]], COMMAS] = Field(
        [], description="Minutes."
    )
    direct_modes: Modes = Field(["WALK"], description="Only WALK gives any.")
    max_direct_time: Seconds | None = None
    fastest_direct_factor: float = Field(1, description="Above 1, journeys that are slower than the walk are listed.")
    timetable_view: bool = Field(True, description="If false, the best journey for each number of changes.")
    num_itineraries: int = Field(5, ge=0)
    max_itineraries: int = Field(MOST_JOURNEYS, ge=1)
    search_window: Seconds = 0
    page_cursor: str | None = None
    realtime_mode: RealtimeMode = "REALTIME"

    @property
    def largest_page(self) -> int:
        return min(self.max_itineraries, MOST_JOURNEYS)

    def options(self, model: TimetableModel, from_point: bool, to_point: bool) -> JourneyOptions:
        shared = self.search_options(model, from_point, to_point)
        if self.radius is not None:
            shared["access_radius"] = int(self.radius)
        shows_any_walk = "WALK" in self.direct_modes and self.max_direct_time is None
        return JourneyOptions(
            **shared,
            depart_at=None if self.arrive_by else self.time or None,
            arrive_by=self.time or "now" if self.arrive_by else None,
            count=min(max(1, self.num_itineraries), self.largest_page) if self.timetable_view else None,
            cursor=self.page_cursor or None,
            via=self.via or None,
            via_stay=self._via_stay(),
            hide_slower_than_walk=shows_any_walk and self.fastest_direct_factor <= 1,
            live=self.realtime_mode == "REALTIME",
            lang=self.lang,
            geometry=self.detailed_legs or bool(self.detailed_transfers),
        )

    def _via_stay(self) -> int:
        stays = {*[*self.via_minimum_stay, 0, 0][: len(self.via)]}
        if len(stays) > 1:
            raise InputError("One stay holds for every `via`. Give `viaMinimumStay` the same minutes for each.")
        return 60 * max(stays, default=0)


class MotisPlan(Ends):
    requestParameters: dict[str, str]
    debugOutput: dict[str, int]
    direct: list[MotisItinerary]
    itineraries: list[MotisItinerary]
    previousPageCursor: str
    nextPageCursor: str


router = motis_router()


@router.get("/{version}/plan", response_model=MotisPlan)
async def motis_plan(request: Request, timetable_id: str, version: Version, query: PlanQuery) -> Response:
    """A page of journeys."""
    uses_live = query.realtime_mode != "OFF"
    return await answer(request, timetable_id, lambda model, live: _plan(model, live, version, query), uses_live)


@router.get("/{version}/trip", response_model=MotisItinerary)
async def motis_trip(request: Request, timetable_id: str, version: Version, query: TripQuery) -> Response:
    """One train from end to end, with the trips that it comes from and goes on as."""
    return await answer(request, timetable_id, lambda model, live: _trip(model, live, version, query, query.trip_id))


@router.get("/{version}/refresh-itinerary", response_model=MotisItinerary)
async def motis_refresh_itinerary(
    request: Request, timetable_id: str, version: Version, query: RefreshQuery
) -> Response:
    """An itinerary as it now runs. If it no longer works, an alert on a leg says why."""

    def work(model: TimetableModel, live: Live) -> MotisItinerary:
        if query.itinerary_id.startswith(_OF_A_TRIP):
            return _trip(model, live, version, query, query.itinerary_id.removeprefix(_OF_A_TRIP))
        return refreshed(Writer(model, live, query.lang, version), query.style, query.itinerary_id)

    return await answer(request, timetable_id, work)


def _plan(model: TimetableModel, live: Live, version: str, query: PlanQuery) -> MotisPlan:
    plan = _search(model, live, query)
    writer = Writer(model, live, query.lang, version)
    itineraries = Itineraries(writer, query.style)
    # A mode may stand for more routes than an id can hold, and they only matter for alternatives, which are not shown.
    unfiltered = replace(plan, given=replace(plan.given, exclude_routes=None)) if plan.given.exclude_routes else plan

    def written(journey: Journey) -> MotisItinerary:
        shown = _annotated(journey, live) if query.realtime_mode == "REALTIME_ANNOTATION_ONLY" else journey
        return itineraries.of_journey(shown, journey_id(unfiltered, journey))

    def place(end: End, station: int, name: str) -> MotisPlace:
        return itineraries.place(end.point, name) if end.point else writer.station(station)

    first, last = plan.stations_used
    walks = [] if plan.walk is None or query.page_cursor or "WALK" not in query.direct_modes else [plan.walk]
    longest = query.max_direct_time
    at_the_end = query.page_cursor or ""  # it leads to an empty page again, where no cursor would lead to the first
    return {
        "requestParameters": {},
        "debugOutput": {},
        "from": place(plan.origin, first, "START"),
        "to": place(plan.target, last, "END"),
        "direct": [written(walk) for walk in walks if longest is None or walk.duration <= longest],
        "itineraries": [written(journey) for journey in plan.journeys if journey.ride_count],
        "previousPageCursor": plan.earlier or at_the_end,
        "nextPageCursor": plan.later or at_the_end,
    }


def _search(model: TimetableModel, live: Live, query: PlanQuery) -> JourneyPlan:
    """A page grows until it covers `searchWindow`."""
    origin, target = without_level(model, query.from_place), without_level(model, query.to_place)
    options = query.options(model, is_point(model, origin), is_point(model, target))
    plan = plan_journeys(model, origin, target, options, live)
    while options.count == len(plan.journeys) < query.largest_page and _lies_within(plan, query.search_window):
        options = replace(options, count=min(2 * len(plan.journeys), query.largest_page))
        plan = plan_journeys(model, origin, target, options, live)
    if plan.origin.point and plan.target.point and query.radius is None:
        _refuse_long_walks(plan, query)
    return plan


def _lies_within(plan: JourneyPlan, seconds: int) -> bool:
    by_arrival = plan.asked.options.arrive_by is not None
    times = (journey.arrival if by_arrival else journey.departure for journey in plan.journeys)
    return all(abs(time - plan.asked.time) < seconds for time in times)


def _refuse_long_walks(plan: JourneyPlan, query: PlanQuery) -> None:
    """A search has one bound for the walks at both ends, the longer. Its answer is right if it keeps the other too."""
    first, last = query.max_pre_transit_time, query.max_post_transit_time
    end, bound, other = (0, first, last) if last is None or (first is not None and first < last) else (-1, last, first)
    if bound is None or bound >= (USUAL_WALK if other is None else other):
        return
    walks = [journey.legs[end] for journey in plan.journeys if journey.ride_count]
    if any(walk.arrival - walk.departure > bound for walk in walks):
        raise InputError(
            "The best journeys need a longer walk at one end, and one bound holds for both ends. "
            "Give `maxPreTransitTime` and `maxPostTransitTime` the same seconds."
        )


def _annotated(journey: Journey, live: Live) -> Journey:
    """A journey of the plan, with the live data of its runs, unless that gives one other calls."""

    def updated(part: RidePart) -> RidePart:
        run = live.updated(part.run)
        return part._replace(run=run) if run.live and run.live.has_planned_calls else part

    legs = [leg._replace(parts=list(map(updated, leg.parts))) if isinstance(leg, Ride) else leg for leg in journey.legs]
    return journey._replace(legs=legs)


def _trip(model: TimetableModel, live: Live, version: str, query: LegsQuery, name: str) -> MotisItinerary:
    writer = Writer(model, live, query.lang, version)
    runs = WholeTrains(model, live, writer.trains).runs(find_run(model, name, live))
    parts = [RidePart(run, 0, writer.trains.call_count(run) - 1) for run in runs]
    if not query.with_scheduled_skipped_stops:
        parts[0] = parts[0]._replace(boarded=writer.trains.ends(runs[0])[0])
        parts[-1] = parts[-1]._replace(left=writer.trains.ends(runs[-1])[1])
    return Itineraries(writer, query.style).of_train(parts, _OF_A_TRIP + name)
