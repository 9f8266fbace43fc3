"""Estimates with their 95% intervals."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """`interval` covers sampling, surrogate and failed solves; `samples` is the pool."""

    value: float
    interval: tuple[float, float]
    samples: int = 0

    @property
    def half_width(self) -> float:
        return max(self.value - self.interval[0], self.interval[1] - self.value)
