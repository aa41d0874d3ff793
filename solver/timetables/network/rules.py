"""What a transfer rule names, how it ranks, and how long it makes a transfer, as expressions on `Tables.rules`."""

import polars as pl

from solver.timetables.model.tables import ANY, NO_TRANSFER, TIMED_TRANSFER
from solver.timetables.walking.pathways import NO_WAY

IMPOSSIBLE = NO_WAY
"""The delay of a transfer that a rule forbids. It ranks as the longest."""

IS_PAIR_RULE = (pl.col("from_trip") != ANY) & (pl.col("to_trip") != ANY)
"""A pair rule names a trip on both sides. It outranks all others, and a feed may have millions."""


def trip_key(trip: pl.Expr) -> pl.Expr:
    return 2 * trip.cast(pl.Int64)


def route_key(route: pl.Expr) -> pl.Expr:
    """For a trip without a route, this is ANY."""
    return 2 * route.cast(pl.Int64) + 1


def rule_key(side: str) -> pl.Expr:
    """One number for what the side "from" or "to" names: a trip, else a route, else ANY."""
    trip = pl.col(f"{side}_trip")
    return pl.when(trip != ANY).then(trip_key(trip)).otherwise(route_key(pl.col(f"{side}_route")))


IS_FOR_ALL_TRAINS = (rule_key("from") == ANY) & (rule_key("to") == ANY)


def rule_score() -> pl.Expr:
    """Of the rules that apply, the one with the highest score holds."""
    scores = (
        pl.when(pl.col(f"{side}_trip") != ANY).then(3).when(pl.col(f"{side}_route") != ANY).then(1).otherwise(0)
        for side in ("from", "to")
    )
    return pl.sum_horizontal(scores)


def rule_delay(usual: pl.Expr, floor: int, slack: int) -> pl.Expr:
    """The seconds that a transfer takes under a rule, where it would take `usual` without.

    They are at least `floor`, and then `slack` more. No rule takes a wheelchair up the stairs.
    """
    kind = pl.col("type")
    seconds = pl.col("seconds")
    needed = pl.when(seconds != ANY).then(seconds).when(kind == TIMED_TRANSFER).then(0).otherwise(usual)
    needed = needed.clip(lower_bound=floor)
    return pl.when((kind == NO_TRANSFER) | (usual == IMPOSSIBLE)).then(IMPOSSIBLE).otherwise(needed + slack)
