"""Durations, waits and the four measures through the service, against the brute force."""

import io
import random

import polars as pl
import pytest

from tests.support.calls import matrix, ok, problem, upload
from tests.support.plain_measures import MEASURES, WAITING_MEASURES, Arc, PlainGraph
from tests.support.temporal_graphs import GREATEST, LEAST, random_plain_graph

OPTIONS = [
    *({"measure": each} for each in MEASURES),
    *({"measure": each, "max_wait": 1} for each in WAITING_MEASURES),
    {"measure": "fastest", "strict": True, "not_before": -1, "not_after": 5},
]


def stored(client, edges):
    return f"/v1/graphs/{upload(client, {'edges': edges}, solve=False)['id']}"


def solved(client, base, **options):
    job = ok(client.post(f"{base}/jobs?wait=60", json=options), 202)
    assert job["status"] == "succeeded" and options.items() <= job["options"].items()
    return job


def exports(client, job):
    """The reachable pairs with their values, from each format."""
    url = f"/v1/jobs/{job['id']}/matrix"
    listed, arrays = ok(client.get(url)), matrix(client, job["id"])
    cells = [
        (source, target, value)
        for source, row in zip(listed["sources"], listed["values"], strict=True)
        for target, value in zip(listed["targets"], row, strict=True)
    ]
    rows, columns = arrays["reachable"].nonzero()
    parts = arrays["sources"][rows], arrays["targets"][columns], arrays["values"][rows, columns]
    lines = [line.split(",") for line in client.get(f"{url}?format=csv").text.splitlines()[1:]]
    return [
        {cell for cell in cells if cell[2] is not None},
        set(zip(*(part.tolist() for part in parts), strict=True)),
        {(source, target, float(text) if "." in text else int(text)) for source, target, text in lines},
        set(pl.read_parquet(io.BytesIO(client.get(f"{url}?format=parquet").content)).rows()),
    ]


def check_answer(plain, measure, answer, shortest):
    best = plain.best(answer["from"], measure).get(answer["to"])
    assert answer["opt"] == (best and best.opt)
    assert answer["reachable"] == (best is not None or answer["from"] == answer["to"])
    if best is None:
        assert answer["edges"] == []
        return
    arcs = [
        Arc(edge["index"], edge["from"], edge["to"], edge["weight"], edge.get("arrival", edge["weight"]))
        for edge in answer["edges"]
    ]
    plain.check_path(arcs, answer["from"], answer["to"], measure, best.opt)
    assert not shortest or len(arcs) == best.hops


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(map(str, options.values())))
@pytest.mark.parametrize("form", ["instant", "durations"])
def test_answers_on_the_spot_from_a_job_and_in_its_files(client, form, options):
    numbered = random_plain_graph(random.Random(f"{form} {options}"), "integer", form, 10, 40).edges
    edges = [(f"v{tail}", f"v{head}", *times) for tail, head, *times in numbered]
    measure, rules = options["measure"], {name: options[name] for name in options if name != "measure"}
    plain, base = PlainGraph(edges, **rules), stored(client, edges)
    vertices = sorted({vertex for edge in edges for vertex in edge[:2]})
    best = {source: plain.best(source, measure) for source in vertices}
    source = max(vertices, key=lambda vertex: len(best[vertex]))
    target = max(best[source], key=lambda vertex: best[source][vertex].hops)
    pairs, pair = [[one, other] for one in vertices for other in vertices], {"from": source, "to": target}

    def answers(**chosen):
        return {
            "opt": ok(client.get(f"{base}/opt", params=pair | chosen)),
            "reachable": ok(client.get(f"{base}/reachable", params={"from": source} | chosen)),
            "pairs": ok(client.post(f"{base}/pairs", json={"pairs": pairs} | chosen)),
            "path": ok(client.get(f"{base}/path", params=pair | chosen)),
            "short path": ok(client.get(f"{base}/path", params=pair | chosen | {"shortest": True})),
            "paths": ok(client.post(f"{base}/pairs", json={"pairs": pairs, "paths": True} | chosen)),
            "short paths": ok(
                client.post(f"{base}/pairs", json={"pairs": pairs, "paths": True, "shortest": True} | chosen)
            ),
        }

    spot = answers(**options)
    assert {answer.pop("job_id") for answer in spot.values()} == {None}
    assert spot["opt"]["opt"] == best[source][target].opt
    in_order = sorted((each.opt for each in best[source].values()), reverse=measure == "latest_departure")
    assert [item["opt"] for item in spot["reachable"]["items"]] == in_order
    assert all(item["opt"] == best[source][item["to"]].opt for item in spot["reachable"]["items"])
    assert [item["opt"] for item in spot["pairs"]["items"]] == [item["opt"] for item in spot["paths"]["items"]]
    for prefix in "", "short ":
        for answer in spot[f"{prefix}path"], *spot[f"{prefix}paths"]["items"]:
            check_answer(plain, measure, answer, shortest=bool(prefix))

    job = solved(client, base, **options)
    for cached in answers(**options), answers(job_id=job["id"]):
        job_ids = {name: answer.pop("job_id") for name, answer in cached.items()}
        assert job_ids["opt"] == job_ids["reachable"] == job_ids["pairs"] == job["id"]
        assert cached == spot
    wanted = {(one, other, each.opt) for one in vertices for other, each in best[one].items()}
    assert job["result"]["reachable_pairs"] == len(wanted)
    assert exports(client, job) == [wanted] * 4
    narrowed = solved(client, base, sources=vertices[:2:-1], targets=vertices[1:4], **options)
    kept = {cell for cell in wanted if cell[0] in vertices[3:] and cell[1] in vertices[1:4]}
    assert exports(client, narrowed) == [kept] * 4


