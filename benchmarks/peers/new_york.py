"""A metropolis: reading, journeys and pages beside nigiri, and the matrix of all stations beside cafein."""

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.peers import feeds
from benchmarks.peers.comparison import Comparison
from benchmarks.peers.running import Outcome, run_side
from benchmarks.timing import DATA, ROOT

NOTES = """\
Reading: the feed without its trip-to-trip rules, on two cores. apnp reads all dates, and nigiri loads four days.
The time is the better of two, and the peak that of the first. In other rows, reading includes loading compiled code.
Other rows: a copy that both sides read alike, with whole minutes, no blocks, and platforms as their stations.
"Walks" are listed in the copy: three minutes between any two stops within 250 m. Neither side adds its own.
A change takes two minutes. Journeys are the mean of 30 pairs, and pages of 10.
nigiri's page is a range search that widens until it has at least five journeys. The first five are compared.
The matrix has one service date, no boarding rules and no time to change. cafein needs walks that are transitively
closed, so they join the stops within each square of 0.004 degrees. Its time is that of its quicker router: one call's
fixed cost, plus the time for 128 origins scaled to all. Both sides have the day prepared. 16 rows are compared.
cafein starts no journey with a walk, so for that comparison those are added to its rows, untimed."""

_FEED, _DATE, _ZONE = DATA / "gtfs" / "new_york.zip", "2026-10-07", "America/New_York"
_PAIRS, _PAGES, _SAMPLE = 30, 10, 128
_READING_CORES = 2
_TASK = {"depart_at": f"{_DATE}T08:00", "zone": _ZONE, "small_feed": ROOT / "examples" / "lakeland.zip"}


def compare_new_york(cores: int) -> Iterator[Comparison]:
    published = feeds.kept_copy(_FEED, "no_trip_rules", feeds.no_trip_rules, level=6)  # packed as usual
    plain = feeds.kept_copy(_FEED, "plain", feeds.no_walks, feeds.no_blocks, feeds.whole_minutes)
    no_walks = feeds.kept_copy(plain, "no_walks", feeds.far_apart)
    walks = feeds.kept_copy(plain, "walks", feeds.listed_walks, feeds.far_apart)
    one_date = partial(feeds.one_service_date, date=_DATE)
    for_cafein = feeds.kept_copy(plain, "squares", feeds.walks_within_squares, one_date, feeds.no_boarding_rules)
    stations, rng = feeds.stop_ids(plain), random.Random(0)
    pairs = [rng.sample(stations, 2) for _ in range(_PAIRS)]
    yield _compare_reading(published, pairs[0])
    yield from _compare_journeys(walks, "with walks", cores, pairs, pairs[:_PAGES])
    yield from _compare_journeys(no_walks, "without walks", cores, pairs, [])
    yield _compare_matrices(for_cafein, rng.sample(stations, _SAMPLE), cores)


def _compare_reading(feed: Path, pair: list[str]) -> Comparison:
    ours, theirs = (
        run_side(side, _READING_CORES, feed=feed, pair=pair, **_TASK) for side in ("apnp_reading", "nigiri_reading")
    )
    return Comparison("new_york, reading", "nigiri", ours, theirs, ours.seconds, theirs.seconds, 0)


def _compare_journeys(
    feed: Path, variant: str, cores: int, pairs: list[list[str]], pages: list[list[str]]
) -> Iterator[Comparison]:
    task = _TASK | {"feed": feed, "pairs": pairs, "pages": pages}
    sides = [run_side(side, cores, **task) for side in ("apnp_pages", "nigiri_pages")]
    journeys = (replace(side, answers=side.answers[: len(pairs)]) for side in sides)
    yield _of_equals(f"new_york, one journey {variant}", "nigiri", *journeys)
    if pages:
        paged = (
            Outcome(side.figures | {"seconds": side.figures["page"]}, side.answers[len(pairs) :]) for side in sides
        )
        yield _of_equals(f"new_york, a page of five {variant}", "nigiri", *paged)


def _compare_matrices(feed: Path, sample: list[str], cores: int) -> Comparison:
    task = _TASK | {"feed": feed, "sample": sample}
    ours, theirs = (run_side(side, cores, **task) for side in ("apnp_large_matrix", "cafein_sample"))
    return _of_equals("new_york, matrix with walks", "cafein", ours, theirs)


def _of_equals(work: str, peer: str, ours: Outcome, theirs: Outcome) -> Comparison:
    """Both sides had the same problem, so no difference has an explanation."""
    differing = int(np.count_nonzero(ours.answers != theirs.answers))
    return Comparison(work, peer, ours, theirs, ours.seconds, theirs.seconds, differing)
