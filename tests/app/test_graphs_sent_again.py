"""A graph keeps no source, so one that an older reader misread is corrected when its file is sent again."""

from tests.support.calls import ok, problem, upload
from tests.support.processes import Cluster
from worker.store.entries import upload_key

CALLS = "from,to,time,duration\nA,B,1,10\nB,C,5,1\n"
MISREAD = "from,to,time\nA,B,1\nB,C,5\n0,1,2\n"


def test_it_opens_as_it_was_until_its_file_is_sent_again(tmp_path):
    with Cluster(tmp_path, workers=1) as cluster:
        client, store = cluster.client, cluster.store
        right, wrong = (upload(client, content, solve=False)["id"] for content in (CALLS, MISREAD))
        tokens = [store.hget(upload_key(each), "token") for each in (right, wrong)]
        store.hset(upload_key(right), mapping={"token": tokens[1], "reader": 1})
        store.hset(upload_key(wrong), "token", tokens[0])
        url = f"/v1/graphs/{right}"
        job, narrow = (
            ok(client.post(f"{url}/jobs?wait=60", json=body), 202)["id"] for body in ({}, {"sources": ["0"]})
        )
        assert ok(client.get(f"{url}/opt?from=A&to=C"))["opt"] == 5

        assert upload(client, CALLS, solve=False)["id"] == right
        assert ok(client.get(f"{url}/opt?from=A&to=C"))["opt"] is None
        assert client.get(f"/v1/jobs/{job}/matrix?format=csv").text == "from,to,opt\nA,B,11\nB,C,6\n"
        assert "'0'" in problem(client.get(f"/v1/jobs/{narrow}/matrix"), 409)["detail"]
