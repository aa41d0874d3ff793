"""Upgrading a store when things go wrong. tests/safety/test_restarts.py checks what an upgraded store answers."""

import json
import multiprocessing
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count

import httpx
import pytest
import redis

from solver.timetables.model.tables import SCHEMAS
from solver.timetables.model.tokens import decode_token, encode_token
from tests.support.calls import ok, problem
from tests.support.data import ROOT
from tests.support.processes import APNP, Process, RedisServer, free_port, is_ready, wait_for
from worker.kinds import TIMETABLE, archive
from worker.live.store import LiveStore
from worker.opening import is_up_to_date, open_store, read_anew
from worker.runtime.settings import Settings
from worker.store.connections import FORMAT_KEY, STORE_FORMAT, Connections
from worker.store.lock import LOCK_KEY, LostLockError, locked
from worker.store.migrations import is_migrated, migrate

FIXTURE = ROOT / "tests" / "stores" / "1-then-2"
LIST_KEY = "apnp:upload:4259328daebddbd6f05600fbba838400"  # a connection list of format 1, with the live source desk
READS = {b"string": "GET", b"hash": "HGETALL", b"set": "SMEMBERS"}


@pytest.fixture
def server(tmp_path):
    shutil.copytree(FIXTURE / "store", tmp_path, dirs_exist_ok=True)
    with RedisServer(tmp_path, "--appendonly", "yes") as running:
        yield running


@pytest.fixture
def connections(server):
    return Connections(Settings(redis_url=f"unix://{server.socket}"))


def convert(connections):
    with locked(connections) as lock:
        migrate(lock)


def dump(store):
    return {key: store.dump(key) for key in store.keys("apnp:*")}


def reset(store, dumped):
    store.flushall()
    for key, value in dumped.items():
        store.restore(key, 0, value)


def contents(store):
    """All that is stored, but for what will expire. An archive holds the time of its making, so it is unpacked."""
    found = {}
    for key in store.keys("apnp:*"):
        if store.ttl(key) > 0:
            continue
        if key.startswith(b"apnp:chunk:"):
            found[key] = repr(archive.unpack(store.get(key)))
        elif read := READS.get(store.type(key)):
            found[key] = store.execute_command(read, key)
        else:
            found[key] = store.sort(key, alpha=True)
    return found


def die_before_script(step, url, timetable_id=None):
    """Every write is a script, so this reaches every state that a kill can leave."""
    run, steps = Connections.run, count()

    def run_or_die(*arguments):
        if next(steps) == step:
            signal.raise_signal(signal.SIGKILL)
        return run(*arguments)

    Connections.run = run_or_die
    settings = Settings(redis_url=url)
    read_anew(settings, timetable_id) if timetable_id else convert(Connections(settings))


def kills(connections, *arguments):
    """Yields after a kill at each step in turn, each time starting from the store as it is now."""
    context, dumped = multiprocessing.get_context("forkserver"), dump(connections.store)
    context.set_forkserver_preload([__name__])
    for step in count():
        reset(connections.store, dumped)
        process = context.Process(target=die_before_script, args=(step, connections.store_url, *arguments))
        process.start()
        process.join()
        if process.exitcode == 0:
            return
        assert process.exitcode == -signal.SIGKILL
        connections.store.delete(LOCK_KEY)  # as if it had lapsed
        yield


def test_a_kill_at_any_step_of_the_migration_loses_nothing(connections):
    store, ends = connections.store, []
    untouched = contents(store)
    for _ in kills(connections):
        assert int(store.get(FORMAT_KEY)) == STORE_FORMAT or contents(store) == untouched  # older versions keep out
        convert(connections)
        ends.append(contents(store))
    undisturbed = contents(store)
    assert len(ends) > 25 and is_migrated(connections) and undisturbed != untouched
    for end in ends:
        assert end == undisturbed


def test_a_kill_while_a_timetable_is_read_anew_changes_nothing(connections):
    convert(connections)
    store, before = connections.store, contents(connections.store)
    (newest,) = (each.decode() for each in store.zrange("apnp:uploads:timetable", -1, -1))
    assert [contents(store) == before for _ in kills(connections, newest)] == [True, True]
    assert int(store.hget(f"apnp:upload:{newest}", "reader")) == TIMETABLE.reader_version


def test_a_full_store_is_upgraded_whole(connections):
    connections.store.config_set("maxmemory", 1)
    open_store(connections)
    assert is_up_to_date(connections, retry_refused=True)


def test_a_holder_keeps_the_lock_for_longer_than_it_lasts(connections, monkeypatch):
    monkeypatch.setattr("worker.store.lock.LOCK_SECONDS", 2)
    with ThreadPoolExecutor(1) as threads, locked(connections) as lock:
        first_deadline = connections.store.pexpiretime(LOCK_KEY)
        rival = threads.submit(convert, connections)
        wait_for(lambda: time.time() * 1000 > first_deadline)
        lock.write(("PING",))
        assert not rival.done() and not is_migrated(connections)
    assert rival.result() is None and is_migrated(connections)


