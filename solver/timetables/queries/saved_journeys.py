"""Checking a journey by its id, and finding ways on from wherever a broken one has left its traveller."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from solver.runtime.errors import Notice, UnknownNameError
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import CheckOptions, JourneyOptions
from solver.timetables.queries.ends import End, find_end
from solver.timetables.queries.journey_ids import SavedEnd, SavedJourney, read_journey_id
from solver.timetables.queries.journey_plans import JourneyPlan, Planner, unpaged
from solver.timetables.queries.journey_problems import Problem, Trial
from solver.timetables.queries.journeys import plan_between
from solver.timetables.queries.legs import Ride
from solver.timetables.queries.resolving import Resolved, resolve_at, time_or_now
from solver.timetables.queries.run_calls import stops_of
from solver.timetables.queries.saved_rides import FoundRide, find_ride
from solver.timetables.queries.trains import Trains
from solver.timetables.queries.under_way import last_stop_left, plan_aboard, plan_from_change
from solver.timetables.routing.raptor.itineraries import Itinerary, Part, departure_of

_SOON = 6 * 3600  # who asks longer than this before leaving wants another way for that time, and not for now


@dataclass(frozen=True)
class CheckedJourney:
    at: int
    options: CheckOptions
    plan: JourneyPlan  # with the journey as it now runs, or with none if it cannot be laid out
    problem: Problem | None
    problem_leg: int
    alternatives: JourneyPlan | None
    warnings: list[Notice]


def check_journey(
    model: TimetableModel, journey_id: str, options: CheckOptions, live: Live = NO_LIVE
) -> CheckedJourney:
    saved = read_journey_id(journey_id)
    options = replace(options, live=options.live is not False)
    live = live if options.live else NO_LIVE
    given = _options_of(model, saved, options)
    start = _find_end(model, saved.origin or [saved.rides[0].from_station])
    end = _find_end(model, saved.target)
    first, last = live.widened(model.timing.running_period)
    departure = min(max(saved.departure, first), last)  # a new edition may not reach back so far
    at = time_or_now(model, options, "at", start.station, otherwise=departure)
    found = [find_ride(model, live, ride) for ride in saved.rides]
    asked = resolve_at(model, given, live, departure)
    planner = Planner(asked, given, start, end, _span(asked, found), saved.gets_off)
    trial = Trial(planner, saved, found, at)
    plan = planner.as_they_are(unpaged([trial.itinerary] if trial.itinerary else [], given))
    if trial.problem is None:
        return CheckedJourney(at, options, plan, None, 0, None, [*plan.warnings, *trial.warnings])
    alternatives = _Detour(planner, given, saved, found, trial, trial.problem).plan_from(at)
    leg = _leg_of(plan, saved, trial.problem.ride)
    warnings = list(dict.fromkeys([*plan.warnings, *trial.warnings, *alternatives.warnings]))
    return CheckedJourney(at, options, plan, trial.problem, leg, alternatives, warnings)


def _options_of(model: TimetableModel, saved: SavedJourney, options: CheckOptions) -> JourneyOptions:
    """Without the routes and stations that a new edition has dropped."""
    kept = dict(saved.options)
    kept["exclude_routes"] = list(filter(ids_of(model, "routes").matches, kept.get("exclude_routes", ()))) or None
    kept["via"] = [name for name in kept.get("via", ()) if _is_station(model, name)]
    return _with_via(JourneyOptions.among(options.as_dict() | kept), kept["via"])


def _with_via(options: JourneyOptions, via: Sequence[str]) -> JourneyOptions:
    return replace(options, via=via) if via else replace(options, via=None, via_stay=0)


def _is_station(model: TimetableModel, name: str) -> bool:
    try:
        return bool(stations_of(model).find(name))
    except UnknownNameError:
        return False


def _find_end(model: TimetableModel, saved: SavedEnd) -> End:
    if isinstance(saved, str):
        return find_end(model, saved)
    stations = [station for station in map(ids_of(model, "stations").exact, saved) if station is not None]
    if not stations:
        raise UnknownNameError("station", saved[0])
    return End(stations, stations[0])


def _span(asked: Resolved[JourneyOptions], found: Sequence[FoundRide | None]) -> tuple[int, int]:
    """That of the search which found the journey, as far as one can tell, so that its network serves again."""
    trains = Trains(asked.model, NO_LIVE, None, local_times=False)
    rides = list(filter(None, found))
    moments = [trains.departure(run, boarded) for run, boarded, _ in rides if boarded is not None]
    moments += [trains.departure(run, boarded) for ride in rides for run, boarded, _ in ride.parts[1:]]
    longest = asked.model.timing.longest_duration
    moments = [min(max(moment, asked.time - longest), asked.time + longest) for moment in moments]
    return min([asked.time, *moments]), max([asked.time + asked.reach, *moments])


def _leg_of(plan: JourneyPlan, saved: SavedJourney, ride: int) -> int:
    if plan.journeys and saved.rides:
        return [number for number, leg in enumerate(plan.journeys[0].legs) if isinstance(leg, Ride)][ride]
    return saved.rides[ride].leg if saved.rides else 0


class _Detour:
    """Follows a traveller who keeps to a journey until it fails, and plans from there."""

    def __init__(
        self,
        planner: Planner,
        given: JourneyOptions,
        saved: SavedJourney,
        found: Sequence[FoundRide | None],
        trial: Trial,
        problem: Problem,
    ) -> None:
        self._planner, self._given, self._saved, self._trial, self._problem = planner, given, saved, trial, problem
        self._model = planner.asked.model
        self._trains = Trains(self._model, NO_LIVE, None, local_times=False)
        self._taken = [ride for ride in found[: problem.ride + problem.is_boarded] if ride]

    def plan_from(self, at: int) -> JourneyPlan:
        for number, (run, boarded, parts) in enumerate(self._taken):
            leaves = self._trains.departure(run, boarded or 0)
            if at <= leaves and (number or self._saved.origin is not None):
                return self._before(number, at)
            if number == self._problem.ride or at <= self._trains.arrival(parts[-1].run, parts[-1].left):
                return self._aboard(number, max(at, leaves))
        return self._before(len(self._taken), at)

    def _before(self, number: int, at: int) -> JourneyPlan:
        """On the way to that ride."""
        trial, planner = self._trial, self._planner
        is_taken = number < min(len(self._taken), len(trial.steps))
        station = self._model.station_of_stop.item(trial.steps[number].to_stop) if is_taken else 0
        if number == 0:
            start, time = planner.start, planner.asked.time
            if is_taken:
                leaves = self._trains.departure(self._taken[0].run, self._taken[0].boarded or 0)
                time = min(time, leaves)
                if at > leaves - trial.steps[0].seconds:  # walking to the first train
                    start, at = End([station], station), leaves
            walk = trial.steps[0].seconds if trial.steps else 0
            return plan_between(*self._asked(at if at >= time - _SOON else time - walk, 0), start, planner.end)
        run, _, left = self._taken[number - 1].parts[-1]
        arrived = self._trains.arrival(run, left)
        passed = planner.router.vias_passed(Itinerary(0, 0, trial.rides[:number], trial.steps[: number + 1]))
        via = planner.router.via
        here = self._model.station_of_stop[stops_of(self._model, run)[left]]
        if via and via.stay and passed < len(via.stations) and here in via.stations[passed]:
            passed, at = passed + 1, max(at, arrived + via.stay)
        ready = (station, arrived + trial.steps[number].seconds) if is_taken else None
        return plan_from_change(*self._asked(at, passed), run, left, ready, planner.end)

    def _aboard(self, number: int, at: int) -> JourneyPlan:
        run, _, parts = self._taken[number]
        ridden = self._trial.rides[number] if number < len(self._trial.rides) else []
        so_far = 1 if parts else 0
        while so_far < len(ridden) and self._goes_on(ridden[so_far - 1], ridden[so_far], at):
            run, so_far = parts[so_far].run, so_far + 1
        rides, steps = self._trial.rides[:number], self._trial.steps[: number + 1]
        if ridden:
            rides.append(
                [*ridden[: so_far - 1], ridden[so_far - 1]._replace(left=last_stop_left(self._model, run, at))]
            )
        asked, given = self._asked(at, self._planner.router.vias_passed(Itinerary(0, 0, rides, steps)))
        if (plan := plan_aboard(asked, given, run, self._planner.end)) is not None:
            return plan
        return plan_from_change(asked, given, run, self._trains.end(run, -1) or 0, None, self._planner.end)

    def _goes_on(self, one: Part, other: Part, at: int) -> bool:
        """Whether the train has gone on as the other run by then."""
        network = self._planner.network
        return other.run in network.in_seat_transfers.after(one.run) and departure_of(network, other) < at

    def _asked(self, time: int, vias_passed: int) -> tuple[Resolved[JourneyOptions], JourneyOptions]:
        given = _with_via(self._given, (self._given.via or [])[vias_passed:])
        return resolve_at(self._model, given, self._planner.asked.live, time), given
