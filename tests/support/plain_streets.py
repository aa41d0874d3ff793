"""Random street grids, and walks on them by a plain Dijkstra. It shares nothing with the solver."""

import heapq
import math
from collections import defaultdict
from functools import cache
from itertools import pairwise

from tests.support.feeds import METRE
from tests.support.plain_feed import great_circle
from tests.support.streets import STREET, extract

STEPS = {"highway": "steps"}


def at(east, north):
    """So many metres from where the small feeds begin, as exactly as an extract holds it."""
    return round(40 + north * METRE, 7), round(5 + east * METRE / math.cos(math.radians(40)), 7)


def random_grid(rng):
    """Nodes and ways around the first stops of a random feed. All hang together, though some only by steps."""
    size, nodes, ways = rng.randint(3, 7), {}, []
    spacing = 900 / size

    def node(east, north):
        nodes[len(nodes) + 1] = at(east + rng.uniform(-30, 30), north + rng.uniform(-30, 30))
        return len(nodes)

    corners = {(x, y): node(x * spacing - 350, y * spacing - 200) for x in range(size) for y in range(size)}
    for (x, y), corner in corners.items():
        onward = [other for other in ((x + 1, y), (x, y + 1)) if other in corners]
        rng.shuffle(onward)
        for other_x, other_y in onward[: rng.choice([1, 2])]:
            middle = (x + other_x) * spacing / 2 - 350, (y + other_y) * spacing / 2 - 200
            bends = [node(*middle) for _ in range(rng.choice([0, 1, 2]))]
            ways.append(([corner, *bends, corners[other_x, other_y]], STEPS if rng.random() < 0.15 else STREET))
    return nodes, ways


class PlainStreets:
    def __init__(self, nodes, ways, wheelchair=False, detour=1.4):
        self.extract = extract(nodes, ways)
        self._nodes, self._detour = nodes, detour
        self._all = [pair for members, _ in ways for pair in pairwise(members)]
        usable = (members for members, tags in ways if not (wheelchair and tags == STEPS))
        self.segments = [pair for members in usable for pair in pairwise(members)]
        self.walk = cache(self._walk)

    def _walk(self, one, other):
        """The metres, and those that count against a radius."""
        straight = great_circle(one, other)
        if one == other or max(self._joint(place, self._all)[0] for place in (one, other)) > 500:
            return self._detour * straight, straight
        (first, start, segment), (last, end, other_segment) = (
            self._joint(each, self.segments) for each in (one, other)
        )
        if max(first, last) > 500:
            return math.inf, math.inf
        where = self._nodes | {"start": start, "end": end}
        links = [*self.segments, *(("start", node) for node in segment), *(("end", node) for node in other_segment)]
        links += [("start", "end")] if segment == other_segment else []
        metres = first + _shortest(where, links) + last
        return metres, metres

    def _joint(self, place, segments):
        """The metres to the nearest point of any, that point, and its segment."""
        found = []
        for segment in segments:
            (y, x), (other_y, other_x) = (self._nodes[node] for node in segment)
            squeeze = math.cos(math.radians(place[0])) ** 2
            along = (place[0] - y) * (other_y - y) + squeeze * (place[1] - x) * (other_x - x)
            share = min(1, max(0, along / ((other_y - y) ** 2 + squeeze * (other_x - x) ** 2)))
            point = y + share * (other_y - y), x + share * (other_x - x)
            found.append((great_circle(place, point), point, segment))
        return min(found, default=(math.inf, None, None))


def _shortest(where, links):
    neighbours = defaultdict(list)
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    waiting, done = [(0, 0, "start")], set()
    while waiting:
        metres, _, node = heapq.heappop(waiting)
        if node == "end":
            return metres
        if node not in done:
            done.add(node)
            for other in neighbours[node]:
                heapq.heappush(waiting, (metres + great_circle(where[node], where[other]), id(other), other))
    return math.inf
