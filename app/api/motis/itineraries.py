"""Journeys as MOTIS's itineraries."""

from collections.abc import Sequence
from typing import NamedTuple, cast

from typing_extensions import TypedDict

from app.api.motis.lines import NO_LINE, ride_line, walk_line
from app.api.motis.views import Ends, MotisPlace, MotisPolyline, MotisTrip, UtcTime
from app.api.motis.writer import Writer, is_stop, utc
from solver.timetables.model.live_runs import ARRIVAL, DEPARTURE, FLAGS, PLANNED_ARRIVAL, PLANNED_DEPARTURE, UNPLANNED
from solver.timetables.model.timing import Run
from solver.timetables.queries.legs import Journey, Ride, RidePart, Walk
from solver.timetables.queries.walk_ways import Location
from solver.timetables.queries.zones import zone_of


class _Span(TypedDict):
    duration: int
    startTime: UtcTime
    endTime: UtcTime


class _Leg(Ends, _Span):
    scheduledStartTime: UtcTime
    scheduledEndTime: UtcTime
    scheduled: bool
    legGeometry: MotisPolyline


class MotisLeg(_Leg, MotisTrip, total=False):
    distance: float
    interlineWithPreviousLeg: bool
    intermediateStops: list[MotisPlace]


class MotisItinerary(_Span):
    id: str
    transfers: int
    legs: list[MotisLeg]


class Style(NamedTuple):
    """How much of a leg is shown."""

    joins_parts: bool
    has_lines: bool
    has_transfer_lines: bool
    has_passed_stations: bool


class Moment(NamedTuple):
    """When a ride begins or ends."""

    time: int
    delay: int = 0
    is_live: bool = False

    def after(self, seconds: int) -> "Moment":
        return Moment(self.time + seconds, self.delay, self.is_live)


class Itineraries:
    """For one answer."""

    def __init__(self, writer: Writer, style: Style) -> None:
        self._writer, self._style = writer, style

    def of_journey(self, journey: Journey, itinerary_id: str) -> MotisItinerary:
        """MOTIS has a walk between any two rides, even where the traveller stays on the platform."""
        rides = [leg for leg in journey.legs if isinstance(leg, Ride)]
        start = Moment(journey.departure)
        if rides:
            start = self._leaving(rides[0].parts[0]).after(journey.departure - rides[0].departure)
        legs: list[MotisLeg] = []
        moment = start
        for number, leg in enumerate(journey.legs):
            if isinstance(leg, Walk):
                is_transfer = 0 < number < len(journey.legs) - 1
                legs.append(self._walk(leg, moment, is_transfer))
                moment = moment.after(leg.arrival - leg.departure)
                continue
            if number and isinstance(before := journey.legs[number - 1], Ride):
                legs.append(self._change(before, leg, moment))
            legs += self._ride(leg.parts)
            moment = self._arriving(leg.parts[-1])
        return itinerary_of(itinerary_id, start.time, moment.time, max(0, len(rides) - 1), legs)

    def of_train(self, parts: Sequence[RidePart], itinerary_id: str) -> MotisItinerary:
        start, end = self._leaving(parts[0]), self._arriving(parts[-1])
        return itinerary_of(itinerary_id, start.time, end.time, 0, self._ride(parts))

    def place(self, location: Location, name_of_point: str) -> MotisPlace:
        """Clients put their own labels in the place of the names START and END."""
        writer = self._writer
        if isinstance(location, int):
            return writer.stop(location)
        return writer.point(name_of_point, location.lat, location.lon, zone_of(writer.model, location.nearest_station))

    def _ride(self, parts: Sequence[RidePart]) -> list[MotisLeg]:
        if self._style.joins_parts:
            return [self._leg(parts, is_interlined=False)]
        return [self._leg([part], is_interlined=number > 0) for number, part in enumerate(parts)]

    def _leg(self, parts: Sequence[RidePart], is_interlined: bool) -> MotisLeg:
        writer, style = self._writer, self._style
        first, *between, last = self._calls_through(parts)
        del first["arrival"], first["scheduledArrival"], last["departure"], last["scheduledDeparture"]
        trip, *others = (writer.trip(run, boarded, left + 1) for run, boarded, left in parts)
        for other in others:
            _join(trip, other)
        run = parts[0].run
        leg = cast(MotisLeg, trip)
        leg |= {
            "from": first,
            "to": last,
            "duration": self._arriving(parts[-1]).time - self._leaving(parts[0]).time,
            "startTime": first["departure"],
            "endTime": last["arrival"],
            "scheduledStartTime": first["scheduledDeparture"],
            "scheduledEndTime": last["scheduledArrival"],
            "scheduled": run.live is None or not run.live.is_extra,
            "interlineWithPreviousLeg": is_interlined,
            "intermediateStops": between if style.has_passed_stations else list(filter(is_stop, between)),
            "legGeometry": ride_line(writer.model, parts) if style.has_lines else NO_LINE,
        }
        return leg

    def _calls_through(self, parts: Sequence[RidePart]) -> list[MotisPlace]:
        """Where one trip ends and the next begins at the same stop, that is one call."""
        calls: list[MotisPlace] = []
        for run, boarded, left in parts:
            own = self._writer.calls(run, boarded, left + 1)
            if calls and calls[-1]["stopId"] == own[0]["stopId"]:
                last, first = calls.pop(), own[0]
                first["arrival"], first["scheduledArrival"] = last["arrival"], last["scheduledArrival"]
                first["dropoffType"] = last["dropoffType"]
            calls += own
        return calls

    def _walk(self, walk: Walk, start: Moment, is_transfer: bool) -> MotisLeg:
        has_line = self._style.has_transfer_lines if is_transfer else self._style.has_lines
        line = walk_line(walk.line.tolist()) if has_line and walk.line is not None else NO_LINE
        ends = self.place(walk.start, "START"), self.place(walk.end, "END")
        leg = plain_leg(*ends, start, walk.arrival - walk.departure, line)
        leg["distance"] = walk.metres
        return leg

    def _change(self, before: Ride, after: Ride, start: Moment) -> MotisLeg:
        """Within a station."""
        trains = self._writer.trains
        (one, _, left), (other, boarded, _) = before.parts[-1], after.parts[0]
        stops = self._writer.stop_of(one, left), self._writer.stop_of(other, boarded)
        points = [(place["lat"], place["lon"]) for place in map(trains.places.__getitem__, stops)]
        placed = [(lat, lon) for lat, lon in points if lat is not None and lon is not None]
        line = walk_line(placed) if self._style.has_transfer_lines and len(placed) == 2 else NO_LINE
        needed = after.transfer.needed if after.transfer else 0
        seconds = max(0, min(needed, self._leaving(after.parts[0]).time - start.time))
        return plain_leg(self._writer.stop(stops[0]), self._writer.stop(stops[1]), start, seconds, line)

    def _leaving(self, part: RidePart) -> Moment:
        time = self._writer.trains.departure(part.run, part.boarded)
        return Moment(time, _delay(part.run, part.boarded, DEPARTURE, PLANNED_DEPARTURE), part.run.live is not None)

    def _arriving(self, part: RidePart) -> Moment:
        time = self._writer.trains.arrival(part.run, part.left)
        return Moment(time, _delay(part.run, part.left, ARRIVAL, PLANNED_ARRIVAL), part.run.live is not None)


