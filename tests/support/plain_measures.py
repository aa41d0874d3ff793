"""The four measures by brute force: every way to chain the edges is tried. It shares nothing with the solver."""

from collections import defaultdict, deque
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

MEASURES = "earliest_arrival", "latest_departure", "fastest", "fewest_hops"
WAITING_MEASURES = MEASURES[:2]


class Arc(NamedTuple):
    """An edge in one direction."""

    index: int
    tail: Any
    head: Any
    weight: Any
    arrival: Any


class Best(NamedTuple):
    opt: Any
    hops: int  # the fewest edges of a path that attains it


def value_of(measure, first, last, hops):
    if measure == "fastest":
        span = last.arrival - first.weight
        return span.total_seconds() if isinstance(span, timedelta) else span
    return {"earliest_arrival": last.arrival, "latest_departure": first.weight, "fewest_hops": hops}[measure]


@dataclass
class PlainGraph:
    """Edges are (tail, head, weight) or (tail, head, weight, duration); with vertex weights, (tail, head)."""

    edges: list
    directed: bool = True
    vertex_weights: dict | None = None
    strict: bool = False
    not_before: Any = None
    not_after: Any = None
    max_wait: Any = None

    @property
    def rules(self):
        return {name: getattr(self, name) for name in ("strict", "not_before", "not_after", "max_wait")}

    def best(self, source, measure):
        """For each other vertex that the source reaches."""
        found = defaultdict(list)
        for first in self._leaving[source]:
            for last, hops in self._chains_from(first).items():
                found[last.head].append(Best(value_of(measure, first, last, hops), hops))
        found.pop(source, None)
        choose = max if measure == "latest_departure" else min
        opts = {target: choose(each.opt for each in ways) for target, ways in found.items()}
        return {target: min(each for each in found[target] if each.opt == opt) for target, opt in opts.items()}

    def check_path(self, arcs, source, target, measure, opt):
        """The arcs are allowed, lead from source to target, and attain the value."""
        assert all(arc in self._leaving[arc.tail] for arc in arcs)
        assert (arcs[0].tail, arcs[-1].head) == (source, target)
        assert all(one.head == other.tail and self._may_follow(one, other) for one, other in pairwise(arcs))
        assert value_of(measure, arcs[0], arcs[-1], len(arcs)) == opt
        if self.max_wait is None:
            assert len({source, *(arc.head for arc in arcs)}) == len(arcs) + 1

    def _chains_from(self, first):
        """Each arc that can end a chain which starts with this one, and the fewest edges of such a chain."""
        hops = {first: 1}
        queue = deque([first])
        while queue:
            last = queue.popleft()
            for arc in self._leaving[last.head]:
                if arc not in hops and self._may_follow(last, arc):
                    hops[arc] = hops[last] + 1
                    queue.append(arc)
        return hops

    def _may_follow(self, one, other):
        in_order = one.arrival < other.weight if self.strict else one.arrival <= other.weight
        return in_order and (self.max_wait is None or other.weight - one.arrival <= self.max_wait)

    @cached_property
    def _leaving(self):
        leaving = defaultdict(list)
        for arc in self._arcs():
            too_early = self.not_before is not None and arc.weight < self.not_before
            too_late = self.not_after is not None and arc.arrival > self.not_after
            if not too_early and not too_late:
                leaving[arc.tail].append(arc)
        return leaving

    def _arcs(self):
        for index, (one, other, *times) in enumerate(self.edges):
            for tail, head in [(one, other)] if self.directed else [(one, other), (other, one)]:
                if self.vertex_weights is None:
                    yield Arc(index, tail, head, times[0], sum(times[1:], times[0]))
                    continue
                left, entered = self.vertex_weights[tail], self.vertex_weights[head]
                if left < entered or (left == entered and not self.strict):
                    yield Arc(index, tail, head, entered, entered)
