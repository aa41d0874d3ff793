"""A comparison worked out pair by pair, in exact fractions."""

from collections import Counter
from fractions import Fraction

COUNTS = "faster", "slower", "same", "gained", "lost"


def plain_changes(now, base, sources, targets):
    """`now` and `base` map each reachable pair to its number."""
    counts, changes = Counter(), []
    for pair in ((source, target) for source in sources for target in targets if source != target):
        if pair in now and pair in base:
            changes.append(Fraction(now[pair]) - Fraction(base[pair]))
            counts["faster" if changes[-1] < 0 else "slower" if changes[-1] > 0 else "same"] += 1
        elif pair in now or pair in base:
            counts["gained" if pair in now else "lost"] += 1
    mean = float(sum(changes) / len(changes)) if changes else None
    return {name: counts[name] for name in COUNTS} | {"mean_change": mean}


def pairs_in(frame):
    return {(source, target): value for source, target, value in frame.iter_rows()}
