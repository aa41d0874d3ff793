"""Stops, trains and their calls, as answers show them."""

from collections.abc import Sequence
from typing import cast

from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import (
    ALIGHTS,
    ARRIVAL,
    ARRIVAL_PREDICTED,
    AS_PLANNED,
    BOARDS,
    DEPARTURE,
    DEPARTURE_PREDICTED,
    FLAGS,
    NO_TRIP,
    PLANNED_ARRIVAL,
    PLANNED_DEPARTURE,
    PLANNED_STOP,
    SKIPPED,
    STOP,
    UNPLANNED,
    LiveRun,
)
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.model.tokens import encode_token
from solver.timetables.queries import views
from solver.timetables.queries.catalogue import catalogue_of
from solver.timetables.queries.copies import stretches_of_copies
from solver.timetables.queries.train_alerts import Subject, TrainAlerts, WithAlerts
from solver.timetables.queries.zones import text_in

_TIMES = "arrival", "departure", "planned_arrival", "planned_departure", "arrival_delay", "departure_delay"
# Filling in a copy is quicker than building so large a dict.
_PLANNED_CALL = cast(
    views.Call,
    dict.fromkeys([*views.Place.__annotations__, *_TIMES])
    | dict.fromkeys(["live", "cancelled", "boards", "alights"], False),
)


def is_stop(call: views.Call) -> bool:
    """A cancelled stop is still shown, but not a station that the train only passes."""
    return call["boards"] or call["alights"] or call["cancelled"]


def name_of_run(model: TimetableModel, run: Run) -> str:
    if run.live is not None and run.live.is_extra:
        return encode_token(run.live.key)
    return encode_token(model.timing.name_run(run, model.trip_labels[0][run.trip]))


