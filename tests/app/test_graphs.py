import random
import subprocess

import pytest

from tests.support.calls import listed, matrix, ok, problem, upload
from tests.support.data import DATA, expected_graph, needs_data
from tests.support.reference import optimal_weights, random_edges

GRAPH = {"edges": [["A", "B", 1], {"from": "B", "to": "C", "weight": 2}], "directed": True, "vertices": ["D"]}


def test_upload_poll_and_ask(client):
    response = client.post("/v1/graphs", json=GRAPH)
    graph = ok(response, 202)
    assert (graph["vertex_count"], graph["edge_count"], graph["weight_type"]) == (4, 2, "integer")
    assert graph["first_edges"][1] == {"index": 1, "from": "B", "to": "C", "weight": 2}
    job = ok(client.get(response.headers["location"], params={"wait": 30}))
    assert (job["status"], job["progress"], job["attempts"], job["graph_id"]) == ("succeeded", 100, 1, graph["id"])
    assert job["result"]["reachable_pairs"] == 3

    def ask(route, source, target):
        answer = ok(client.get(f"/v1/graphs/{graph['id']}/{route}", params={"from": source, "to": target}))
        assert (answer.pop("from"), answer.pop("to"), answer.pop("job_id")) == (source, target, job["id"])
        assert (answer.pop("options")["strict"], answer.pop("warnings")) == (False, [])
        return answer

    assert ask("opt", "A", "C") == {"reachable": True, "opt": 2}
    assert ask("path", "A", "C") == ask("opt", "A", "C") | {"vertices": list("ABC"), "edges": graph["first_edges"]}
    assert ask("path", "A", "A") == {"reachable": True, "opt": None, "vertices": ["A"], "edges": []}
    assert ask("path", "A", "D") == {"reachable": False, "opt": None, "vertices": [], "edges": []}


@pytest.mark.parametrize("rules", [{}, {"strict": True}, {"not_before": -1, "not_after": 1}])
def test_the_cache_never_changes_an_answer(client, rules):
    edges = random_edges(random.Random(len(rules)), 15, 40, 6)
    graph = upload(client, {"edges": edges}, directed=False, solve=False)
    base, source = f"/v1/graphs/{graph['id']}", edges[0][0]
    pairs = [[tail, head] for tail, _, _ in edges[:5] for _, head, _ in edges[:9]]

    def answers():
        return [
            ok(client.get(f"{base}/reachable", params={"from": source} | rules)),
            ok(client.post(f"{base}/pairs", params=rules, json={"pairs": pairs, "paths": True})),
            ok(client.post(f"{base}/pairs", json={"pairs": pairs} | rules)),
            *(
                ok(client.get(f"{base}/{route}", params={"from": a, "to": b} | rules))
                for a, b in pairs
                for route in ("opt", "path")
            ),
        ]

    before = answers()
    job = ok(client.post(f"{base}/jobs?wait=30", json=rules), 202)
    assert [answer | {"job_id": job["id"]} for answer in before] == answers()
    assert {answer["job_id"] for answer in before} == {None}
    best = optimal_weights(edges, source, directed=False, **rules)
    assert {int(item["to"]): item["opt"] for item in before[0]["items"]} == best
    assert [item["opt"] for item in before[0]["items"]] == sorted(best.values())
    assert [item["opt"] for item in before[2]["items"]] == [
        optimal_weights(edges, a, False, **rules).get(b) for a, b in pairs
    ]
    assert [item["edges"] for item in before[1]["items"]] == [answer["edges"] for answer in before[4::2]]


def test_the_same_upload_is_one_resource_however_it_is_sent(client):
    content = b"a b 1\nb c 77\n"
    first = upload(client, content, name="first")
    multipart = ok(client.post("/v1/graphs?directed=true", files={"file": ("edges.txt", content)}), 202)
    assert (multipart["id"], multipart["job"]["id"]) == (first["id"], first["job"]["id"])
    assert upload(client, content, strict=True)["id"] == first["id"]
    assert upload(client, content, directed=False)["id"] != first["id"]


