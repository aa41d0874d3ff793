"""The memory that a scenario's new trips may take. A change of a few bytes can ask for millions of them."""

from solver.runtime.errors import LimitError, Remedy

FEWER_TRIPS = "Give more `seconds`, or a shorter span."


class Room:
    def __init__(self, allowed: float, taken: int) -> None:
        """`taken` is what the scenario's bases have added."""
        self.allowed = allowed
        self.taken = taken

    def check(self, size: int) -> None:
        needed = self.taken + size
        if needed > self.allowed:
            cause = (
                f"The scenario's new trips would need about {needed / 2**20:,.0f} MiB, "
                f"which is past the limit of {self.allowed / 2**20:,.0f} MiB. {FEWER_TRIPS}"
            )
            raise LimitError(cause, remedy=Remedy("past-limit", "max_scenario_bytes"))

    def take(self, size: int) -> None:
        self.check(size)
        self.taken += size
