"""cafein's rows for a sample of a large feed's stops, with the time scaled to all of them."""

import csv
import zipfile
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import cafein
import numpy as np

from benchmarks.peers.sides.protocol import NONE, report, task, timed

asked = task()
start = datetime.fromisoformat(asked["depart_at"])
feed = Path(asked["feed"])
prepared = feed.with_suffix(f".cafein-{cafein.__version__}")


def prepare() -> None:
    """Trip-based routing needs a long preparation, so it is kept beside the feed."""
    network = cafein.TransportNetwork.from_gtfs(str(feed), trip_distances=False, leg_geometries=False)
    rules = csv.DictReader(zipfile.Path(feed, "transfers.txt").read_text().splitlines())
    network.set_transfers([(r["from_stop_id"], r["to_stop_id"], int(r["min_transfer_time"]), 0.0) for r in rules])
    network.compute_tbtr_transfers(asked["depart_at"][:10])
    network.save(str(unfinished := prepared.with_suffix(".part")))
    unfinished.rename(prepared)


def estimate(router: str) -> tuple[float, Any]:
    """The seconds for all stops, and the sample's rows. What a call costs for one origin is counted only once."""
    solve = partial(network.travel_time_matrix, departure=start, max_rides=32, router=router)
    sample = asked["sample"]
    one, _ = timed(partial(solve, sample[:1]), runs=2, budget=5)
    seconds, rows = timed(partial(solve, sample), runs=2, budget=3)
    return one + (seconds - one) * (len(asked["stations"]) - 1) / (len(sample) - 1), rows


def answers() -> object:
    column = {stop[0]: at for at, stop in enumerate(network.stops)}
    times = matrix[:, [column[station] for station in asked["stations"]]]
    return np.where(times == np.iinfo(np.uint32).max, NONE, times.astype(np.int64))


if not prepared.exists():
    prepare()
read, network = timed(lambda: cafein.TransportNetwork.load(str(prepared)), runs=1)
seconds, matrix = min(map(estimate, ("tbtr", "raptor")), key=lambda found: found[0])
report(answers, read=read, seconds=seconds)