def test_a_holder_that_stalled_past_its_lock_writes_nothing(connections):
    with locked(connections) as stalled:
        connections.store.delete(LOCK_KEY)
        with locked(connections) as successor:
            before = contents(connections.store)
            with pytest.raises(LostLockError):
                migrate(stalled)
            assert contents(connections.store) == before
            migrate(successor)
        with pytest.raises(LostLockError):
            stalled.write(("DEL", FORMAT_KEY))


def test_a_live_source_that_lapses_is_converted_and_still_lapses(connections):
    store, key = connections.store, f"{LIST_KEY}:live:desk"
    updates = [{"run": encode_token(parts), "delay": 60} for parts in ([0], [7], ["x", 0, 0])]
    store.hset(key, mapping={"body": json.dumps({"updates": updates}), "not_in_file": "any"})
    store.expire(key, 600)
    expiry = store.pexpiretime(key)
    convert(connections)
    known, *unknown = json.loads(store.hget(key, "body"))["updates"]
    assert decode_token(known["run"])[:2] == [0, 8 * 3600] and unknown == updates[1:]
    assert store.pexpiretime(key) == expiry


@pytest.mark.parametrize(("aliases", "followed"), [([], None), (["one"], "one"), (["one", "two"], None)])
def test_a_stored_source_follows_its_timetables_only_alias(connections, aliases, followed):
    for alias in aliases:
        connections.store.hset("apnp:aliases", alias, "timetable " + LIST_KEY.rpartition(":")[2])
    convert(connections)
    (record,) = dict(LiveStore(connections).all_states())[LIST_KEY.rpartition(":")[2]].records
    assert (record.name, record.alias, record.has_body) == ("desk", followed, True)


def test_every_stored_table_gets_all_of_todays_columns(connections):
    convert(connections)
    store, stored = connections.store, []
    for upload_id in store.zrange("apnp:uploads:timetable", 0, -1):
        if token := store.hget(b"apnp:upload:" + upload_id, "token"):
            parts = archive.unpack(store.get(b"apnp:chunk:%s:0" % token))
            stored.append({name: dict(parts[name].schema) for name in SCHEMAS})
    assert len(stored) > 3 and all(schemas == SCHEMAS for schemas in stored)


def test_a_record_gets_the_default_time_that_its_timetable_has_now(connections):
    store, wanted = connections.store, {}
    for upload_id in store.zrange("apnp:uploads:timetable", 0, -1):
        key = f"apnp:upload:{upload_id.decode()}"
        if (record := json.loads(store.hget(key, "record")))["timezone"]:
            wanted[key] = record["default_depart_at"]
            store.hset(key, "record", json.dumps(record | {"default_depart_at": "2020-01-01T03:00:00+01:00"}))
    convert(connections)
    assert wanted and {key: json.loads(store.hget(key, "record"))["default_depart_at"] for key in wanted} == wanted


def test_processes_that_start_together_before_the_store_upgrade_it_once(server, tmp_path):
    server.stop()
    settings = {"redis_url": f"unix://{server.socket}", "job_keep_seconds": 10**10, "worker_threads": 1}
    ports = free_port(), free_port()
    commands = [["worker"], *(["api", "--port", port] for port in ports)]
    processes = [Process([APNP, *each], tmp_path / f"{at}.log", **settings) for at, each in enumerate(commands)]
    clients = [httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=90, trust_env=False) for port in ports]

    def lives(client):
        with suppress(httpx.TransportError):
            return client.get("/health").is_success

    def lines_with(text):
        return sum(process.output().count(text) for process in processes)

    try:
        wait_for(lambda: all(map(lives, clients)) and "Waiting for the store" in processes[0].output(), 380)
        assert "out of reach" in problem(clients[0].get("/v1/timetables"), 503)["detail"]
        server.start()
        wait_for(lambda: "being upgraded" in clients[0].get("/v1/timetables").text)
        wait_for(lambda: all(map(is_ready, clients)), 380)
        timetables = ok(clients[1].get("/v1/timetables"))["items"]
        with_source = sum(each["reader_version"] == TIMETABLE.reader_version for each in timetables)
        assert (lines_with("Converting the store"), lines_with("Reading a timetable anew")) == (1, with_source)
        assert not lines_with("Traceback")
        store = redis.Redis(unix_socket_path=server.socket)
        wait_for(lambda: not store.zcard("apnp:active"))
        assert {job["status"] for job in ok(clients[0].get("/v1/jobs"))["items"]} == {"succeeded"}
    finally:
        for process in processes:
            process.kill()
