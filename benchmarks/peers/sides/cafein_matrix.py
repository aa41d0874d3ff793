"""cafein's stop matrix at its quickest: trip-based routing, no distances or geometries, enough rides to be exact."""

from datetime import datetime
from typing import Any

import cafein
import numpy as np

from benchmarks.peers.sides.protocol import NONE, report, task, timed

asked = task()


def load() -> Any:
    return cafein.TransportNetwork.from_gtfs(asked["feed"], trip_distances=False, leg_geometries=False)


def solve(network: Any, **more: Any) -> Any:
    return network.travel_time_matrix(
        asked["stations"], datetime.fromisoformat(asked["depart_at"]), 16, router="tbtr", **more
    )


def answers() -> object:
    column = {stop[0]: at for at, stop in enumerate(network.stops)}
    times = matrix.reshape(matrix.shape[:2])[:, [column[station] for station in asked["stations"]]]
    return np.where(times == np.iinfo(np.uint32).max, NONE, times.astype(np.int64))


read, network = timed(load, runs=5)
whole, _ = timed(lambda: solve(load()).size, runs=5)
network.compute_tbtr_transfers(asked["depart_at"][:10])  # prepares the day
window = {"departure_time_window": asked["window"] / 60} if asked["window"] else {}
seconds, matrix = timed(lambda: solve(network, **window))
report(answers, read=read, seconds=seconds, whole=whole)
