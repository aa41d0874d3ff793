"""A saved journey as an itinerary. MOTIS has no word for a broken one, so an alert on a leg says what is wrong."""

from app.api.motis.itineraries import Itineraries, Moment, MotisItinerary, MotisLeg, Style, itinerary_of, plain_leg
from app.api.motis.lines import NO_LINE
from app.api.motis.views import MotisAlert, MotisPlace
from app.api.motis.writer import NAMELESS, Writer
from solver.runtime.errors import InputError
from solver.timetables.model.ids import ids_of
from solver.timetables.options import CheckOptions
from solver.timetables.queries.journey_ids import SavedRide, read_journey_id
from solver.timetables.queries.legs import Ride
from solver.timetables.queries.saved_journeys import check_journey


def refreshed(writer: Writer, style: Style, journey_id: str) -> MotisItinerary:
    options = CheckOptions(lang=writer.lang, geometry=style.has_lines or style.has_transfer_lines)
    checked = check_journey(writer.model, journey_id, options, writer.live)
    problem = checked.problem
    if not checked.plan.journeys:
        assert problem is not None
        return _as_saved(writer, journey_id, problem.ride, problem.message)
    [journey] = checked.plan.journeys
    itinerary = Itineraries(writer, style).of_journey(journey, journey_id)
    boarded = [leg for leg in itinerary["legs"] if leg["mode"] != "WALK" and not leg["interlineWithPreviousLeg"]]
    if problem is not None:
        _warn(boarded[problem.ride], _alert(problem.message, is_broken=True))
    transfers = [leg.transfer for leg in journey.legs if isinstance(leg, Ride)]
    waiting = [leg for leg, transfer in zip(boarded, transfers, strict=True) if transfer and transfer.relies_on_waiting]
    for warning in checked.warnings:
        if warning.code == "relies-on-waiting":
            _warn((waiting or boarded)[0], _alert(warning.message, is_broken=False))
    return itinerary


def _as_saved(writer: Writer, journey_id: str, failing: int, message: str) -> MotisItinerary:
    """One that the timetable no longer has, from what its id holds. The ride that fails is shown as cancelled."""
    rides = read_journey_id(journey_id).rides
    if not rides:
        raise InputError(message)
    legs = [_saved_leg(writer, ride) for ride in rides]
    leg = legs[failing]
    leg["cancelled"] = leg["from"]["cancelled"] = leg["to"]["cancelled"] = True
    _warn(leg, _alert(message, is_broken=True))
    return itinerary_of(journey_id, rides[0].departure, rides[-1].arrival, len(rides) - 1, legs)


def _saved_leg(writer: Writer, ride: SavedRide) -> MotisLeg:
    ends = _station(writer, ride.from_station), _station(writer, ride.to_station)
    leg = plain_leg(*ends, Moment(ride.departure), ride.arrival - ride.departure, NO_LINE)
    leg |= {"mode": "OTHER", "tripId": ride.run, "displayName": ride.train or NAMELESS, "intermediateStops": []}
    return leg


def _station(writer: Writer, station_id: str) -> MotisPlace:
    station = ids_of(writer.model, "stations").exact(station_id)
    return writer.point(station_id, None, None, None) if station is None else writer.station(station)


def _alert(message: str, is_broken: bool) -> MotisAlert:
    return {"headerText": message, "descriptionText": "", "severityLevel": "SEVERE" if is_broken else "WARNING"}


def _warn(leg: MotisLeg, alert: MotisAlert) -> None:
    leg["alerts"] = [alert, *leg.get("alerts", [])]