def _delay(run: Run, position: int, column: int, planned_column: int) -> int:
    if run.live is None or run.live.calls.item(position, FLAGS) & UNPLANNED:
        return 0
    return int(run.live.calls.item(position, column) - run.live.calls.item(position, planned_column))


def _join(trip: MotisTrip, onward: MotisTrip) -> None:
    trip["tripTo"] = onward["tripTo"]
    trip["realTime"] |= onward["realTime"]
    trip["cancelled"] |= onward["cancelled"]
    known = trip.get("alerts", [])
    if added := [alert for alert in onward.get("alerts", []) if alert not in known]:
        trip["alerts"] = known + added
    if onward.get("bikesAllowed") is False:
        trip["bikesAllowed"] = False
    if onward.get("wheelchairAccessible") == "NOT_ACCESSIBLE":
        trip["wheelchairAccessible"] = "NOT_ACCESSIBLE"


def plain_leg(origin: MotisPlace, target: MotisPlace, start: Moment, seconds: int, line: MotisPolyline) -> MotisLeg:
    """A walk. It is as late as the ride that it follows, or leads to."""
    time, delay, is_live = start
    origin["departure"], origin["scheduledDeparture"] = utc(time), utc(time - delay)
    target["arrival"], target["scheduledArrival"] = utc(time + seconds), utc(time + seconds - delay)
    return {
        "mode": "WALK",
        "from": origin,
        "to": target,
        "duration": seconds,
        "startTime": origin["departure"],
        "endTime": target["arrival"],
        "scheduledStartTime": origin["scheduledDeparture"],
        "scheduledEndTime": target["scheduledArrival"],
        "realTime": is_live,
        "scheduled": True,
        "legGeometry": line,
    }


def itinerary_of(itinerary_id: str, start: int, end: int, transfers: int, legs: list[MotisLeg]) -> MotisItinerary:
    return {
        "id": itinerary_id,
        "duration": end - start,
        "startTime": utc(start),
        "endTime": utc(end),
        "transfers": transfers,
        "legs": legs,
    }
