"""MOTIS's `plan` beside our own page of journeys, over HTTP. Needs the public data."""

import random
import statistics
import time
from typing import Any

from benchmarks.serving import Service, serving
from benchmarks.timing import DATA, print_machine, print_table

_FEEDS = {  # with a time, and a recording
    "sncb": ("2019-06-04T17:15:00+02:00", None),
    "sncb, live": ("2019-06-04T17:15:00+02:00", "sncb.pb"),
    "lirr": ("2025-09-05T08:00:00-04:00", None),
    "nyc_subway": ("2018-06-25T08:00:00-04:00", None),
}
_PAIRS = 150
_ROUNDS = 5
_COUNT = 5


def _seconds(service: Service, path: str, parameters: dict[str, Any]) -> float:
    request = service.client.build_request("GET", path, params=parameters)
    started = time.perf_counter()
    service.client.send(request).raise_for_status()
    return time.perf_counter() - started


def _row(service: Service, name: str, when: str, recording: str | None) -> list[object]:
    """The sides take turns for each pair. The first round, which fits shapes to stops, counts apart from the median."""
    feed = (DATA / "gtfs" / f"{name.partition(',')[0]}.zip").read_bytes()
    base = f"/v1/timetables/{service.upload('timetables', feed, solve=False)['id']}"
    if recording:
        service.call("PUT", f"{base}/live/recording?max_age=0", content=(DATA / "realtime" / recording).read_bytes())
    stations = [each["id"] for each in service.call("GET", f"{base}/stations?limit=10000")["items"] if each["routes"]]
    rng = random.Random(0)
    firsts, medians = [], []
    for _ in range(_PAIRS):
        origin, target = rng.sample(stations, 2)
        ours = {"from": origin, "to": target, "depart_at": when, "count": _COUNT}
        sides = [
            (f"{base}/journeys", ours),
            (f"{base}/motis/api/v6/plan", {"fromPlace": origin, "toPlace": target, "time": when}),
            (f"{base}/journeys", ours | {"geometry": True}),
        ]
        first, *rounds = ([_seconds(service, *side) for side in sides] for _ in range(1 + _ROUNDS))
        firsts.append(first[1])
        medians.append(list(map(statistics.median, zip(*rounds, strict=True))))
    own, motis, with_lines = (1000 * statistics.mean(side) for side in zip(*medians, strict=True))
    return [name, own, with_lines, motis, motis / own, 1000 * statistics.mean(firsts)]


def main() -> None:
    print_machine()
    with serving(workers=1) as service:
        header = ["feed", f"a page of {_COUNT}, ms", "with `geometry`, ms", "`plan`, with lines, ms", "`plan` / a page"]
        header.append("`plan`, the first time, ms")
        print_table(header, (_row(service, name, *case) for name, case in _FEEDS.items()))


if __name__ == "__main__":
    main()
