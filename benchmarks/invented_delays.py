"""Trip updates for a feed that has no recording.

They are for runs under way in the hour from a given moment, picked at random. One in fifty is cancelled. Each of the
others gives an arrival and a departure, as time and as delay, for every call that is still ahead. The delay starts
between 1 minute early and 10 minutes late, and drifts by -20 to +30 seconds from call to call.
"""

import random
import zipfile
from datetime import datetime
from pathlib import Path

import polars as pl
from google.transit.gtfs_realtime_pb2 import FeedMessage, TripDescriptor

from benchmarks.tiling import services_on

_CANCELLED_SHARE = 0.02


def invented_delays(feed: Path, now: datetime, count: int) -> bytes:
    """`now` is in the feed's zone, on a date when the clocks do not change."""
    midnight = int(now.replace(hour=0, minute=0, second=0).timestamp())
    trips = _trips_under_way(feed, now, int(now.timestamp()) - midnight)
    rng, message = random.Random(0), FeedMessage()
    message.header.gtfs_realtime_version = "2.0"
    message.header.timestamp = int(now.timestamp())
    for trip_id, calls in trips.sample(count, seed=0).iter_rows():
        update = message.entity.add(id=trip_id).trip_update
        update.trip.trip_id = trip_id
        update.trip.start_date = f"{now:%Y%m%d}"
        if rng.random() < _CANCELLED_SHARE:
            update.trip.schedule_relationship = TripDescriptor.CANCELED
            continue
        delay = rng.randint(-60, 600)
        for call in calls:
            stop = update.stop_time_update.add(stop_id=call["stop_id"], stop_sequence=call["stop_sequence"])
            for name in "arrival", "departure":
                getattr(stop, name).time = midnight + call[name] + delay
                getattr(stop, name).delay = delay
            delay += rng.randint(-20, 30)
    return bytes(message.SerializeToString())


def a_little_later(body: bytes, seconds: int) -> bytes:
    """The message with every prediction moved, so that nothing worked out for the last one serves again."""
    message = FeedMessage.FromString(body)
    message.header.timestamp += seconds
    for entity in message.entity:
        for stop in entity.trip_update.stop_time_update:
            for event in stop.arrival, stop.departure:
                for name in "time", "delay":
                    if event.HasField(name):
                        setattr(event, name, getattr(event, name) + seconds)
    return bytes(message.SerializeToString())


def a_tenth_of(body: bytes) -> bytes:
    message = FeedMessage.FromString(body)
    return bytes(FeedMessage(header=message.header, entity=message.entity[::10]).SerializeToString())


def _trips_under_way(feed: Path, now: datetime, clock: int) -> pl.DataFrame:
    """Each one's id, and its calls from that second of the day on."""
    with zipfile.ZipFile(feed) as archive:
        services = services_on(_table(archive, "calendar"), _table(archive, "calendar_dates"), now)
        trips = _table(archive, "trips").filter(pl.col("service_id").is_in(services))
        calls = _table(archive, "stop_times", ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"])
    ahead = (
        calls.join(trips, on="trip_id", how="semi")
        .with_columns(pl.col("stop_sequence").cast(int), arrival=_seconds("arrival"), departure=_seconds("departure"))
        .filter(pl.col("arrival") >= clock)
        .filter(pl.col("departure").min().over("trip_id") < clock + 3600)
        .sort("trip_id", "stop_sequence")
    )
    call = pl.struct("stop_id", "stop_sequence", "arrival", "departure")
    return ahead.group_by("trip_id", maintain_order=True).agg(call)


def _table(archive: zipfile.ZipFile, name: str, columns: list[str] | None = None) -> pl.DataFrame:
    return pl.read_csv(archive.read(f"{name}.txt"), columns=columns, infer_schema=False)


def _seconds(event: str) -> pl.Expr:
    parts = pl.col(f"{event}_time").str.split(":")
    hours, minutes, seconds = (parts.list.get(at).cast(int) for at in range(3))
    return 3600 * hours + 60 * minutes + seconds
