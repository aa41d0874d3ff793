from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from solver.memo import Memo


def test_the_least_recently_used_goes_first():
    memo = Memo(capacity=8)
    for key in "aaaa", "bbbb", "aaaa", "cccc":
        memo.get(key, key.upper, len)
    assert [memo.peek(key) for key in ("aaaa", "bbbb", "cccc")] == ["AAAA", None, "CCCC"]


def test_concurrent_misses_share_one_build():
    memo, start = Memo(capacity=100), Barrier(8)

    def ask(_):
        start.wait()
        return memo.get("key", lambda: [sum(range(300_000))], len)

    with ThreadPoolExecutor(8) as pool:
        values = list(pool.map(ask, range(8)))
    assert all(value is values[0] for value in values)
