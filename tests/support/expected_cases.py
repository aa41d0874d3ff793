"""Checks of a timetable against the cases of a file of expected answers."""

import random

import solver
from tests.support.plain_journeys import check_legs, moment, outline

OPTIONS = ("depart_at", "max_duration", "min_transfer", "walk_radius")


def options_of(case):
    """The expected answers take walks as straight lines."""
    return {name: case[name] for name in OPTIONS} | {"detour": 1}


def check_matrix_rows(timetable, cases):
    for case in cases:
        other = next(station["id"] for station in timetable.stations if station["id"] != case["from"])
        wanted = {target: options[-1][1] for target, options in case["to"].items()} | {case["from"]: 0}
        for sources in [case["from"]], [case["from"], other]:  # a search, and the sweep
            result = solver.solve_timetable(timetable, sources=sources, **options_of(case))
            row = zip(result.targets, result.matrix()[0].tolist(), strict=True)
            assert {target: seconds for target, seconds in row if seconds is not None} == wanted


def check_journeys(timetable, cases, thorough, feed=None):
    """To every station if `thorough`, or else to a sample. With a `PlainFeed`, each leg is checked against it too."""
    ids, rng = [station["id"] for station in timetable.stations], random.Random(1)
    if feed is not None:
        feed.detour = 1
    for case in cases:
        options, start = options_of(case), moment(case["depart_at"])
        for target in ids if thorough else rng.sample(ids, 15):
            journeys = solver.find_journeys(timetable, case["from"], target, **options)["journeys"]
            found = [[rides, arrival - start] for _, arrival, rides in map(outline, journeys)]
            assert found[::-1] == ([[0, 0]] if target == case["from"] else case["to"].get(target, []))
            if feed is not None:
                for journey in journeys:
                    check_legs(feed, journey, case["from"], target, case["min_transfer"], case["walk_radius"])
