"""The dates on which services run. Dates are days since 1970. A calendar is never expanded whole."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from solver.kernels.arrays import AnyArray, Bools, Int64s, Ints
from solver.runtime.lazy import cached_property

_COUNTED_DAYS = 1000


def weekday(day: int | Int64s) -> int | Int64s:
    """Monday is 0."""
    return (day + 3) % 7


@dataclass(frozen=True)
class Calendar:
    weekly: pl.DataFrame  # service, first, last, weekdays (a bit for each, from Monday)
    exceptions: pl.DataFrame  # service, day, runs; one row at most for a service and day
    trip_counts: Int64s  # by service

    def running(self, day: int) -> Bools:
        """Which services run on that day."""
        service, first, last, weekdays = self._weekly
        running = np.zeros(len(self.trip_counts), np.bool_)
        running[service[(first <= day) & (day <= last) & (weekdays >> weekday(day) & 1 == 1)]] = True
        service, days, runs = self._exceptions
        today = slice(*days.searchsorted([day, day + 1]))
        running[service[today]] = runs[today]
        return running

    def trips_on(self, day: int) -> int:
        if (count := self._counted.get(day)) is None:
            if len(self._counted) > _COUNTED_DAYS:
                self._counted.clear()
            count = self._counted[day] = int(self.trip_counts[self.running(day)].sum())
        return count

    @cached_property
    def _counted(self) -> dict[int, int]:
        return {}

    def survey(self) -> tuple[int, int, int, int] | None:
        """The first and last days with trips, the first of the busiest, and its trips.

        The count repeats weekly between the dates that the files name, so only days near those are tried.
        """
        service, first, last, weekdays = self._weekly
        named = np.unique(np.concatenate([first, last, self._exceptions[1]]))
        days = np.unique(named[:, None] + np.arange(-7, 8))
        counts = np.zeros(len(days), np.int64)
        for number in range(7):
            trips = self.trip_counts[service] * (weekdays >> number & 1) * (first <= last)
            changes = np.zeros(len(days) + 1, np.int64)
            np.add.at(changes, days.searchsorted(first), trips)
            np.add.at(changes, days.searchsorted(last + 1), -trips)
            counts += np.cumsum(changes[:-1]) * (weekday(days) == number)
        changed, day, difference = self._differences()
        np.add.at(counts, days.searchsorted(day), self.trip_counts[changed] * difference)
        if not (counts > 0).any():
            return None
        served = days[counts > 0]
        return int(served[0]), int(served[-1]), int(days[counts.argmax()]), int(counts.max())

    def _differences(self) -> list[Ints]:
        """For each exception: its service, its day, and how it changes the times that the service is counted."""
        bit = pl.lit(2).pow((pl.col("day") + 3) % 7)
        usual = pl.col("day").is_between("first", "last") & (pl.col("weekdays") // bit % 2 == 1)
        joined = self.exceptions.join(self.weekly, on="service", how="left")
        table = joined.group_by("service", "day").agg(pl.col("runs").first().cast(pl.Int64) - usual.sum())
        return [column.to_numpy() for column in table.iter_columns()]

    @cached_property
    def _weekly(self) -> list[Ints]:
        return [self.weekly[name].to_numpy() for name in ("service", "first", "last", "weekdays")]

    @cached_property
    def _exceptions(self) -> list[AnyArray]:
        by_day = self.exceptions.sort("day")
        return [by_day[name].to_numpy() for name in ("service", "day", "runs")]
