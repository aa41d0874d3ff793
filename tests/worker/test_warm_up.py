import subprocess
import sys

from tests.support.data import ROOT

WORK = """
import random
import gc
import numpy as np
import solver
from solver.files.document import Document
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.queries.boards import list_departures
from solver.timetables.queries.journeys import plan_journeys
from solver.timetables.options import BoardOptions, JourneyOptions
from tests.support.calls import random_csv
from tests.support.feeds import random_feed
from tests.support.random_messages import under_random_updates
from tests.support.plain_feed import PlainFeed
from worker.kinds import GRAPH, TIMETABLE, archive
from worker.cache.matrices import Layout
from worker.warm_up import warm_everything


def compiled():
    kernels = [found for found in gc.get_objects() if type(found).__name__ == "Kernel"]
    return {(kernel.__name__, str(types)) for kernel in kernels for types in kernel.signatures}


def solve(kind, content, reading, *all_options):
    network = kind.read(Document(content, DEFAULT_LIMITS), reading)[0]
    network = kind.from_parts(archive.unpack(bytes(archive.pack(kind.to_parts(network)))), DEFAULT_LIMITS)
    for options in (*all_options, {"targets": [kind.make_task(network, {}).targets.names.text(0)]}):
        task = kind.make_task(network, options)
        for sources in task.sources.indices[:512], task.sources.indices[:1]:
            cells = task.solve_block(sources).cells
            task.pairs.count_reached(sources, cells), task.cell(0, 1)
            codes, width = task.solve_block(sources, packed=True).cells, task.packing.code_bytes
            list(Layout("m", *codes.shape, len(codes), width).chunks(codes))
            task.packing.unpack(codes.astype(f"u{width}"), task.targets.indices)
    return network


warm_everything()
before = compiled()
paper = [{"algorithm": name} for name in ("naive", "duan-jin-wu", "undirected-basic", "undirected-strings")]
for directed in True, False:
    reading, options = {"directed": directed, "columns": None}, [{}, {"strict": True}, *paper[: 2 if directed else 4]]
    options += [{"max_wait": 2}, *({"measure": name} for name in ("latest_departure", "fastest", "fewest_hops"))]
    for text in random_csv(1, 70, 9000), b"a,b,1.5\\r\\nb,c,1.5\\r\\n", b"a,b,2024-03-01", b'[["a", "b", "8:05:00"]]':
        solve(GRAPH, text, reading, *options)
    solve(GRAPH, b'{"edges": [[1, 2]], "vertex_weights": {"1": 1, "2": 1}}', reading, {}, paper[1])
lists = b"from,to,departure,arrival\\nA,C,1,2\\n", b"from,to,departure,arrival,trip\\nA,C,8:00,9:00,x\\n"
for content in (*lists, *(random_feed(random.Random(seed)) for seed in range(6))):
    timetable = solve(TIMETABLE, content, {}, {}, {"window": 40_000}, {"window": 600}, {"max_transfers": 1})
    plan_journeys(timetable, "A", "C", JourneyOptions(count=3))
    plan_journeys(timetable, "A", "C", JourneyOptions(via=["C"], via_stay=5, wheelchair=True))
    if timetable.timing.timezone:
        plan_journeys(timetable, "40,5", "40.001,5", JourneyOptions(count=3, geometry=True))
        plan_journeys(timetable, "A", "40,5", JourneyOptions(via=["C"]))
    list_departures(timetable, "A", BoardOptions())
streets = solver.read_timetable(["examples/lakeland.zip", "examples/lakeland.osm.pbf"])
points = solver.read_points("examples/points.csv")
for wheelchair in False, True:
    solver.find_journeys(streets, "46.907,7.022", "46.951,7.171", geometry=True, wheelchair=wheelchair)
    solver.solve_timetable(streets, origins=points, destinations=points, wheelchair=wheelchair)
for seed in range(12):
    content = random_feed(random.Random(seed))
    live, _ = under_random_updates(random.Random(seed), solver.read_timetable(content), PlainFeed(content))
    for option in "depart_at", "arrive_by":
        solver.find_journeys(live, "A", "C", wheelchair=seed % 2 == 0, **{option: "2030-01-02T00:00"})
    solver.solve_timetable(live, "2030-01-02T00:00", window=600)
    solver.solve_timetable(live, "2030-01-02T00:00", loads=True).loads("change").to_frame()
    solver.solve_timetable(live, "2030-01-02T00:00", criticality="run").criticality()
demand = {"demand": b"from,to,travellers\\nALD,JUN,2.5\\n"}
for options in {}, {"window": 600}, {"max_transfers": 1}, {"origins": points}, {"destinations": points}, demand:
    loaded = solver.solve_timetable(streets, loads=True, **options)
    for by in "run", "hop", "station", "change", "pair":
        loaded.loads(by).to_frame()
    for without in "run", "route", "station":
        solver.solve_timetable(streets, criticality=without, **options).criticality()
for text in random_csv(1, 70, 900), b"a,b,1.5\\nb,c,1.5\\n", b"from,to,time,duration\\na,b,1,1\\nb,c,2,1\\n":
    for options in {}, {"strict": True}:
        solver.solve(solver.read_graph(text), criticality="vertex", **options).criticality()
print(len(before) > 20, sorted(compiled() - before))
"""


def test_no_kind_of_work_needs_a_kernel_that_warming_up_left_out():
    assert subprocess.check_output([sys.executable, "-c", WORK], text=True, cwd=ROOT) == "True []\n"
