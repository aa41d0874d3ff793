"""MOTIS's `stoptimes`: a board of departures, of arrivals, or of both."""

from typing import Annotated, Literal, NotRequired, cast

from fastapi import Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from app.api.motis.answering import answer, motis_router
from app.api.motis.modes import route_filter
from app.api.motis.parameters import Modes, RealtimeMode, Version
from app.api.motis.places import StopQuery
from app.api.motis.views import MotisPlace, MotisTrip, Permission
from app.api.motis.writer import Writer, is_stop
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError
from solver.runtime.schema import About
from solver.timetables.model.live_runs import PLANNED_STOP
from solver.timetables.model.timing import Run
from solver.timetables.options import MOST_ON_A_BOARD, BoardOptions
from solver.timetables.queries.stop_calls import LONGEST_WINDOW, Wanted, page_of_calls


class StopTimesQuery(StopQuery):
    time: str | None = Field(None, description="Default: now.")
    arrive_by: bool = Field(False, description="List arrivals.")
    both: bool = Field(False, description="List arrivals and departures.")
    direction: Literal["EARLIER", "LATER"] | None = Field(None, description="Default: EARLIER for arrivals.")
    n: int | None = Field(None, ge=0, le=MOST_ON_A_BOARD, description="List so many.", examples=[10])
    window: int | None = Field(None, ge=0, le=LONGEST_WINDOW, description="Seconds to list, if those are more.")
    mode: Modes = Field(["TRANSIT"])
    fetch_stops: bool = False
    page_cursor: str | None = None
    with_scheduled_skipped_stops: bool = False
    realtime_mode: RealtimeMode = "REALTIME"
    with_alerts: bool = True


class MotisStopTime(MotisTrip):
    place: MotisPlace
    pickupDropoffType: Permission
    tripCancelled: bool
    reservation: Literal["NONE"]
    source: str
    previousStops: NotRequired[list[MotisPlace]]
    nextStops: NotRequired[list[MotisPlace]]


class MotisStopTimes(TypedDict):
    stopTimes: list[MotisStopTime]
    place: MotisPlace
    previousPageCursor: Annotated[str, About("Empty at the service's end, as is the next.")]
    nextPageCursor: str


router = motis_router()


@router.get("/{version}/stoptimes", response_model=MotisStopTimes)
async def motis_stoptimes(request: Request, timetable_id: str, version: Version, query: StopTimesQuery) -> Response:
    """The trains that call at a stop, in order of time. Cancelled ones are marked so."""
    return await answer(
        request,
        timetable_id,
        lambda model, live: _board(Writer(model, live, query.lang, version), query),
        live=query.realtime_mode != "OFF",
    )


def _board(writer: Writer, query: StopTimesQuery) -> MotisStopTimes:
    place, stops = query.find(writer)
    if query.n is None and query.window is None:
        raise InputError("Give `n`, `window` or both.")
    if not query.n and query.window is None:  # clients look up a stop that way
        return {"stopTimes": [], "place": place, "previousPageCursor": "", "nextPageCursor": ""}
    wanted = Wanted(
        stops=stops,
        side="calls" if query.both else "arrivals" if query.arrive_by else "departures",
        backwards=query.direction == "EARLIER" if query.direction else query.arrive_by and not query.both,
        window=query.window,
        closed=query.with_scheduled_skipped_stops,
    )
    routes = route_filter(writer.model, query.mode)
    options = BoardOptions(
        depart_at=query.time,
        count=query.n or None,
        cursor=query.page_cursor or None,
        cancelled=True,
        live=query.realtime_mode == "REALTIME",
        modes=routes.modes,
        exclude_routes=routes.exclude_routes,
    )
    page = page_of_calls(writer.model, wanted, options, writer.live)
    return {
        "stopTimes": [_stop_time(writer, query, run, position) for run, position in page.items],
        "place": place,
        "previousPageCursor": page.earlier or "",
        "nextPageCursor": page.later or "",
    }


def _stop_time(writer: Writer, query: StopTimesQuery, run: Run, position: int) -> MotisStopTime:
    checkpoint()
    is_dropped = False
    if query.realtime_mode == "REALTIME_ANNOTATION_ONLY":
        run, position, is_dropped = _as_it_runs(writer, run, position)
    place, count = writer.call(run, position), writer.trains.call_count(run)
    if is_dropped:
        place["cancelled"], place["pickupType"], place["dropoffType"] = True, "NOT_ALLOWED", "NOT_ALLOWED"
    if position == 0:
        del place["arrival"], place["scheduledArrival"]
    if position == count - 1:
        del place["departure"], place["scheduledDeparture"]
    only_arrives = position == count - 1 or (position > 0 and place["pickupType"] != "NORMAL" == place["dropoffType"])
    is_arrival = only_arrives if query.both else query.arrive_by

    trip = writer.trip(run, position, position + 1)
    if (alerts := trip.pop("alerts", None)) and query.with_alerts:
        place["alerts"] = alerts
    # These two cannot be left out here, and what is not known is not promised.
    trip.setdefault("bikesAllowed", False)
    trip.setdefault("wheelchairAccessible", "NOT_ACCESSIBLE")
    written = cast(MotisStopTime, trip)
    written["place"], written["reservation"], written["source"] = place, "NONE", ""
    written["tripCancelled"], written["cancelled"] = trip["cancelled"], trip["cancelled"] or place["cancelled"]
    written["pickupDropoffType"] = place["dropoffType"] if is_arrival else place["pickupType"]
    if query.fetch_stops and is_arrival:
        written["previousStops"] = list(filter(is_stop, writer.calls(run, 0, position)))
    elif query.fetch_stops:
        written["nextStops"] = list(filter(is_stop, writer.calls(run, position + 1, count)))
    return written


def _as_it_runs(writer: Writer, planned: Run, position: int) -> tuple[Run, int, bool]:
    """A planned call in the live data. If its run now takes a way without that station, the call is dropped."""
    run, model = writer.live.updated(planned), writer.model
    if run.live is None or run.live.has_planned_calls:
        return run, position, False
    station = model.station_of_stop[model.calls.stop[model.first_call[run.trip] + position]]
    (there,) = (model.station_of_stop[run.live.calls[:, PLANNED_STOP]] == station).nonzero()
    if not len(there):
        return planned, position, True
    time = writer.trains.departure(planned, position)
    return run, min(there.tolist(), key=lambda own: abs(writer.trains.departure(run, own) - time)), False
