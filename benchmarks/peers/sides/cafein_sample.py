"""cafein's rows for a sample of a large feed's stops, with the time scaled to all of them."""

import csv
import zipfile
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import cafein
import numpy as np

from benchmarks.peers.sides.protocol import COMPARED_ROWS, NONE, report, task, timed

asked = task()
UNREACHED = np.iinfo(np.uint32).max
start = datetime.fromisoformat(asked["depart_at"])
feed = Path(asked["feed"])
prepared = feed.with_suffix(f".cafein-{cafein.__version__}")
rules = csv.DictReader(zipfile.Path(feed, "transfers.txt").read_text().splitlines())
walks = [(rule["from_stop_id"], rule["to_stop_id"], int(rule["min_transfer_time"])) for rule in rules]


def prepare() -> None:
    """Trip-based routing needs a long preparation, so it is kept beside the feed."""
    network = cafein.TransportNetwork.from_gtfs(str(feed), trip_distances=False, leg_geometries=False)
    network.set_transfers([(*walk, 0.0) for walk in walks])
    network.compute_tbtr_transfers(str(start.date()))
    unfinished = prepared.with_suffix(".part")
    network.save(str(unfinished))
    unfinished.rename(prepared)


def rows(origins: list[str], router: str, delay: int = 0) -> Any:
    return network.travel_time_matrix(origins, start + timedelta(seconds=delay), 32, router=router)


def estimate(router: str) -> float:
    """The seconds for all stops. What a call costs for one origin is counted only once."""
    sample = asked["sample"]
    one, _ = timed(partial(rows, sample[:1], router), runs=2, budget=3)
    seconds, _ = timed(partial(rows, sample, router), runs=2, budget=3)
    return one + (seconds - one) * (int(network.stop_count) - 1) / (len(sample) - 1)


def row_with_opening_walks(origin: str) -> Any:
    starts = [(origin, 0), *((to, seconds) for stop, to, seconds in walks if stop == origin)]
    return np.min([rows([stop], "raptor", delay)[0].astype(np.int64) + delay for stop, delay in starts], axis=0)


def answers() -> object:
    column = {stop[0]: at for at, stop in enumerate(network.stops)}
    times = np.array([row_with_opening_walks(origin) for origin in asked["sample"][:COMPARED_ROWS]])
    times = times[:, [column[station] for station in sorted(column)]]
    return np.where(times >= UNREACHED, NONE, times)


if not prepared.exists():
    prepare()
read, network = timed(lambda: cafein.TransportNetwork.load(str(prepared)), runs=1)
by_router = {router: estimate(router) for router in ("tbtr", "raptor")}
report(answers, read=read, seconds=min(by_router.values()), by_router=by_router)
