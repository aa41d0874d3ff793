"""How much a destination counts, by its travel time. The curves are those of r5r and R5, in seconds."""

from math import exp, floor, log, log2, pi, sqrt
from typing import get_args

import numpy as np

from solver.kernels.arrays import Float64s, UInt32s
from solver.kernels.compiled import in_place
from solver.timetables.options import Decay

DECAYS: tuple[Decay, ...] = get_args(Decay)
WITH_WIDTH = ("linear", "logistic")
USUAL_WIDTH = 600

_LINEAR, _EXPONENTIAL = DECAYS.index("linear"), DECAYS.index("exponential")
_LEAST_SHARE = 0.001  # as in R5, less counts as nothing, so that a search can end
_STEEPNESS = pi / sqrt(3)  # of a logistic curve whose standard deviation is 1
_LONGEST = 2**31


def last_counted(decay: Decay, cutoff: int, width: int) -> int:
    """The longest travel time at which a destination still counts."""
    further = 0.0
    if decay == "linear":
        further = width / 2
    elif decay == "exponential":
        further = cutoff * (log2(1 / _LEAST_SHARE) - 1)
    elif decay == "logistic":
        further = width / _STEEPNESS * log((1 + exp(-_STEEPNESS * cutoff / width)) / _LEAST_SHARE - 1)
    return min(_LONGEST, floor(cutoff + further))


@in_place
def fill_shares(decay: int, cutoff: float, width: float, last: np.uint32, times: UInt32s, shares: Float64s) -> None:
    """The share that counts at each of the times. `decay` is a position in `DECAYS`, and not that of the step."""
    at_once = 1 + exp(-_STEEPNESS * cutoff / width)  # so that the logistic curve starts at 1
    for at in range(len(times)):
        time = float(times[at])
        if times[at] > last:
            shares[at] = 0.0
        elif decay == _LINEAR:
            shares[at] = min(1.0, 0.5 + (cutoff - time) / width)
        elif decay == _EXPONENTIAL:
            shares[at] = 2.0 ** (-time / max(cutoff, 1.0))
        else:
            shares[at] = at_once / (1 + exp(_STEEPNESS * (time - cutoff) / width))