class Trains:
    """Describes runs. A position counts a run's calls from 0, and a range of them lacks its end."""

    def __init__(self, model: TimetableModel, live: Live, lang: str | None, local_times: bool) -> None:
        self._model = model
        self._alerts = TrainAlerts(model, live.alerts, lang) if live.alerts else None
        self._lang = lang
        self._calls = model.calls
        self._local_times = local_times
        self.places, self._routes = catalogue_of(model, lang)

    def text(self, time: int, zone: str | None) -> str | int:
        """A time at a stop in that zone."""
        return text_in(self._model, zone if self._local_times else None, time)

    def call_count(self, run: Run) -> int:
        return len(run.live.calls) if run.live else self._call(run, 0, trips_on=1) - self._call(run, 0)

    def ends(self, run: Run) -> tuple[int, int]:
        """The positions of its first and last stop, or of its first and last call if it has no two stops."""
        count = self.call_count(run)
        stops = self.stops(run, 0, count)
        return (stops[0], stops[-1]) if len(stops) > 1 else (0, count - 1)

    def end(self, run: Run, side: int) -> int | None:
        """The position of the first stop that is not skipped, or with the side -1 of the last."""
        count = self.call_count(run)
        for position in range(count - 1, -1, -1) if side else range(count):
            is_skipped = run.live is not None and run.live.calls.item(position, FLAGS) & SKIPPED
            if not is_skipped and self.stops(run, position, position + 1):
                return position
        return None

    def stops(self, run: Run, start: int, end: int) -> list[int]:
        """The positions at which it stops, or was to. Some feeds also list the stations that a train only passes."""
        boards, alights = self._permissions(run, start, end)
        return [start + at for at, may in enumerate(zip(boards, alights, strict=True)) if any(may)]

    def name(self, run: Run) -> str:
        return name_of_run(self._model, run)

    def train(self, run: Run, start: int, end: int) -> views.Train:
        """What is on the front of a run as it leaves the position `start`, with the alerts as far as `end`."""
        model, live = self._model, run.live
        trip_id, train, headsign, route = self.labels(run)
        if live is None or live.has_planned_calls:
            headsign = model.call_headsigns[self._call(run, start)] or headsign
        if self._lang and run.trip != NO_TRIP:
            translations = stations_of(model).translations
            headsign = translations.headsign(run.trip, headsign, self._lang)
            train = translations.text_of_trip(run.trip, "train", self._lang) or train
        vehicle = live.vehicle if live else AS_PLANNED
        headsign = vehicle.call_headsigns.get(start) or vehicle.headsign or headsign
        return {
            "trip": trip_id,
            "run": self.name(run),
            "train": vehicle.train or train,
            "headsign": headsign or self.place(run, self.call_count(run) - 1)["name"],
            "route": self._routes[route].copy() if route >= 0 else None,
            "live": live is not None,
            "cancelled": live is not None and live.is_cancelled,
            **self.alerts_along([(run, start, end)]),
        }

    def place(self, run: Run, position: int) -> views.Place:
        if run.live is None:
            stop: int = self._calls.stop.item(self._call(run, position))
            return self.places[stop].copy()
        place = self.places[run.live.calls.item(position, STOP)].copy()
        place["planned_platform"] = self.places[run.live.calls.item(position, PLANNED_STOP)]["platform"]
        return place

    def arrival(self, run: Run, position: int) -> int:
        offset = (
            run.live.calls.item(position, ARRIVAL) if run.live else self._calls.arrival.item(self._call(run, position))
        )
        return int(run.shift + offset)

    def departure(self, run: Run, position: int) -> int:
        offset = (
            run.live.calls.item(position, DEPARTURE)
            if run.live
            else self._calls.departure.item(self._call(run, position))
        )
        return int(run.shift + offset)

    def calls(self, run: Run, start: int, end: int) -> list[views.Call]:
        """Those that are no stops too: see `is_stop`."""
        if run.live is not None:
            return [self._live_call(run, run.live, call) for call in run.live.calls[start:end].tolist()]
        first, shift = self._call(run, start), run.shift
        columns, calls = [column[first : first + end - start].tolist() for column in self._calls], []
        for stop, arrival, departure, boards, alights in zip(*columns, strict=True):
            call = _PLANNED_CALL.copy()
            call.update(self.places[stop])
            time = call["arrival"] = call["planned_arrival"] = self.text(shift + arrival, call["timezone"])
            if departure != arrival:
                time = self.text(shift + departure, call["timezone"])
            call["departure"] = call["planned_departure"] = time
            call["boards"], call["alights"] = boards, alights
            calls.append(call)
        return calls

    def _live_call(self, run: Run, live: LiveRun, call: list[int]) -> views.Call:
        place, flags = self.places[call[STOP]], call[FLAGS]
        is_off = (live.is_cancelled or bool(flags & SKIPPED)) and bool(flags & (BOARDS | ALIGHTS))
        has_plan = not flags & UNPLANNED

        def text(column: int) -> str | int:
            return self.text(run.shift + call[column], place["timezone"])

        def delay(column: int, planned_column: int, flag: int) -> int | None:
            return call[column] - call[planned_column] if has_plan and flags & flag else None

        return {
            **place,
            "planned_platform": self.places[call[PLANNED_STOP]]["platform"],
            "arrival": text(ARRIVAL),
            "departure": text(DEPARTURE),
            "planned_arrival": text(PLANNED_ARRIVAL) if has_plan else None,
            "planned_departure": text(PLANNED_DEPARTURE) if has_plan else None,
            "arrival_delay": delay(ARRIVAL, PLANNED_ARRIVAL, ARRIVAL_PREDICTED),
            "departure_delay": delay(DEPARTURE, PLANNED_DEPARTURE, DEPARTURE_PREDICTED),
            "live": True,
            "cancelled": is_off,
            "boards": bool(flags & BOARDS) and not is_off,
            "alights": bool(flags & ALIGHTS) and not is_off,
        }

    def _permissions(self, run: Run, start: int, end: int) -> tuple[list[bool], list[bool]]:
        """Whether one may board at each call, and whether one may alight, if it is not cancelled."""
        if run.live is not None:
            flags = run.live.calls[start:end, FLAGS].tolist()
            return [bool(each & BOARDS) for each in flags], [bool(each & ALIGHTS) for each in flags]
        own = slice(self._call(run, start), self._call(run, end))
        return self._calls.boards[own].tolist(), self._calls.alights[own].tolist()

    def labels(self, run: Run) -> tuple[str | None, str | None, str | None, int]:
        """The trip's id, the train, the headsign and the route."""
        live = run.live
        if live is not None and run.trip == NO_TRIP:
            return live.own_id, self._routes[live.route]["name"] if live.route >= 0 else None, None, live.route
        ids, trains, headsigns, routes = self._model.trip_labels
        return (live and live.own_id) or ids[run.trip], trains[run.trip], headsigns[run.trip], routes[run.trip]

    def alerts_along(self, parts: Sequence[tuple[Run, int, int]]) -> WithAlerts:
        """Of all these runs together, each with a range of its positions."""
        if self._alerts is None:
            return {"alerts": [], "alerts_left_out": 0}
        return self._alerts.of([subject for part in parts for subject in self._subjects(*part)])

    def _subjects(self, run: Run, start: int, end: int) -> list[Subject]:
        """The run, and its copies at the run's own times."""
        stretches = [(run, start, end), *stretches_of_copies(self._model, run, start, end)]
        subject, *copies = (self._subject(*stretch) for stretch in stretches)
        return [subject, *(copy._replace(start=subject.start, end=subject.end) for copy in copies)]

    def _subject(self, run: Run, start: int, end: int) -> Subject:
        trip_id, _, _, route = self.labels(run)
        live = run.live
        positions = self.stops(run, start, end)
        if live is not None:
            stops = live.calls[positions][:, [STOP, PLANNED_STOP]].ravel().tolist()
        else:
            stops = [self._calls.stop.item(self._call(run, at)) for at in positions]
        first_departure = run.shift + (0 if run.trip == NO_TRIP else self._calls.departure.item(self._call(run, 0)))
        return Subject(
            route=route,
            trip=live.ruled_trip if live else run.trip,
            trip_id=trip_id,
            day=run.day,
            first_departure=first_departure - self._model.timing.service_start(run.day, run.trip),
            stops=stops,
            start=self.departure(run, start),
            end=max(self.departure(run, start), self.arrival(run, end - 1)),
        )

    def _call(self, run: Run, position: int, trips_on: int = 0) -> int:
        return int(self._model.first_call.item(run.trip + trips_on) + position)
