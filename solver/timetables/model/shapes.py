"""Where a trip runs between its stops. A place on a shape is a point's number plus the share of the next segment."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Float32s, Float64s, Int64s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.polylines import metres_between, nearest_on_segments, steps_between

_OFF_THE_SHAPE = 500  # metres
_RING_ENDS = 200  # metres between the ends of a shape that closes
_NOTABLY_NEARER = 50  # metres, for all stops together
_TIE_BREAK = 1e-4  # what a metre along the shape costs, beside a metre between a stop and the shape
_MOST_COMPARISONS = 10_000_000


class Shape(NamedTuple):
    points: Float64s
    distances: Float64s  # shape_dist_traveled, or NaN


class TripShape(NamedTuple):
    points: Float64s  # NaN for a stop without coordinates
    point_of_call: Int64s

    def between(self, start: int, end: int) -> Float64s:
        """The line from one position of the trip to another."""
        points = self.points[self.point_of_call[start] : self.point_of_call[end] + 1]
        placed: Float64s = points[~np.isnan(points[:, 0])]
        return placed


class _Fit(NamedTuple):
    points: Float64s
    places: Float64s  # by call
    gaps: Float64s  # metres from each stop to its place, or NaN

    @property
    def is_off(self) -> Bools:
        return self.gaps > _OFF_THE_SHAPE


def through(stops: Float64s) -> TripShape:
    return TripShape(stops, np.arange(len(stops)))


def along(shape: Shape, stops: Float64s, distances: Float64s) -> TripShape:
    """Along a shape, as far as it fits the stops. `distances` are their shape_dist_traveled, or NaN."""
    fit = _best_fit(shape, stops, distances) if len(shape.points) > 1 else None
    if fit is None or (~fit.is_off).sum() < max(2, len(stops) / 2):
        return through(stops)
    calls = np.where(fit.is_off[:, None], stops, _points_at(fit.points, fit.places))
    following = np.floor(fit.places).astype(np.int64) + 1
    return TripShape(np.insert(fit.points, following, calls, axis=0), following + np.arange(len(stops)))


def _best_fit(shape: Shape, stops: Float64s, distances: Float64s) -> _Fit | None:
    """By the feed's distances, else by the stops, else backwards: some feeds have one shape for both directions."""
    fits = []
    if _rise(distances) and _rise(shape.distances):
        places = np.interp(distances, shape.distances, np.arange(len(shape.points)))
        fits.append(_fit(shape.points, places, stops))
    can_match = len(stops) * len(shape.points) <= _MOST_COMPARISONS and not np.isnan(stops).all()
    for points in shape.points, shape.points[::-1]:
        if can_match and all(fit.is_off.any() or _lies_on_one_place(fit) for fit in fits):
            fits.append(_matched(points, stops))
    return min(fits, key=lambda fit: (fit.is_off.sum(), _lies_on_one_place(fit)), default=None)


def _matched(points: Float64s, stops: Float64s) -> _Fit:
    """A ring may be drawn from any of its points, so a trip may pass its end and go on from its start."""
    plain = _fit(points, _match(points, stops, longest=bool((stops[0] == stops[-1]).all())), stops)
    is_ring = np.hypot(*metres_between(points[:1], points[-1:])).item() <= _RING_ENDS
    if not is_ring or np.nansum(plain.gaps) <= _NOTABLY_NEARER:
        return plain
    twice = np.concatenate([points, points])
    around = _fit(twice, _match(twice, stops, longest=False), stops)
    is_one_lap = around.places[-1] - around.places[0] <= len(points) + 1
    return around if is_one_lap and np.nansum(around.gaps) + _NOTABLY_NEARER < np.nansum(plain.gaps) else plain


def _rise(distances: Float64s) -> bool:
    return bool((np.diff(distances) >= 0).all() and distances[-1] > distances[0])


def _lies_on_one_place(fit: _Fit) -> bool:
    return bool(fit.places[0] == fit.places[-1])


def _fit(points: Float64s, places: Float64s, stops: Float64s) -> _Fit:
    return _Fit(points, places, np.hypot(*metres_between(stops, _points_at(points, places))))


def _points_at(points: Float64s, places: Float64s) -> Float64s:
    segment = np.minimum(places.astype(np.int64), len(points) - 2)
    start = points[segment]
    found: Float64s = start + (places - segment)[:, None] * steps_between(start, points[segment + 1])
    found[:, 1] -= 360 * np.round(found[:, 1] / 360)
    return found


def _match(points: Float64s, stops: Float64s, longest: bool) -> Float64s:
    """The places, in order, that lie nearest to the stops in sum. The nearest for each would go wrong on a loop.

    Of equal fits the shortest wins, or else the `longest`, as suits a round trip.
    """
    checkpoint(len(points) * len(stops))
    starts = points[:-1]
    segments = metres_between(starts, points[1:])
    lengths = np.hypot(*segments)
    tie_break = np.cumsum(lengths) * (-_TIE_BREAK if longest else _TIE_BREAK)
    shares = np.zeros((len(stops), len(starts)), np.float32)
    costs = np.zeros(shares.shape)  # the least sum of gaps with that call on that segment
    moving_on = np.full(len(starts), np.inf)
    for call, stop in enumerate(stops):
        if not np.isnan(stop[0]):
            shares[call], costs[call] = nearest_on_segments(segments, metres_between(starts, stop))
        if call == 0:
            costs[call] -= tie_break
        else:
            np.minimum.accumulate(costs[call - 1, :-1], out=moving_on[1:])
            turning_back = np.maximum(shares[call - 1] - shares[call], 0) * lengths
            costs[call] += np.minimum(moving_on, costs[call - 1] + turning_back)
    costs[-1] += tie_break
    return _cheapest_places(costs, shares, lengths)


def _cheapest_places(costs: Float64s, shares: Float32s, lengths: Float64s) -> Float64s:
    """From the last call back to the first."""
    places = np.zeros(len(costs))
    segment, next_share = len(lengths) - 1, 1.0
    for call in reversed(range(len(costs))):
        choices = costs[call, : segment + 1].copy()
        choices[segment] += max(shares.item(call, segment) - next_share, 0) * lengths[segment]
        segment = int(choices.argmin())
        next_share = shares.item(call, segment)
        places[call] = segment + next_share
    return np.maximum.accumulate(places)
