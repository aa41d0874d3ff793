"""Every way to get a value gives the same one, in each width of cell, and however the matrix is narrowed."""

import io
import json
import random
from itertools import product

import polars as pl
import pytest

import solver
from tests.support.calls import ok, upload
from tests.support.plain_measures import MEASURES

WEIGHTS = {
    "small": lambda step: step - 9,
    "far apart": lambda step: step * 2**40,
    "all 64 bits": lambda step: (step - 10) * (2**59 + 1),
    "real": lambda step: step / 4 - 2,
    "timestamp": lambda step: f"2030-01-01T00:00:{step:02}.{step:09}",
    "clock": lambda step: f"{20 + step}:00:01",
}


def solved(client, base, **options):
    job = ok(client.post(f"{base}/jobs?wait=60", json=options), 202)
    assert job["status"] == "succeeded"
    return job["id"]


def check_exports(client, job_id, result, values, folder):
    """`values` holds each pair's JSON value."""
    url, sources, targets = f"/v1/jobs/{job_id}/matrix", result.sources, result.targets
    result.write(folder / "matrix.json")
    for listed in ok(client.get(url)), json.loads((folder / "matrix.json").read_text()):
        assert listed["values"] == [[values.get((source, target)) for target in targets] for source in sources]
    cut = ok(client.get(url, params={"sources": sources[::-2], "targets": targets[::-3]}))
    assert cut["values"] == [[values.get((source, target)) for target in targets[::-3]] for source in sources[::-2]]
    downloaded = pl.read_parquet(io.BytesIO(client.get(f"{url}?format=parquet&complete=true").content))
    assert downloaded.equals(result.to_frame(complete=True))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("kind", WEIGHTS)
def test_graphs(client, tmp_path, kind, measure):
    rng, weight, names = random.Random(kind + measure), WEIGHTS[kind], list("abcdefghijk")
    edges = [
        {"from": rng.choice(names), "to": rng.choice(names), "weight": weight(step), "arrival": weight(step + lasts)}
        for step, lasts in product(range(18), (0, 2))
    ]
    content = json.dumps({"edges": edges, "vertices": names, "directed": rng.random() < 0.5}).encode()
    base, graph = f"/v1/graphs/{upload(client, content, solve=False)['id']}", solver.read_graph(content)
    rules = {"measure": measure, "strict": rng.random() < 0.5, "not_before": weight(rng.randrange(3))}
    values = {
        (source, item["to"]): item["opt"]
        for source in names
        for item in ok(client.get(f"{base}/reachable", params=rules | {"from": source}))["items"]
    }

    results = []
    for ends in {"sources": rng.sample(names, 9), "targets": rng.sample(names, 10)}, {}:
        job_id, result = solved(client, base, **rules, **ends), solver.solve(graph, **rules, **ends)
        check_exports(client, job_id, result, values, tmp_path)
        pairs = list(product(result.sources, result.targets))
        for paths in False, True:
            items = ok(client.post(f"{base}/pairs", json={"pairs": pairs, "paths": paths, "job_id": job_id}))["items"]
            assert [item["opt"] for item in items] == list(map(values.get, pairs))
        results.append((job_id, result))

    (narrow_id, narrow), (whole_id, whole) = results
    for totals in narrow.compare(whole).totals, ok(client.get(f"/v1/jobs/{narrow_id}/comparison?base={whole_id}")):
        assert totals["same"] == narrow.reachable_pairs > 0 and totals["mean_change"] == 0


@pytest.mark.parametrize("window", [None, 60])
@pytest.mark.parametrize("max_duration", [65_534, 65_535, 131_070, 131_071, None])
def test_timetables(client, tmp_path, max_duration, window):
    """The cache's codes grow from 16 bits to 17 and to 32 at these limits, and those of 17 lie in groups of 64."""
    seconds = {f"s{number}": number + (65_500, 131_000)[number // 50] for number in range(100)}
    content = "from,to,departure,arrival\n" + "".join(f"a,{name},0,{time}\n" for name, time in seconds.items())
    base = f"/v1/timetables/{upload(client, content, 'timetables', solve=False)['id']}"
    rules = {"depart_at": 0} | ({"max_duration": max_duration} if max_duration else {})
    reached = {name: time for name, time in seconds.items() if time <= (max_duration or time)}
    values = {("a", name): time for name, time in reached.items()} | {("a", "a"): 0, ("s1", "s1"): 0}

    for targets in random.Random(1).sample(list(seconds), 100), None:
        options = rules | {"sources": ["s1", "a"], "targets": targets, "window": window}
        result = solver.solve_timetable(solver.read_timetable(content.encode()), **options)
        check_exports(client, solved(client, base, **options), result, values, tmp_path)
        items = ok(client.get(f"{base}/reachable", params=rules | {"from": "a"}))["items"]
        assert {item["to"]: item["travel_time"] for item in items} == reached
        for name in "s34", "s35", "s70", "s71":
            answer = ok(client.get(f"{base}/earliest-arrival", params=rules | {"from": "a", "to": name}))
            assert answer["travel_time"] == result.travel_time("a", name) == reached.get(name)
