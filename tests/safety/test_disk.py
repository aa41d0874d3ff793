"""`apnp serve` on a disk that fills, and on files that a power cut damaged."""

import shutil
import subprocess

import pytest
import redis

from tests.support.calls import ok, problem, random_csv, upload
from tests.support.processes import RedisServer, Serve, run_and_fail, wait_for
from worker.launcher.store_repair import repair_store

MIB = 1 << 20
FIRST = b"*3\r\n$3\r\nSET\r\n$5\r\nfirst\r\n$3\r\na\0\0\r\n"
SECOND = b"*3\r\n$3\r\nSET\r\n$6\r\nsecond\r\n$4\r\nbbbb\r\n"


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    mount = subprocess.run(["sh", "-c", 'mount -t tmpfs -o size=32m apnp "$0"', folder], capture_output=True, text=True)
    if mount.returncode:
        pytest.skip(f"a small file system cannot be mounted here: {mount.stderr.strip()}")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_filling_disk_gives_507_in_time_and_deleting_gives_the_space_back(small_disk, tmp_path):
    def free():
        return shutil.disk_usage(small_disk).free

    with Serve(tmp_path, "--workers", "1", min_free_disk_bytes=4 * MIB) as service:
        client, at_first, stored = service.client, free(), []
        for seed in range(40):
            content = random_csv(seed, 300, 150_000)
            answer = client.post("/v1/graphs?solve=false", content=content)
            if answer.status_code != 201:
                break
            stored.append(answer.json()["id"])
        assert "APNP_MIN_FREE_DISK_BYTES" in problem(answer, 507)["detail"]
        problem(client.post("/v1/graphs", content=b"a,b,1\n" * 6 * MIB), 507)  # larger than the whole disk
        assert len(stored) > 3 and 4 * MIB < free() < at_first - 4 * MIB

        url = f"/v1/graphs/{stored[0]}"
        job = ok(client.post(f"{url}/jobs?wait=60", json={}), 202)
        assert job["status"] == "succeeded"
        filler = small_disk / "another program's"
        filler.write_bytes(bytes(free() - MIB))
        problem(client.post(f"{url}/jobs", json={"strict": True}), 507)
        assert ok(client.get(f"{url}/opt?from=0&to=1"))["reachable"]
        assert ok(client.get("/v1/graphs"))["total"] == len(stored)
        ok(client.delete(f"/v1/jobs/{job['id']}?purge=true"))
        for graph_id in stored[1:]:
            assert client.delete(f"/v1/graphs/{graph_id}").status_code == 204
        filler.unlink()

        wait_for(lambda: free() > at_first - 3 * MIB)
        upload(client, content, solve=False)
        assert "Restarting" not in service.output()


def test_zeros_after_a_power_cut_are_cut_off_with_a_copy_and_other_damage_is_left_alone(tmp_path):
    with Serve(tmp_path, "--workers", "1") as service:
        graph = upload(service.client, "a,b,1\n")
        service.kill()
        store = service.data_dir / "store"
        (file,) = store.rglob("*.incr.aof")
        sound = file.read_bytes()

        file.write_bytes(sound + bytes(100) + SECOND)
        assert "Restore a backup" in run_and_fail("serve", "--port", 0, "--data-dir", service.data_dir)
        assert file.read_bytes() == sound + bytes(100) + SECOND

        damaged = sound + SECOND[:20] + bytes(2 * MIB)
        file.write_bytes(damaged)
        service.start()
        (copy,) = store.glob("damaged-*")
        assert copy.read_bytes() == damaged
        assert "2,097,152 zero bytes" in service.output() and str(copy) in service.output()
        assert ok(service.client.get(f"/v1/graphs/{graph['id']}/opt?from=a&to=b"))["opt"] == 1


@pytest.mark.parametrize("landed", range(len(SECOND) + 1))
def test_wherever_the_zeros_begin_every_whole_write_stands_and_no_half_one(tmp_path, landed):
    files = tmp_path / "appendonlydir"
    files.mkdir()
    (files / "appendonly.aof.manifest").write_text("file appendonly.aof.1.incr.aof seq 1 type i\n")
    (files / "appendonly.aof.1.incr.aof").write_bytes(FIRST + SECOND[:landed] + bytes(4096))
    assert repair_store(tmp_path) and repair_store(tmp_path) is None
    with RedisServer(tmp_path, "--appendonly", "yes") as server:
        values = redis.Redis(unix_socket_path=server.socket).mget("first", "second")
    assert values == [b"a\0\0", b"bbbb" if landed == len(SECOND) else None]
