"""Short ways to name the trains of a small feed, to update them, and to read a journey."""

import json

DAY = "2030-05-06T"


def run_named(timetable, trip):
    return next(run["run"] for run in timetable.runs(date=DAY[:-1], live=False)["items"] if run["trip"] == trip)


def updated(timetable, **by_trip):
    updates = [{"run": run_named(timetable, trip), **update} for trip, update in by_trip.items()]
    return timetable.with_live(json.dumps({"updates": updates}).encode())


def trips_of(journey):
    return [leg["trip"] for leg in journey["legs"] if leg["mode"] == "ride"]


def clocks(journey):
    return journey["departure"][11:16], journey["arrival"][11:16]
