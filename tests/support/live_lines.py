"""Timetables and their live data in a line each, and answers as short texts."""

import solver
from tests.support.feeds import feed
from tests.support.live_messages import board_of, encoded, message, run_of
from tests.support.plain_journeys import moment

DAY = "2030-01-02"
LINE = "t: A 8:00, B 8:10-8:12, C 8:20-8:22, D 8:30"
CHANGE = ("in: A 8:00, B 8:30", "out: B 8:35, C 9:00", "next: B 9:35, C 10:00")
EVERY_20_MINUTES = [{"trip_id": "t", "start_time": "08:00:00", "end_time": "09:00:00", "headway_secs": 1200}]


def stamp(clock):
    """A clock time is on the 2nd, unless another day of the month follows, as in "23:00/01"."""
    clock, _, day = clock.partition("/")
    return f"{DAY[:8]}{day or '02'}T{clock}"


def at(clock):
    return moment(stamp(clock) + "Z")


def short(time):
    return time[11:19].removesuffix(":00") + ("" if time.startswith(DAY) else f"/{time[8:10]}")


def trip(trip_id, *stops, kind="SCHEDULED", date="20300102", delay=None, properties=None, **about):
    about |= {"trip_id": trip_id, "start_date": date, "schedule_relationship": kind}
    update = {"trip": _given(about), "stop_time_update": list(stops), "delay": delay, "trip_properties": properties}
    return _given(update)


def stop(stop_id=None, arrival=None, departure=None, kind="SCHEDULED", **more):
    """An event is a clock time, or seconds of delay. A call's `stop_sequence` is five times its position."""

    def event(value):
        return {"time": at(value)} if isinstance(value, str) else {"delay": value} if isinstance(value, int) else value

    events = {"arrival": event(arrival), "departure": event(departure)}
    return _given({"stop_id": stop_id, "schedule_relationship": kind, **events, **more})


def _given(fields):
    return {name: value for name, value in fields.items() if value is not None}


def planned(*trips, **details):
    return solver.read_timetable(feed(*trips, **details))


def updated(timetable, *updates, now="08:00", **options):
    return timetable.with_live(encoded(message(*updates, timestamp=now and at(now))), **options)


def plainly(timetable, *updates, **options):
    return timetable.with_live(encoded({"updates": list(updates)}), **options)


def counts(timetable):
    source = timetable.live_sources["live"]
    return source.applied, source.ignored


def items(timetable, station="A", since="07:00", **options):
    return board_of(timetable, station, depart_at=stamp(since), **{"max_duration": 6 * 3600} | options)["items"]


def board(timetable, station="A", since="07:00", **options):
    return [
        f"{short(item['departure'])} {item['trip']}" + " cancelled" * item["cancelled"]
        for item in items(timetable, station, since, **options)
    ]


def first_run(timetable, station="A"):
    return items(timetable, station)[0]["run"]


def calls(timetable, name=None):
    """Those of the first run from A, with the arrival where it differs from the departure."""
    texts = []
    for call in run_of(timetable, name or first_run(timetable))["stops"]:
        times = "-".join(dict.fromkeys([short(call["arrival"]), short(call["departure"])]))
        texts.append(f"{call['stop']} {times}" + " cancelled" * call["cancelled"])
    return ", ".join(texts)


def line_after(*stops, **details):
    return calls(updated(planned(LINE), trip("t", *stops, **details)))


def journeys(timetable, origin, target, since="08:00", **options):
    """Each journey as its legs. The first must agree with the matrix, the single search and the reduction."""
    options = {"depart_at": stamp(since), "max_duration": 6 * 3600, "min_transfer": 120} | options
    found = solver.find_journeys(timetable, origin, target, **options)["journeys"]
    graph = solver.solve(solver.timetable_graph(timetable, **options))
    assert {
        solver.solve_timetable(timetable, **options).travel_time(origin, target),
        solver.solve_timetable(timetable, sources=[origin], **options).travel_time(origin, target),
        graph.opt(f"from:{origin}", f"to:{target}"),
    } == {moment(found[0]["arrival"]) - at(since) if found else None}
    return [
        ", ".join(f"{short(leg['departure'])} {leg.get('trip', 'walk')} {short(leg['arrival'])}" for leg in j["legs"])
        for j in found
    ]


def delays(timetable, name=None):
    """Of each arrival and departure in turn."""
    stops = run_of(timetable, name or first_run(timetable))["stops"]
    return [call[f"{event}_delay"] for call in stops for event in ("arrival", "departure")]


def warnings(timetable):
    return timetable.live_sources["live"].warnings


def first_leg(timetable, origin, target):
    return solver.find_journeys(timetable, origin, target, stamp("08:00"))["journeys"][0]["legs"][0]
