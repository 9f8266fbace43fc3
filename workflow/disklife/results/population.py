"""Many disks of one design, with their responses: really solved, or on the surrogates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from disklife.arrays import Array
from disklife.probability.sampling import normal_pool, stream
from disklife.probability.space import Design
from disklife.reliability.emulator import Emulator, defined
from disklife.reliability.problem import Output, Table, rows, size
from disklife.study.analysis import Analysis
from disklife.study.models.model import CheapModel

_POOL = 2**17


@dataclass(frozen=True)
class Population:
    analysis: Analysis
    design: Design
    points: Table
    emulator: Emulator | None = None
    unsolved: int = 0  # samples whose solve failed, which are not among the `points`

    @classmethod
    def emulated(cls, analysis: Analysis, emulator: Emulator, design: Design) -> "Population":
        space = analysis.space
        count = _POOL if space.dimension else 1
        u = normal_pool(count, space.dimension, stream(analysis.study.seed, "population"))
        responses = analysis.output("life").responses if analysis.has_life else ()
        points = emulator.predict(space.points(u, design), responses)
        return cls(analysis, design, points, emulator)

    def __len__(self) -> int:
        return size(self.points)

    @cached_property
    def lives(self) -> Array:
        return defined(self.analysis.output("life")(self.points), self.points)

    def cautious_lives(self, confidence: float) -> Array:
        """Return the lives, each less its surrogate error at that one-sided confidence.

        A disk that could not be solved may be the weakest, so it counts with a life of 0.
        """
        lives = self.lives * np.exp(-ndtri(confidence) * self._relative_errors)
        if emulator := self.emulator:
            parts = np.array_split(np.arange(len(self)), -(-len(self) // 2**12))
            lives[np.concatenate([emulator.unknown(rows(self.points, p)) for p in parts])] = 0
        return np.append(lives, np.zeros(self.unsolved))

    @cached_property
    def _relative_errors(self) -> Array | float:
        if not self.emulator:
            return 0.0
        life = self.analysis.output("life")
        (spread,) = self.emulator.spreads([life], life.responses, self.points)
        return np.asarray(spread.std / np.maximum(np.abs(self.lives), 1e-300))

    @property
    def evaluator(self) -> Callable[[Output, Table], Array] | None:
        """A way to get an output at new points without a solve, if there is one."""
        analysis, model = self.analysis, self.analysis.model
        if self.emulator:
            return self.emulator.value
        if isinstance(model, CheapModel) and not model.fixed_samples():
            return lambda output, p: output(p | model.evaluate(analysis.constants | p))
        if model.fixed_samples() or model.input_names() & set(analysis.space.variables):
            return None
        return lambda output, p: output(p | {n: self.points[n][:1] for n in output.responses})
