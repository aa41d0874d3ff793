"""One piece of work, done by apnp and by a peer."""

from dataclasses import dataclass

import numpy as np

from benchmarks.peers.running import Outcome
from solver.kernels.arrays import Ints


@dataclass(frozen=True)
class Comparison:
    work: str
    peer: str
    ours: Outcome
    theirs: Outcome
    our_seconds: float
    their_seconds: float
    unexplained: int  # answers that still differ once the peer's known limits are allowed for

    @property
    def ratio(self) -> float:
        return self.their_seconds / self.our_seconds

    @property
    def differing(self) -> int:
        return int((self.ours.answers != self.theirs.answers).sum())


def require_agreement(one: Ints, other: Ints, what: str) -> None:
    if not np.array_equal(one, other):
        raise SystemExit(f"Our own answers disagree: {what}.")
