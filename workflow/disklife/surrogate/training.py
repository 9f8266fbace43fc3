"""Choosing a Gaussian process's form by its posterior probability."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias, get_args

import numpy as np
import torch

from disklife.arrays import Array
from disklife.surrogate.posterior import Posterior, knee
from disklife.surrogate.process import GaussianProcess
from disklife.surrogate.scaling import InputScaling, OutputScaling
from disklife.surrogate.settings import Hyperparameters, Kernel

Change: TypeAlias = Callable[[Hyperparameters], Hyperparameters]

# The data must grow by these factors before the work is done again.
_RETUNE, _RECHOOSE = 1.03, 1.12
# Beyond so many points the data have settled the form, and trying others is slow.
_SETTLED, _RECHOOSE_SETTLED = 150, 1.4
_RECHOOSE_PLAIN = 1.6
_MAX_RIDGES = 2
_POINTS_PER_COMPONENT = 6


@dataclass(frozen=True)
class Trainer:
    """`positive` marks the inputs that may be logged; `may_warp` frees the output's scale.

    For a `plain` response, fewer forms are tried, and less often.
    """

    x: Array
    y: Array
    positive: Array
    device: torch.device
    may_warp: bool = True
    plain: bool = False

    def train(
        self, previous: Hyperparameters | None = None, *, tune: bool = True
    ) -> GaussianProcess:
        """Fit the data, starting from the `previous` round's hyperparameters."""
        size = len(self.y)
        settings = previous or Hyperparameters("matern52", self._broad)
        if tune and OutputScaling.of(self.y).spread > 0:
            growth = _RECHOOSE if size < _SETTLED else _RECHOOSE_SETTLED
            if size >= (_RECHOOSE_PLAIN if self.plain else growth) * settings.chosen_at:
                settings = replace(self._choose(settings), chosen_at=size, tuned_at=size)
            elif size >= _RETUNE * settings.tuned_at:
                settings = replace(self._posterior(settings).maximise()[1], tuned_at=size)
        return GaussianProcess(self.x, self.y, settings, self.positive, self.device)

    @property
    def _broad(self) -> tuple[float, ...]:
        return (float(np.sqrt(self.x.shape[1])),) * int(self.x.shape[1])

    def _posterior(self, start: Hyperparameters) -> Posterior:
        x = InputScaling.of(self.x, self.positive & start.log_inputs)(self.x)
        return Posterior(x, self.y, start, self.device)

    def _choose(self, start: Hyperparameters) -> Hyperparameters:
        """Try one change at a time, and keep each that the data prefer."""
        loss, best = self._posterior(start).maximise()
        for change in self._changes():
            if (trial := change(best)) != best:
                trial_loss, tuned = self._posterior(trial).maximise()
                if trial_loss < loss:
                    loss, best = trial_loss, tuned
        return best

    def _changes(self) -> Iterator[Change]:
        if self.positive.any():
            yield lambda h: replace(h, log_inputs=not h.log_inputs)
        if self.plain:
            yield from (self._restart(kernel, 1.0, 1e-10) for kernel in get_args(Kernel))
            return
        if self.may_warp:
            # A long upper tail is tamed by a power near 0, a long lower one by a power near 2.
            power = 0.2 if self.y.mean() > np.median(self.y) else 1.8
            yield lambda h: replace(h, power=1.0)
            yield lambda h: replace(h, power=power, knee=knee(self.y), lengthscales=self._broad)
        # The likelihood has several peaks: fine detail can pass for noise, and noise for detail.
        for kernel in get_args(Kernel):
            yield self._restart(kernel, 1.0, 1e-10)
        yield self._restart("gaussian", 0.2, 1e-10)
        yield self._restart("gaussian", 1.0, 1e-4)
        yield lambda h: replace(h, ridges=h.ridges[:-1])
        yield self._with_new_ridge

    def _restart(self, kernel: Kernel, scale: float, nugget: float) -> Change:
        lengthscales = tuple(scale * length for length in self._broad)
        return lambda h: replace(
            h, kernel=kernel, lengthscales=lengthscales, trend=1.0, nugget=nugget
        )

    def _with_new_ridge(self, settings: Hyperparameters) -> Hyperparameters:
        size, dimension = self.x.shape
        count = len(settings.ridges) + 1
        if count > min(_MAX_RIDGES, dimension - 1, size / (_POINTS_PER_COMPONENT * dimension)):
            return settings
        return replace(
            settings, ridges=(*settings.ridges, self._posterior(settings).steepest_ridge())
        )
