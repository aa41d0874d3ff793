"""A container's limits, from control groups as Docker, Kubernetes and systemd lay them out."""

import os
from types import SimpleNamespace

import pytest

from solver.runtime import machine

GIB = 1 << 30
V1 = "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n1:name=systemd:/docker/abc\n0::/\n"
LAYOUTS = {
    "no control groups": (None, {}, 64, 256),
    "version 2 without limits": ("0::/\n", {"cpu.max": "max 100000", "memory.max": "max"}, 64, 256),
    "version 2": ("0::/\n", {"cpu.max": "150000 100000", "memory.max": 2 * GIB}, 2, 2),
    "part of a core": ("0::/\n", {"cpu.max": "10000 100000"}, 1, 256),
    "more than there is": ("0::/\n", {"cpu.max": "10000000 100000", "memory.max": 512 * GIB}, 64, 256),
    "version 2, nested": (
        "0::/pod/app\n",
        {"pod/cpu.max": "400000 100000", "pod/app/cpu.max": "max 100000"}
        | {"pod/memory.max": 8 * GIB, "pod/app/memory.max": 3 * GIB, "other/memory.max": GIB},
        4,
        3,
    ),
    "version 1": (
        V1,
        {"cpu/cpu.cfs_quota_us": 150000, "cpu/cpu.cfs_period_us": 50000, "memory/memory.limit_in_bytes": GIB},
        3,
        1,
    ),
    "version 1 without limits": (
        V1,
        {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000, "memory/memory.limit_in_bytes": 2**63 - 4096},
        64,
        256,
    ),
}


@pytest.fixture
def large_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_core_quotas", machine._core_quotas.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(machine.psutil, "virtual_memory", lambda: SimpleNamespace(total=256 * GIB))
    return tmp_path


@pytest.mark.parametrize(("own", "files", "cores", "gibibytes"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_tightest_limit_holds(large_machine, own, files, cores, gibibytes):
    for name, content in (files | ({"own": own} if own else {})).items():
        (large_machine / name).parent.mkdir(parents=True, exist_ok=True)
        (large_machine / name).write_text(f"{content}".strip() + "\n")
    assert (machine.core_count(), machine.memory_bytes.__wrapped__()) == (cores, gibibytes * GIB)
