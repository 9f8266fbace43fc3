"""An estimate in the making: how far it is from its tolerance, and what would bring it there."""

from dataclasses import dataclass, field

from disklife.arrays import Array
from disklife.reliability.acquisition import Candidates
from disklife.reliability.estimate import Estimate
from disklife.reliability.problem import Table

# Pools are cheap beside solves, so they get only this share of the error allowed.
SAMPLING_SHARE = 0.33


@dataclass(frozen=True)
class Target:
    """`shortfall` is the error over the error allowed: the target is met at 1 or less.

    `unknown` holds points that lie by failed solves and widen the interval too much. `centre`
    points to the failure region in standard normal space, `failing` samples it by
    probability, whatever the surrogate is sure of, and `reference_pf` is the probability beside
    which another region would matter. A target is `stuck` when its error is that
    of the largest pool, which no solve can reduce.
    """

    estimate: Estimate
    shortfall: float
    candidates: Candidates
    unknown: Table = field(default_factory=dict)
    centre: Array | None = None
    failing: Table = field(default_factory=dict)
    reference_pf: float = 1.0
    stuck: bool = False

    @property
    def wants_solves(self) -> bool:
        return self.shortfall > 1 and not self.stuck
