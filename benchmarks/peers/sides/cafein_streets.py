"""cafein from door to door on streets, without distances or geometries. Its quicker router counts."""

from datetime import datetime
from functools import partial
from typing import Any

import cafein
import geopandas
import pandas

from benchmarks.peers.sides.protocol import report, task, timed

asked = task()
ROUTERS = "raptor", "tbtr"
SPEED = {"walking_speed_kmph": 3.6 * asked["walk_speed"]}


def load() -> Any:
    minutes = asked["walk_radius"] / asked["walk_speed"] / 60
    lean = {"trip_distances": False, "leg_geometries": False, "street_modes": ()}
    return cafein.TransportNetwork.from_gtfs(
        asked["feeds"], osm_pbf=asked["streets"], max_walking_time=minutes, **SPEED, **lean
    )


def solve(router: str, **more: Any) -> Any:
    minutes = asked["access_radius"] / asked["walk_speed"] / 60
    when = datetime.fromisoformat(asked["depart_at"])
    return network.travel_time_matrix(points, when, router=router, max_walking_time=minutes, **SPEED, **more)


table = pandas.read_csv(asked["points"])
points = geopandas.GeoDataFrame(table[["id"]], geometry=geopandas.points_from_xy(table["lon"], table["lat"]), crs=4326)
ready, network = timed(load, runs=3, budget=6)
first = min(timed(partial(solve, router), runs=1)[0] for router in ROUTERS)
window = min(timed(partial(solve, router, departure_time_window=60), runs=1)[0] for router in ROUTERS)
report(list, ready=ready, first=first, window=window)
