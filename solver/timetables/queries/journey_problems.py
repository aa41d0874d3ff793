"""Whether a saved journey can still be travelled, and if not, what goes wrong first."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from solver.runtime.errors import Notice
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live_runs import DEPARTURE_GIVEN, FLAGS
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timing import Run
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.queries.journey_ids import SavedJourney
from solver.timetables.queries.journey_plans import Planner
from solver.timetables.queries.legs import LONGEST_HOLD, RidePart, transfer_onto
from solver.timetables.queries.run_calls import stops_of
from solver.timetables.queries.saved_rides import FoundRide
from solver.timetables.queries.trains import Trains
from solver.timetables.routing.raptor.itineraries import (
    Itinerary,
    Part,
    Ride,
    Step,
    arrival_of,
    call_of,
    departure_of,
    nodes_of,
)

ProblemCode = Literal["missed-change", "cancelled", "stop-skipped", "no-longer-runs"]

_VEHICLES = {"bus": "Bus", "trolleybus": "Bus", "tram": "Tram", "ferry": "Ferry"}
_DOORS_CLOSED = 60  # seconds after a departure that live data gives, from which the train has surely left


class Problem(NamedTuple):
    code: ProblemCode
    message: str
    ride: int  # its number among the journey's rides
    is_boarded: bool = False  # the traveller gets onto that ride, and meets the problem there


class Trial:
    """Travels a saved journey through a network, ride by ride."""

    def __init__(self, planner: Planner, saved: SavedJourney, found: Sequence[FoundRide | None], at: int) -> None:
        asked = planner.asked
        self._model, self._network, self._router = asked.model, planner.network, planner.router
        self._trains = Trains(asked.model, asked.live, asked.options.lang, local_times=False)
        self._saved, self._at = saved, at
        self._held = 0  # seconds that the last train has waited for the traveller, and is then taken to be late
        self.problem: Problem | None = None
        self.warnings: list[Notice] = []
        self.rides: list[Ride] = []  # as far as they can be laid out, even past a problem
        self.steps: list[Step] = []
        is_whole = all(self._add(number, ride) for number, ride in enumerate(found)) and self._finish()
        self.itinerary = self._whole() if is_whole else None

    def _add(self, number: int, found: FoundRide | None) -> bool:
        saved = self._saved.rides[number]
        if found is None:
            train = f"Train {saved.train}" if saved.train else "The train"
            message = f"{train} from {self._station_name(saved.from_station)} is no longer in the timetable."
            return self._fail(Problem("no-longer-runs", message, number))
        run, boarded, parts = found
        if run.is_cancelled:
            where = self._station_name(saved.from_station)
            self._fail(Problem("cancelled", f"{self._train(run)} from {where} is cancelled.", number))
        if boarded is None:
            return self._fail(self._skips(run, self._station_name(saved.from_station), number, False))
        runs = [part.run for part in parts] or [run]
        indices = [index for index in map(self._index_of, runs) if index is not None]
        if len(indices) < len(runs):
            where = self._name(run, boarded)
            message = f"{self._train(run)} from {where} no longer meets the options of the journey."
            return self._fail(Problem("no-longer-runs", message, number))
        if not parts:
            return self._fail(self._skips(run, self._station_name(saved.to_station), number, True))
        ride = [Part(index, *part[1:]) for index, part in zip(indices, parts, strict=True)]
        if not self._board(number, ride, parts[0]):
            return False
        self._stay_seated(number, ride, parts)
        if self._exit(ride[-1]) == FORBIDDEN:
            self._fail(self._skips(parts[-1].run, self._name(parts[-1].run, parts[-1].left), number, True))
        return True

    def _board(self, number: int, ride: Ride, part: RidePart) -> bool:
        network, stop = self._network, stops_of(self._model, part.run).item(part.boarded)
        entry = network.calls.entry.item(call_of(network, ride[0].run, part.boarded))
        station = self._name(part.run, part.boarded)
        is_aboard = number == 0 and self._saved.origin is None
        if entry == FORBIDDEN and not is_aboard:
            self._fail(self._skips(part.run, station, number, False))
        step: Step | None = Step(stop, stop, 0)
        if number:
            before = self.rides[-1][-1]
            node, entry = nodes_of(network, before, Step(self._stop_left(before), stop, 0), ride[0])
            step = self._router.step_between([node], [entry])
        elif not is_aboard:
            step = self._router.step_between(self._router.origin_nodes, [stop if entry == FORBIDDEN else entry])
        if step is None:
            message = f"{self._train(part.run)} leaves {station} from a stop that can no longer be reached from there."
            return self._fail(Problem("missed-change" if number else "stop-skipped", message, number))
        self.rides.append(ride)
        self.steps.append(step)
        if number and self.problem is None:
            self._change(number, part)
        return True

    def _change(self, number: int, onto: RidePart) -> None:
        transfer = transfer_onto(self._network, Itinerary(0, 0, self.rides, self.steps), number)
        short, was_held = transfer.needed - transfer.available + self._held, self._held > 0
        short += self._stays_aboard(number - 1)
        self._held = max(short, 0)
        if short <= 0:
            return
        before = self.rides[-2][-1]
        late = self._network.runs.run(before.run)
        one, other, station = self._train(late), _in_sentence(self._train(onto.run)), self._name(late, before.left)
        message = f"{one}{', having waited,' * was_held} reaches {station} too late for {other}"
        if transfer.guaranteed and short <= LONGEST_HOLD and not self._has_left(onto):
            message += ". The change is guaranteed, so the journey relies on that train waiting."
            self.warnings.append(Notice("relies-on-waiting", message))
        else:
            self._fail(Problem("missed-change", f"{message}.", number))

    def _has_left(self, part: RidePart) -> bool:
        live = part.run.live
        is_given = live is not None and bool(live.calls.item(part.boarded, FLAGS) & DEPARTURE_GIVEN)
        return is_given and self._at > self._trains.departure(part.run, part.boarded) + _DOORS_CLOSED

    def _stay_seated(self, number: int, ride: Ride, parts: list[RidePart]) -> None:
        for (one, before), (other, after) in pairwise(zip(ride, parts, strict=True)):
            if other.run in self._network.in_seat_transfers.after(one.run):
                continue
            station, train = self._name(before.run, before.left), self._train(before.run)
            if after.run.is_cancelled:
                self._fail(Problem("cancelled", f"{train} is cancelled from {station} on.", number, True))
            else:
                message = f"{train} no longer goes on from {station} as {_in_sentence(self._train(after.run))}."
                self._fail(Problem("missed-change", message, number, True))

    def _finish(self) -> bool:
        router = self._router
        if not self.rides:
            step = router.step_between(router.origin_nodes, router.target_places)
            problem = Problem("no-longer-runs", "No walk joins these places any more.", 0)
        else:
            last = self.rides[-1][-1]
            run, node = self._network.runs.run(last.run), self._exit(last)
            step = router.step_between([self._stop_left(last) if node == FORBIDDEN else node], router.target_places)
            message = f"{self._train(run)} reaches {self._name(run, last.left)} at a stop too far from the target."
            problem = Problem("stop-skipped", message, len(self.rides) - 1, True)
        self.steps += [step] if step else []
        return step is not None or self._fail(problem)

    def _whole(self) -> Itinerary:
        rides, steps = self.rides, self.steps
        if not rides:
            return Itinerary(self._saved.departure, self._saved.departure + steps[0].seconds, rides, steps)
        departure = departure_of(self._network, rides[0][0]) - steps[0].seconds
        arrival = arrival_of(self._network, rides[-1][-1]) + self._stays_aboard(len(rides) - 1) + steps[-1].seconds
        return Itinerary(departure, arrival, rides, list(steps), "origin" if self._saved.origin else "aboard")

    def _stays_aboard(self, number: int) -> int:
        """The seconds from that ride's arrival until the traveller gets off."""
        if number or self._saved.gets_off is None:
            return 0
        return max(0, self._saved.gets_off - arrival_of(self._network, self.rides[0][-1]))

    def _fail(self, problem: Problem) -> bool:
        """Only the first problem counts. Returns False."""
        self.problem = self.problem or problem
        return False

    def _index_of(self, run: Run) -> int | None:
        """None if the filters bar it. A network takes such a run as cancelled if it is live."""
        runs = self._network.runs
        index = runs.index_of(run)
        return None if index is None or (runs.run(index).is_cancelled and not run.is_cancelled) else index

    def _exit(self, part: Part) -> int:
        return int(self._network.calls.exit.item(call_of(self._network, part.run, part.left)))

    def _stop_left(self, part: Part) -> int:
        return int(stops_of(self._model, self._network.runs.run(part.run)).item(part.left))

    def _skips(self, run: Run, station: str, number: int, is_boarded: bool) -> Problem:
        whom = "lets nobody off" if is_boarded else "takes nobody on"
        return Problem("stop-skipped", f"{self._train(run)} now {whom} at {station}.", number, is_boarded)

    def _train(self, run: Run) -> str:
        train = self._trains.train(run, 0, 1)
        vehicle = _VEHICLES.get((train["route"] and train["route"]["type"]) or "", "Train")
        name = train["train"] or train["trip"]
        return f"{vehicle} {name}" if name else f"The train to {train['headsign']}"

    def _name(self, run: Run, position: int) -> str:
        return self._trains.place(run, position)["name"]

    def _station_name(self, station_id: str) -> str:
        station = ids_of(self._model, "stations").exact(station_id)
        return station_id if station is None else str(stations_of(self._model).places[station]["name"])


def _in_sentence(train: str) -> str:
    return train[0].lower() + train[1:]
