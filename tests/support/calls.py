"""Short forms of the API calls that tests make."""

import io

import numpy as np
import polars as pl


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == status and body["type"].startswith("/problems/") and body["title"] and body["detail"]
    return body


def upload(client, content, kind="graphs", **parameters):
    """Upload, and wait for the job unless `solve` is false."""
    body = {"content": content} if isinstance(content, bytes | str) else {"json": content}
    response = client.post(f"/v1/{kind}", params={"wait": 60} | parameters, **body)
    return ok(response, 202 if parameters.get("solve", True) else 201)


def listed(client, kind):
    """The records of all uploads of a kind, newest first, without the time that only lists give."""
    items = ok(client.get(f"/v1/{kind}"))["items"]
    return [{name: value for name, value in item.items() if name != "created"} for item in items]


def matrix(client, job_id, **parameters):
    return matrix_in(client.get(f"/v1/jobs/{job_id}/matrix", params={"format": "npz"} | parameters))


def matrix_in(response):
    assert response.status_code == 200, response.text
    return dict(np.load(io.BytesIO(response.content), allow_pickle=False))


def random_csv(seed, vertex_count, edge_count, acyclic=False):
    rng = np.random.default_rng(seed)
    ends = rng.integers(0, vertex_count, (2, edge_count))
    tails, heads = np.sort(ends, axis=0) if acyclic else ends
    return pl.DataFrame({"from": tails, "to": heads, "weight": rng.permutation(edge_count)}).write_csv().encode()
