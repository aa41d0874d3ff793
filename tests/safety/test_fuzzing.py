"""Damaged files are read or refused with a message, and no request gets an answer outside the OpenAPI document."""

import gzip
import io
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import polars as pl
import pytest

import solver
from solver.library.timetable import model_of
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.options import MatrixOptions
from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.feeds import as_csv, rule, tables, zipped
from tests.support.processes import Serve

MARKS = [bytes([mark]) for mark in b',;\t \n\r"#-.:[]{}\\\xff\x00'] + [mark.encode() for mark in "é\ufeff\xa0"]
VALUES = b"0 1 -1 NA nan 1e999 null 9999999999999999999 99999999 24:00:00 999:59:59 99991231 00010101 0001-01-01T00:00"
SCRAPS = MARKS + VALUES.split()
EDGES = (ROOT / "examples" / "messages.csv").read_bytes()
CONNECTIONS = (ROOT / "examples" / "connections.csv").read_bytes()
FEED = tables(
    "t: A.1 8:00, B, C 8:30-8:31, D 25:00",
    "u@q: C 8:35, A.2 9:00 noboard",
    zone="Europe/Berlin",
    transfers=[rule("C", "C", 2, 60, from_trip="t", to_route="q"), rule("", "", 4, from_trip="t", to_trip="u")],
    frequencies=[{"trip_id": "u", "start_time": "8:00:00", "end_time": "9:00:00", "headway_secs": 600}],
    calendar_dates=[{"service_id": "daily", "date": "20300105", "exception_type": 2}],
    feed_info=[{"feed_start_date": "20300101", "feed_end_date": "20301231"}],
)


@pytest.fixture
def rounds(request):
    return 10 if request.config.getoption("--thorough") else 1


def damage(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = stop = rng.randrange(len(data) + 1)
        if rng.random() < 0.5:  # a whole value
            at = max(data.rfind(mark, 0, at) for mark in b",\n ") + 1
            stop = min(found if (found := data.find(mark, at)) >= 0 else len(data) for mark in b",\n ")
        elif rng.random() < 0.5:
            stop += rng.choice([1, 1, 3, 20, 500])
        data[at:stop] = rng.choice(
            [b"", rng.choice(SCRAPS), rng.choice(SCRAPS), data[rng.randrange(len(data) + 1) :][:15]]
        )
    return bytes(data)


def count_read(rng, count, make, use):
    read = 0
    for _ in range(count):
        data = make(rng)
        try:
            with suppress(solver.InputError):
                use(data)
                read += 1
        except BaseException as error:
            error.add_note(repr(data))
            raise
    return read


def use_timetable(data):
    timetable = solver.read_timetable(data)
    result, ends = solver.solve_timetable(timetable), [timetable.stations[at]["id"] for at in (0, -1)]
    start = TravelTimeTask(model_of(timetable), MatrixOptions()).resolved.depart_at
    assert bool(solver.find_journeys(timetable, *ends, start)["journeys"]) == (result.travel_time(*ends) is not None)
    solver.find_journeys(timetable, *ends, arrive_by=start, count=2)


def test_damaged_edge_lists(rounds):
    frame, parquet, workbook = pl.read_csv(EDGES), io.BytesIO(), io.BytesIO()
    frame.write_parquet(parquet)
    frame.write_excel(workbook)
    samples = [EDGES, b"% sym\n1 2  8:05\n2 3 25:10:30\n", b"a;b;1,5\nb;c;2\n", b'"a, b",c,2024-03-01T08:05:00+01:00\n']
    samples += [b'{"edges": [["a", "b", 1], {"from": "b", "to": "c", "weight": 2}], "directed": true, "vertices": [7]}']
    samples += [b"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n1 2 3\n", b"a b {'weight': 3}\n" * 2]
    samples += [b"Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Undirected,2\n"]
    samples += [gzip.compress(EDGES, mtime=0), zipped({"edges.csv": EDGES}), parquet.getvalue(), workbook.getvalue()]

    def use(data):
        solver.solve(solver.read_graph(data)).matrix()

    assert (
        100
        < count_read(random.Random(1), 1500 * rounds, lambda rng: damage(rng, rng.choice(samples)), use)
        < 1400 * rounds
    )


def test_damaged_feeds(rounds):
    def make(rng):
        name = rng.choice(list(FEED))
        if rng.random() < 0.1:
            return damage(rng, zipped(FEED))
        return zipped(FEED | {name: damage(rng, as_csv(FEED[name]).encode())})

    assert 10 < count_read(random.Random(2), 100 * rounds, make, use_timetable) < 95 * rounds


def test_damaged_connection_lists(rounds):
    listed = b"""{"connections": [{"from": "a", "to": "b", "departure": 5, "arrival": 9}],
        "stations": [{"id": "a", "lat": 1, "lon": 2}]}"""
    samples = [CONNECTIONS, listed, b"from,to,departure,arrival\na,b,2030-01-02T08:00Z,2030-01-02T09:00Z\n"]
    assert count_read(random.Random(3), 300 * rounds, lambda rng: damage(rng, rng.choice(samples)), use_timetable) > 20


@pytest.mark.thorough
def test_schemathesis(tmp_path, rounds):
    """Most requests name real uploads, so that they reach past the 404."""
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with Serve(tmp_path, "--workers", "1") as service:
        graph = upload(service.client, "A,B,1\nB,C,2\n")
        feed = upload(service.client, EXAMPLE_FEED.read_bytes(), "timetables")
        for name, target in ("kept-1", {"graph_id": graph["id"]}), ("kept-2", {"timetable_id": feed["id"]}):
            ok(service.client.put(f"/v1/aliases/{name}", json=target))
        (tmp_path / "schemathesis.toml").write_text(
            f"""[parameters]
            "path.graph_id" = "{graph["id"]}"
            "path.timetable_id" = "{feed["id"]}"
            "path.job_id" = "{graph["job"]["id"]}"
            "path.name" = "fuzzed"
            [[operations]]
            include-path-regex = "timetables"
            parameters = {{ "query.from" = "ALD", "query.to" = "NOR", "query.station" = "DUN" }}
            [[operations]]
            include-path-regex = "graphs"
            parameters = {{ "query.from" = "A", "query.to" = "C" }}
            """
        )
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json", "--seed=1"]
        options = [f"--checks={checks}", f"--max-examples={8 * rounds}", "--phases=examples,coverage,fuzzing"]
        run = subprocess.run([*command, *options], capture_output=True, text=True, cwd=tmp_path)
        assert run.returncode == 0, run.stdout[-8000:] + run.stderr
        operation_count = sum(map(len, ok(service.client.get("/openapi.json"))["paths"].values()))
        assert f"Tested: {operation_count}\n" in run.stdout, run.stdout[-8000:]
        assert "Traceback" not in service.output()
