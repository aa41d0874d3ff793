"""Every limit on input. The service makes each one a setting of the same name."""

from dataclasses import dataclass

from solver.runtime.errors import LimitError, Remedy


@dataclass(frozen=True)
class Limits:
    max_upload_bytes: int = 1 << 30
    max_unpacked_bytes: int = 8 << 30
    max_edges: int = 100_000_000
    max_vertices: int = 10_000_000
    max_hops: int = 50_000_000
    max_walks: int = 20_000_000
    max_name_length: int = 1_000
    max_json_depth: int = 32
    max_pairs: int = 100_000
    max_live_bytes: int = 64 << 20
    max_live_entities: int = 200_000
    max_points: int = 1_000_000
    max_street_bytes: int = 1 << 30
    max_street_nodes: int = 50_000_000

    def check(self, limit: str, amount: int, what: str) -> None:
        allowed = getattr(self, limit)
        if amount > allowed:
            raise past_limit(limit, amount, allowed, what)


def past_limit(limit: str, amount: int, allowed: int, what: str) -> LimitError:
    cause = f"Too many {what}: {amount:,} is past the limit of {allowed:,}."
    return LimitError(cause, remedy=Remedy("past-limit", limit))


DEFAULT_LIMITS = Limits()
