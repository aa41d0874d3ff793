"""How many runs are under way at a time."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s


class _Tally(NamedTuple):
    times: Int64s  # distinct, and in order
    before: Int64s  # how many lie before each of them, and then how many there are

    @classmethod
    def of(cls, times: Int64s) -> "_Tally":
        distinct, counts = np.unique(times, return_counts=True)
        return cls(distinct, np.append(0, counts.cumsum()))

    def earlier_than(self, time: int) -> int:
        return int(self.before.item(self.times.searchsorted(time)))


class Activity(NamedTuple):
    begins: _Tally
    ends: _Tally

    @classmethod
    def of(cls, begins: Int64s, ends: Int64s) -> "Activity":
        return cls(_Tally.of(begins), _Tally.of(ends))

    def under_way(self, start: int, stop: int) -> int:
        """The runs that move at some time from one moment to another."""
        return self.begins.earlier_than(stop + 1) - self.ends.earlier_than(start)
