"""Small GTFS feeds, written in a few lines or at random."""

import csv
import io
import zipfile

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
METRE = 1 / 111_195.08  # in degrees of latitude


def zipped(files):
    """`files` maps names to text, bytes, or lists of rows as dicts."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), as_csv(content), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def as_csv(rows):
    if not isinstance(rows, list):
        return rows
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def service(name="daily", days="1111111", start="20300101", end="20301231"):
    return {"service_id": name, **dict(zip(WEEKDAYS, days, strict=True)), "start_date": start, "end_date": end}


def tables(*trips, near=None, zone="UTC", **files):
    """A trip is "id[@route][#service][~block][^direction]: stop time, stop arrival-departure, stop time noboard, stop".

    A stop such as "B.2" is a platform of station B. Stations lie 10 km apart, but for those that `near`
    puts so many metres north of another.
    """
    trip_rows, calls = [], []
    for trip in trips:
        head, _, body = trip.partition(": ")
        head, _, direction = head.partition("^")
        head, _, block = head.partition("~")
        head, _, service_id = head.partition("#")
        trip_id, _, route = head.partition("@")
        trip_rows.append({"trip_id": trip_id, "route_id": route or "r", "service_id": service_id or "daily"})
        trip_rows[-1] |= {name: value for name, value in (("block_id", block), ("direction_id", direction)) if value}
        calls += [_call(trip_id, number, *call.split()) for number, call in enumerate(body.split(","))]
    stop_ids = sorted({call["stop_id"] for call in calls} | set(near or ()) | {o for o, _ in (near or {}).values()})
    north = {name: 10_000 * at for at, name in enumerate(sorted({stop.split(".")[0] for stop in stop_ids}))}
    north |= {name: north[other.split(".")[0]] + metres for name, (other, metres) in (near or {}).items()}

    def place(name, **more):
        metres = north.get(name, north[name.split(".")[0]])
        return {"stop_id": name, "stop_name": f"{name} name", "stop_lat": 40 + metres * METRE, "stop_lon": 5, **more}

    platforms = [stop.split(".") for stop in stop_ids if "." in stop]
    stops = [place(stop) for stop in stop_ids if "." not in stop]
    stops += [place(f"{parent}.{code}", parent_station=parent, platform_code=code) for parent, code in platforms]
    stops += [place(parent, location_type=1) for parent in sorted({parent for parent, _ in platforms})]
    routes = sorted({row["route_id"] for row in trip_rows})
    content = {
        "agency": [{"agency_timezone": zone}],
        "stops": stops,
        "routes": [{"route_id": route, "route_short_name": route, "route_type": 2} for route in routes],
        "trips": trip_rows,
        "stop_times": calls,
        "calendar": [service()],
    }
    return {f"{name}.txt": rows for name, rows in (content | files).items() if rows is not None}


def feed(*trips, **details):
    return zipped(tables(*trips, **details))


def _call(trip_id, number, stop, times="", *marks):
    arrival, dash, departure = times.partition("-")
    return {
        "trip_id": trip_id,
        "stop_sequence": 5 * number,
        "stop_id": stop,
        "arrival_time": arrival,
        "departure_time": departure if dash else arrival,
        "pickup_type": int("noboard" in marks),
        "drop_off_type": int("noalight" in marks),
    }


def rule(one, other, kind, seconds="", **named):
    ids = {f"{name}_id": value for name, value in named.items()}
    return {"from_stop_id": one, "to_stop_id": other, "transfer_type": kind, "min_transfer_time": seconds, **ids}


def random_feed(rng):
    """Three days of trips around midnight, on few stops and minutes, so that ties, loops and rules abound."""
    stops = ["A.1", "A.2", "B.1", "B.2", "C", "D", "E", "F"][: rng.randint(5, 8)]
    near = {stop: ("A.1", rng.choice([0, 60, 200, 400, 3000, 9000])) for stop in stops}
    trips, step = [], rng.choice([0, 1, 1, 3, 20])  # with 0, all hops are in one second
    seat_rules, ends = [], []
    for number in range(rng.randint(3, 12)):
        minute, stop, block = rng.choice([0, 23 * 60 + 50, 23 * 60 + 50]) + rng.randrange(12) * step, None, f"b{number}"
        if ends and rng.random() < 0.5:  # it may be an earlier train that goes on, splits or joins
            before = rng.randrange(len(ends))
            minute, stop, block = ends[before]
            minute = (minute + rng.choice([0, 0, step, 15, 16])) % rng.choice([1440, 9999, 9999])
            for _ in range(rng.choice([0, 0, 1, 2])):
                seat_rules.append(rule("", "", rng.choice([4, 4, 4, 5]), from_trip=_id(before), to_trip=_id(number)))
                before = rng.randrange(len(ends))
        calls = []
        for _ in range(rng.randint(2, 5)):
            stop = stop if stop and not calls and rng.random() < 0.8 else rng.choice(stops)
            leaves = minute + rng.choice([0, 0, 0, 1]) * step
            mark = rng.choice(["", "", "", "", "", "", "noboard", "noalight"])
            calls.append(f"{stop} {_clock(minute)}-{_clock(leaves)} {mark}")
            end = minute, stop, block
            minute = leaves + rng.choice([0, 0, 1, 2, 5]) * step
        ends.append(end)
        labels = f"@r{rng.randrange(3)}#{rng.choice(['daily', 'daily', 'some'])}~{block}^{rng.choice(['', 0, 1])}"
        trips.append(f"{_id(number)}{labels}: " + ",".join(calls))

    def random_rule():
        named = {}
        for side in "from", "to":
            named |= {f"{side}_trip": _id(rng.randrange(len(trips)))} if rng.random() < 0.3 else {}
            named |= {f"{side}_route": f"r{rng.randrange(3)}"} if rng.random() < 0.25 and not named else {}
        one = rng.choice([*stops, "A", "B"])
        other = rng.choice([one, rng.choice([*stops, "A", "B"])])
        return rule(one, other, rng.randrange(6), rng.choice(["", "", 0, 60, 300]), **named)

    def rule_for_trips():
        """At one busy station, where such rules come by the hundred."""
        sides = rng.choice([["from", "to"]] * 4 + [["from"], ["to"]])
        named = {f"{side}_trip": _id(rng.randrange(len(trips))) for side in sides}
        ends = [rng.choice(["A", "A", "A.1"]) for _ in range(2)]
        return rule(*ends, rng.choice([1, 2, 2, 3]), rng.choice(["", 0, 60, 300, 1200]), **named)

    rules = seat_rules + [random_rule() for _ in range(rng.choice([0, 4, 15]))]
    rules += [rule_for_trips() for _ in range(rng.choice([0, 0, 10, 60]))]
    repeated = {"trip_id": _id(0), "start_time": "23:40:00", "end_time": "24:10:00", "headway_secs": 420}
    repeated["exact_times"] = len(trips) % 2
    files = tables(
        *trips,
        near=near,
        calendar=[service(start="20300101", end="20300103"), service("some", "0110000", "20300101", "20300103")],
        transfers=rules or None,
        frequencies=[repeated] if rng.random() < 0.4 else None,
    )
    for trip in files["trips.txt"]:  # so that none is a copy of another
        trip["trip_short_name"] = trip["trip_id"]
    return zipped(files)


def _id(number):
    """Some end alike, since live data may name a trip by the end of its id."""
    return f"t{number}_{number % 7}"


def _clock(minute):
    return f"{minute // 60}:{minute % 60:02}:00"
