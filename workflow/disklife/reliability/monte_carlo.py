"""Estimates from a sample in which every point was solved."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtr, stdtrit

from disklife.arrays import Array, Values
from disklife.errors import InputError
from disklife.reliability.estimate import Estimate


def counted_probability(failing: int, unsolved: int, total: int) -> Estimate:
    """Return Pf with Clopper and Pearson's interval.

    Samples whose solve failed count as safe for the lower end, and as failing for the upper.
    The interval is that of a random sample; a stratified one does no worse.
    """
    most = failing + unsolved
    low = betaincinv(failing, total - failing + 1, 0.025) if failing else 0.0
    high = betaincinv(most + 1, total - most, 0.975) if most < total else 1.0
    return Estimate(failing / max(total - unsolved, 1), (float(low), float(high)), total)


def sample_mean(values: Array) -> Estimate:
    count, mean = len(values), float(values.mean())
    error = stdtrit(count - 1, 0.975) * values.std(ddof=1) / np.sqrt(count) if count > 1 else 0.0
    return Estimate(mean, (mean - float(error), mean + float(error)), count)


def rests_on_tail(lives: Array) -> bool:
    """Return whether the longest 1% of `lives` make up over half of their mean."""
    ordered, count = np.sort(np.abs(lives)), len(lives) // 100
    return bool(count and ordered[-count:].sum() > ordered.sum() / 2)


def quantile_bound(values: Array, level: float, confidence: float) -> float | None:
    """Return the order statistic that lies below the `level` quantile with that confidence."""
    from scipy.stats import binom

    rank = int(binom.ppf(1 - confidence, len(values), level))
    return float(np.partition(values, rank - 1)[rank - 1]) if rank else None


@dataclass(frozen=True)
class LognormalLife:
    """Pf(N) = Φ((lg N − mu)/sigma), fitted to `count` lives. It holds only if lg N is normal."""

    mu: float
    sigma: float
    count: int

    @classmethod
    def fit(cls, lives: Array) -> "LognormalLife":
        if len(lives) < 3 or lives.min() <= 0 or np.ptp(lives) == 0:
            raise InputError(
                "a lognormal fit needs three or more lives, above 0 and not all equal."
            )
        logs = np.log10(lives)
        return cls(float(logs.mean()), float(logs.std(ddof=1)), len(lives))

    def pf(self, life: Values) -> Array:
        return np.asarray(ndtr((np.log10(life) - self.mu) / self.sigma))

    def estimate(self, life: float) -> Estimate:
        """Return Pf at `life`; its interval holds the errors of mu and sigma (delta method)."""
        z = (np.log10(life) - self.mu) / self.sigma
        error = 1.96 * np.sqrt(1 / self.count + z**2 / (2 * self.count - 2))
        return Estimate(
            float(ndtr(z)), (float(ndtr(z - error)), float(ndtr(z + error))), self.count
        )
