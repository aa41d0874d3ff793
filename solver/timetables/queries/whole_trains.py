"""Where a train comes from and goes to, across the runs that it goes on as."""

from collections.abc import Callable
from typing import Annotated

from typing_extensions import TypedDict

from solver.runtime.schema import About
from solver.timetables.model.continuations import runs_after, runs_before
from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import Relation
from solver.timetables.model.stop_patterns import stops_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.queries.trains import Trains
from solver.timetables.queries.views import StationId

_LONGEST_CHAIN = 20


class TrainEnds(TypedDict):
    origin: Annotated[str, About("The stop where the whole train begins, under whatever trip id.", "Alder Bay")]
    origin_station: StationId
    destination: Annotated[str, About("The stop where it ends.", "Foxhollow")]
    destination_station: StationId


class Neighbours(TypedDict):
    continues_from: Annotated[list[str], About("The runs that go on as this one.")]
    continues_as: Annotated[list[str], About("The runs that it goes on as.")]


class WholeTrains:
    def __init__(self, model: TimetableModel, live: Live, trains: Trains) -> None:
        self._model, self._live, self._trains = model, live, trains

    def ends(self, run: Run) -> TrainEnds:
        trains = self._trains
        origin = trains.place(*self._end(run, self._before, side=0))
        destination = trains.place(*self._end(run, self._after, side=-1))
        return {
            "origin": origin["name"],
            "origin_station": origin["station"],
            "destination": destination["name"],
            "destination_station": destination["station"],
        }

    def neighbours(self, run: Run) -> Neighbours:
        name = self._trains.name
        return {"continues_from": list(map(name, self._before(run))), "continues_as": list(map(name, self._after(run)))}

    def runs(self, run: Run) -> list[Run]:
        """All that make up the train, in order."""
        before, after = self._chain(run, self._before, side=0), self._chain(run, self._after, side=-1)
        return [*reversed(before), run, *after]

    def _end(self, run: Run, onward: Callable[[Run], list[Run]], side: int) -> tuple[Run, int]:
        """The farthest stop."""
        for other in reversed([run, *self._chain(run, onward, side)]):
            if (end := self._trains.end(other, side)) is not None:
                return other, end
        return run, self._trains.call_count(run) - 1 if side else 0

    def _chain(self, run: Run, onward: Callable[[Run], list[Run]], side: int) -> list[Run]:
        """The runs that way, short of one that ends where the train has been: a bus may circle all day."""
        chain: list[Run] = []
        been: set[int] = set()
        while len(chain) < _LONGEST_CHAIN and (others := onward(run)):
            been.update(self._stations(run))
            run = others[0]
            if self._stations(run)[side] in been:
                break
            chain.append(run)
        return chain

    def _stations(self, run: Run) -> list[int]:
        stations: list[int] = self._model.station_of_stop[stops_of(self._model, run.trip)].tolist()
        return stations

    def _after(self, run: Run) -> list[Run]:
        """Where the train divides, the part that travels the longest comes first."""
        planned = runs_after(self._model, run) if _is_of_the_plan(run) else []
        others = [other for other in map(self._live.updated, planned) if self._holds(run, other)]
        return sorted(others, key=lambda other: -self._arrival(other))

    def _before(self, run: Run) -> list[Run]:
        planned = runs_before(self._model, run) if _is_of_the_plan(run) else []
        others = [other for other in map(self._live.updated, planned) if self._holds(other, run)]
        return sorted(others, key=lambda other: self._trains.departure(other, 0))

    def _holds(self, first: Run, second: Run) -> bool:
        """A train that is cancelled throughout still shows where it was to go."""
        if not (_is_of_the_plan(first) and _is_of_the_plan(second)) or first.is_cancelled != second.is_cancelled:
            return False
        return self._arrival(first) <= self._trains.departure(second, 0)

    def _arrival(self, run: Run) -> int:
        return self._trains.arrival(run, self._trains.call_count(run) - 1)


def _is_of_the_plan(run: Run) -> bool:
    return run.live is None or run.live.relation is Relation.UPDATED
