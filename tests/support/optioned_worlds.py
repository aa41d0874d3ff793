"""A seeded random feed under random filters, with points, and all its journeys by brute force."""

import random
from datetime import UTC, datetime
from functools import cached_property

import solver
from tests.support.feeds import random_feed
from tests.support.live_messages import DAYS, MIDNIGHT
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import AllJourneys
from tests.support.plain_options import MODES, Filtered, PlainPoints, random_points, tables_in, with_random_labels
from tests.support.random_messages import under_random_updates


class OptionedWorld:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        data = with_random_labels(rng, random_feed(rng))
        self.timetable, plan = solver.read_timetable(data), PlainFeed(data)
        plan.walk_speed = rng.choice([1.2, 1.2, 0.3, 2.5])
        plan.detour = [1.4, 1, 1.4, 3][seed // 2 % 4]
        feed = plan
        if seed % 2:
            self.timetable, feed = under_random_updates(rng, self.timetable, plan)
        routes = [row["route_id"] for row in tables_in(data)["routes.txt"]]
        choices = {
            "modes": rng.sample(sorted(MODES.values()), 2),
            "exclude_routes": [rng.choice(routes)],
            "wheelchair": True,
            "bikes": True,
        }
        self.filters = {name: value for name, value in choices.items() if rng.random() < 0.25}
        self.feed = Filtered(feed, data, **self.filters)
        self.changes = {"min_transfer": rng.choice([0, 0, 60, 120]), "walk_radius": rng.choice([0, 100, 250, 500])}
        self.changes["transfer_slack"] = [0, 0, 90][seed % 3]
        self.reach = rng.choice([3600, 86400, 86400, 200_000])
        self.options = self.changes | self.filters | {"max_duration": self.reach, "walk_speed": plan.walk_speed}
        self.options["detour"] = plan.detour
        self.access_radius = rng.choice([150, 400, 1000])
        self.coordinates = random_points(rng, 3)
        self.points = PlainPoints(plan, self.coordinates, self.access_radius)
        self.time = MIDNIGHT + rng.choice([-2400, -900, -600, -59, 0, 7200])
        self.when = datetime.fromtimestamp(self.time, UTC)

    @cached_property
    def all(self):
        return self.all_journeys()

    def all_journeys(self, **via):
        return AllJourneys(self.feed, DAYS, **self.changes, points=self.points, **via)

    def ask(self, origin, target, **more):
        options = self.options | {"access_radius": self.access_radius} | more
        return solver.find_journeys(self.timetable, origin, target, **options)