@pytest.mark.parametrize(
    ("first", "last", "fastest"),
    [
        (LEAST, GREATEST, 2**64 - 1),
        (0.5, 2.0, 1.5),
        ("8:00", "25:00", 61_200),
        ("2030-05-06T08:00Z", "2030-05-06T10:01+02:00", 60),
        ("2030-05-06T08:00:00", "2030-05-06T08:00:01.25", 1.25),
    ],
)
def test_spans_and_counts_are_numbers_whatever_the_weights(client, first, last, fastest):
    base = stored(client, [["a", "b", first], ["b", "c", last]])
    for measure, one, both in ("fastest", 0, fastest), ("fewest_hops", 1, 2):
        url = f"{base}/path?from=a&to=c&measure={measure}"
        assert ok(client.get(url))["opt"] == both
        job = solved(client, base, measure=measure)
        assert ok(client.get(url))["opt"] == ok(client.get(url.replace("/path", "/opt")))["opt"] == both
        assert exports(client, job) == [{("a", "b", one), ("b", "c", one), ("a", "c", both)}] * 4
        cut = ok(client.get(f"/v1/jobs/{job['id']}/matrix?targets=c&targets=b"))
        assert cut["values"] == [[both, one], [one, None], [None, None]]
        narrowed = solved(client, base, measure=measure, targets=["c", "b"])
        assert exports(client, narrowed) == exports(client, job)


def test_hop_counts_past_a_byte_in_a_job_of_several_blocks(client):
    base = stored(client, [[f"{vertex:03}", f"{vertex + 1:03}", 5] for vertex in range(600)])
    job = solved(client, base, measure="fewest_hops")
    wanted = [[max(target - source, 0) for target in range(601)] for source in range(601)]
    assert matrix(client, job["id"])["values"].tolist() == wanted
    answer = ok(client.get(f"{base}/opt?from=000&to=600&measure=fewest_hops"))
    assert (answer["opt"], answer["job_id"]) == (600, job["id"])


def test_a_later_departure_is_the_better_one(client):
    def job_id(measure, *edges):
        return solved(client, stored(client, edges), measure=measure)["id"]

    before, now = [["a", "b", 1], ["c", "d", 1], ["e", "f", 5]], [["a", "b", 4], ["c", "d", 5], ["e", "f", 4]]
    for measure, better, worse in ("latest_departure", 2, 1), ("earliest_arrival", 1, 2):
        answer = ok(client.get(f"/v1/jobs/{job_id(measure, *now)}/comparison?base={job_id(measure, *before)}"))
        assert (answer["faster"], answer["slower"], answer["mean_change"]) == (better, worse, 2)
    problem(client.get(f"/v1/jobs/{job_id('fewest_hops', *now)}/comparison?base={job_id('fastest', *before)}"), 422)


def test_options_that_do_not_go_together(client):
    base = stored(client, [["a", "b", 1, 1]])
    for options in {"measure": "fastest", "max_wait": 1}, {"measure": "quickest"}, {"max_wait": -1}:
        problem(client.get(f"{base}/opt", params={"from": "a", "to": "b"} | options), 422)
        problem(client.post(f"{base}/jobs", json=options), 422)
    problem(client.post(f"{base}/jobs", json={"measure": "fastest", "algorithm": "naive"}), 422)
    job = solved(client, base, measure="fastest")
    problem(client.get(f"{base}/opt?from=a&to=b&measure=fewest_hops&job_id={job['id']}"), 422)


def test_a_job_keeps_every_nanosecond_of_a_long_wait(client):
    first, last = "2030-01-01T00:00:00.000000001", "2031-01-01T00:00:00.000000002"
    job = solved(client, stored(client, [["a", "b", first], ["b", "c", last]]), max_wait="31536000.000000001")
    assert ok(client.get(f"/v1/jobs/{job['id']}/matrix"))["values"][0] == [None, first, last]
