"""Write down the interface of this version, as VERSION.json: python -m tests.project.release.record

Run it only for a new release. To make a test pass, change the code and not the record.
"""

import json
import re
import tempfile
import tomllib
from pathlib import Path

from tests.project.release import observing
from tests.support.calls import ok
from tests.support.data import ROOT
from tests.support.feeds import as_csv, tables
from tests.support.processes import Serve

_PROSE = {"title", "description", "summary", "example", "examples", "tags"}

_FEED = tables(
    "early: A 7:10, B.1 7:30-7:31, C 8:20",
    "twin: A 8:00, B.1 8:20",
    "fast: A 8:00, B.1 8:15",
    "night é/1: A 23:50, B.1 24:20, C 25:00",
    "shuttle: B.2 6:00, C 6:20",
    zone="Europe/Zurich",
    frequencies=[{"trip_id": "shuttle", "start_time": "7:00:00", "end_time": "10:00:00", "headway_secs": 1500}],
)
_HOPS = [("A", "B", 10, 20, "x"), ("B", "C", 21, 50, "x"), ("A", "B", 25, 30, ""), ("A", "B", 25, 31, "y")]
_HOPS += [("B", "C", 35, 52, "z"), ("A", "C", 40, 55, ""), ("A", "C", 45, 58, "w"), ("B", "C", 46, 59, "v")]


def connection_list(time_format):
    rows = [
        f"{tail},{head},{time_format.format(leaves)},{time_format.format(arrives)},{trip}\n"
        for tail, head, leaves, arrives, trip in _HOPS
    ]
    return "from,to,departure,arrival,trip\n" + "".join(rows)


# Each with a time to leave and a time to arrive by.
TIMETABLES = {
    "feed": ({name: as_csv(rows) for name, rows in _FEED.items()}, "2030-05-06T08:00", "2030-05-06T09:00"),
    "clock times": (connection_list("8:{}"), "8:25", "8:55"),
    "timestamps": (connection_list("2030-05-06T08:{}:00Z"), "2030-05-06T08:25Z", "2030-05-06T08:55Z"),
    "numbers": (connection_list("{}00"), "2500", "5500"),
}


def without_prose(value, holds_fields=False):
    if isinstance(value, list):
        return list(map(without_prose, value))
    if not isinstance(value, dict):
        return value
    kept = {name: part for name, part in value.items() if holds_fields or name not in _PROSE}
    return {name: without_prose(part, name == "properties") for name, part in kept.items()}


def operations_in(document):
    operations = {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            answers = {status: answer for status, answer in operation["responses"].items() if status < "300"}
            operations[f"{method} {path}"] = without_prose(operation | {"responses": answers})
    return operations


def tokens_of(client, name):
    """The requests that carry a cursor or a run's name, each with the items that it gives."""
    content, depart_at, arrive_by = TIMETABLES[name]
    base, requests = observing.upload_timetable(client, content), []
    for question, time in (
        ("journeys?from=A&to=C&count=1", f"depart_at={depart_at}"),
        ("journeys?from=A&to=C&count=1", f"arrive_by={arrive_by}"),
        ("journeys?from=A&to=C&count=2", f"depart_at={depart_at}"),
        ("departures?station=A&count=1", f"depart_at={depart_at}"),
        ("departures?station=B&count=2", f"depart_at={depart_at}"),
    ):
        page = ok(client.get(f"{base}/{question}&{time}"))
        requests += [f"{question}&cursor={page[way]}" for way in ("earlier", "later") if page[way]]
    for station in "AB":
        board = ok(client.get(f"{base}/departures?station={station}&count=4&depart_at={depart_at}"))
        requests += [f"runs/{item['run']}" for item in board["items"]]
    return {request: observing.items_at(client, f"{base}/{request}") for request in requests}


def as_lines(entries):
    """JSON with a line for each entry."""
    lines = (f"{json.dumps(name)}:{json.dumps(value, separators=(',', ':'))}" for name, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def main():
    with tempfile.TemporaryDirectory() as folder, Serve(Path(folder), "--workers", "1") as service:
        document = ok(service.client.get("/openapi.json"))
        tokens = {name: tokens_of(service.client, name) for name in TIMETABLES}
    settings = re.findall(r"^\| `(APNP_\w+)`", (ROOT / "docs" / "settings.md").read_text(), re.MULTILINE)
    sections = {
        "operations": operations_in(document),
        "schemas": without_prose(document["components"]["schemas"]),
        "flags": {command: observing.flags_of(command) for command in observing.COMMANDS},
        "environment": {"settings": sorted(settings)},
        "library": {name: observing.members_of(sample) for name, sample in observing.samples().items()},
        "timetables": {name: content for name, (content, *_) in TIMETABLES.items()},
        "tokens": tokens,
    }
    text = ",\n".join(f'"{name}":{as_lines(entries)}' for name, entries in sections.items())
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    with Path(__file__).with_name(f"{version}.json").open("x") as record:
        record.write(f"{{\n{text}\n}}\n")


if __name__ == "__main__":
    main()