def test_list_read_and_delete(client):
    graph = upload(client, "x,y,1\ny,z,2\n", name="mine")
    job, base = graph.pop("job"), f"/v1/graphs/{graph['id']}"
    assert ok(client.get(base)) == graph == listed(client, "graphs")[0]
    assert ok(client.get(f"{base}/vertices?offset=1&limit=1")) == {"items": ["y"], "total": 3}
    assert client.delete(base).status_code == 204
    for path in base, f"{base}/opt?from=x&to=y", f"/v1/jobs/{job['id']}":
        problem(client.get(path), 404)


def test_a_bad_upload_names_its_line_and_stores_nothing(client):
    before = ok(client.get("/v1/graphs"))["total"]
    body = problem(client.post("/v1/graphs", content="from,to,weight\na,b,1\n" + "b,c,x\n" * 30), 422)
    assert len(body["errors"]) == 20 and body["errors"][0]["where"] == "line 3, column weight"
    problem(client.post("/v1/graphs?not_before=8:00", content="p,q,1\n"), 422)
    problem(client.post("/v1/graphs", files={"data": b"p,q,1\n"}), 422)
    assert ok(client.get("/v1/graphs"))["total"] == before


def test_mistakes_in_a_query(client):
    base = f"/v1/graphs/{upload(client, GRAPH)['id']}"
    assert problem(client.get(f"{base}/opt?from=A&to=Z"), 404)["type"] == "/problems/unknown-vertex"
    for query in "from=A", "from=A&to=C&strikt=1", "from=A&to=C&to=B", "from=A&to=C&not_after=soon":
        problem(client.get(f"{base}/opt?{query}"), 422)
    problem(client.get(f"{base}?verbose=1"), 422)
    problem(client.post(f"{base}/jobs", json={"source": ["A"]}), 422)
    problem(client.post(f"{base}/pairs", content="{"), 422)
    problem(client.get("/v1/nothing"), 404)
    problem(client.put(base), 405)


def test_answers_come_in_the_type_of_the_weights(client):
    graph = upload(client, "a,b,2024-03-01T09:00+01:00\nb,c,2024-03-01T08:30Z\n")
    answer = ok(client.get(f"/v1/graphs/{graph['id']}/opt?from=a&to=c&not_before=2024-03-01T09:00:00+01:00"))
    assert (answer["opt"], answer["options"]["not_before"]) == ("2024-03-01T08:30:00Z", "2024-03-01T08:00:00Z")
    graph = upload(client, {"edges": [["a", "b", 2**63 - 1]]})
    assert ok(client.get(f"/v1/graphs/{graph['id']}/opt?from=a&to=b"))["opt"] == 2**63 - 1


def test_a_graph_past_the_matrix_limit_is_stored_and_answers(client):
    chain = "".join(f"{vertex} {vertex + 1} 5\n" for vertex in range(400_000))
    response = client.post("/v1/graphs", content=chain)
    graph = ok(response, 201)
    assert graph["job"] is None and graph["warnings"][0]["code"] == "matrix-too-large"
    base = response.headers["location"]
    assert ok(client.get(f"{base}/opt?from=0&to=400000"))["opt"] == 5
    assert "APNP_MAX_MATRIX_CELLS" in problem(client.post(f"{base}/jobs"), 413)["detail"]
    job = ok(client.post(f"{base}/jobs?wait=60", json={"sources": [399_990, 262_000]}), 202)
    path = ok(client.get(f"{base}/path?from=262000&to=262200"))  # its row spans two cache values
    assert (path["job_id"], len(path["edges"])) == (job["id"], 200)


def test_the_openapi_page_needs_no_internet(client):
    page = client.get("/docs").text
    assert "swagger-ui-bundle.js" in page and "://" not in page
    assert "ProblemDetails" in ok(client.get("/openapi.json"))["components"]["schemas"]


@needs_data
def test_collegemsg_with_curl(service):
    command = ["curl", "-sSfi", "--data-binary", f"@{DATA}/graphs/CollegeMsg.txt", f"{service.url}/v1/graphs"]
    location = subprocess.check_output(command, text=True).split("location: ")[1].split()[0]
    job = ok(service.client.get(location, params={"wait": 60}))
    assert job["result"]["reachable_pairs"] == 1_792_450
    assert (
        matrix(service.client, job["id"])["values"].sum()
        == expected_graph("CollegeMsg.txt")["non_decreasing"]["sum_of_opt"]
    )
