"""A random world's options for loads and criticality, and its travellers."""

import math
from itertools import product

import polars as pl

from tests.support.optioned_worlds import OptionedWorld


class StudiedWorld(OptionedWorld):
    def __init__(self, seed):
        super().__init__(seed)
        rng = self.rng
        lat, lon = zip(*self.coordinates, strict=True)
        points = pl.DataFrame({"id": [f"{a},{b}" for a, b in self.coordinates], "lat": lat, "lon": lon})
        self.sides = rng.choice([(), (), (), ("origins",), ("destinations",), ("origins", "destinations")])
        self.minutes, most = rng.choice([1, 1, 4, 25]), rng.choice([None, None, None, 0, 1])
        self.most_rides = math.inf if most is None else most + 1
        self.matrix = self.options | dict.fromkeys(self.sides, points)
        self.matrix |= {"access_radius": self.access_radius, "max_transfers": most}
        stations = sorted(station["id"] for station in self.timetable.stations)
        ends = [points["id"].to_list() if side in self.sides else stations for side in ("origins", "destinations")]
        self.travellers = {pair: 1 for pair in product(*ends) if pair[0] != pair[1]}
        self.study = self.matrix | ({"window": 60 * self.minutes} if self.minutes > 1 else {})
        if rng.random() < 0.5:
            chosen = rng.sample(sorted(self.travellers), 1 + len(self.travellers) // 2)
            self.travellers = {pair: rng.choice([1, 7, 0.25, 1000.1]) for pair in chosen}
            rows = [(*pair, float(count)) for pair, count in self.travellers.items()]
            self.study["demand"] = pl.DataFrame(rows, schema=["from", "to", "travellers"], orient="row")
        self.starts = [self.time + 60 * minute for minute in range(self.minutes)]
