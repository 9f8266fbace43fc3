"""What the learner carries from one round to the next. It is plain data, kept as JSON."""

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from disklife.probability.space import Design
from disklife.reliability.estimate import Estimate
from disklife.reliability.problem import Table
from disklife.surrogate.settings import Hyperparameters

Phase: TypeAlias = Literal["screen", "train", "learn", "optimise", "verify", "pareto", "done"]
Purpose: TypeAlias = Literal["learn", "probe", "verify"]


@dataclass(frozen=True)
class Forecast:
    """A prediction made before its solve. Each response has its value at −1, 0 and +1 σ."""

    row: int
    purpose: Purpose
    responses: dict[str, tuple[float, float, float]]

    def surprise(self, name: str, observed: float) -> float:
        """Return the error in the standard deviations that the process claimed."""
        low, middle, high = self.responses[name]
        spread = max(high - middle if observed > middle else middle - low, 1e-12 * abs(middle))
        return abs(observed - middle) / (spread or 1e-300)


@dataclass(frozen=True)
class Snapshot:
    """The estimates at one design, after so many solves."""

    phase: Phase
    evaluations: int
    design: Design
    estimates: dict[str, Estimate]


@dataclass(frozen=True)
class Screening:
    """The `ranges` of `output` as each dimension moves, and as `factors` on the `reference`'s."""

    output: str
    reference: str
    factors: dict[str, float]
    ranges: dict[str, float]
    kept: list[str]
    fixed: list[str]
    solves: int


@dataclass(frozen=True)
class ParetoProgress:
    """Levels of the second objective: the optimum's own, those `pending`, and those `traced`.

    `iterate` is where the next search starts. The points' nominal solves are checked once.
    """

    at_optimum: float | None = None
    pending: tuple[float, ...] = ()
    traced: tuple[float, ...] = ()
    iterate: Design | None = None
    check: Literal["not_yet", "due", "done"] = "not_yet"


@dataclass(frozen=True)
class IntervalDesign:
    """A design of an interval study. `row` is its nominal solve, once that has been asked for.

    The solves at every margin's worst and best case follow it. `binding` names the margins that
    are at their limit.
    """

    design: Design
    feasible: bool = True
    settled: bool = True
    binding: tuple[str, ...] = ()
    row: int | None = None


@dataclass(frozen=True)
class State:
    """`phase` is the step to take next. `shortfalls` say why the run has not converged.

    `audits` counts the solves that have tested the targets since all were met; `probes` and
    `repairs` those spent in this phase on exploring and around failed solves.
    """

    phase: Phase = "train"
    hyperparameters: dict[str, Hyperparameters] = field(default_factory=dict)
    calibration: dict[str, float] = field(default_factory=dict)
    forecasts: tuple[Forecast, ...] = ()
    history: tuple[Snapshot, ...] = ()
    audits: int = 0
    probes: int = 0
    repairs: int = 0
    shortfalls: tuple[str, ...] = ()
    feasible: bool = True
    verifications: int = 0
    front: tuple[Snapshot, ...] = ()
    pareto: ParetoProgress = ParetoProgress()
    screening: Screening | None = None
    # An interval study's count of first runs, and its "start", "deterministic" and "optimum".
    interval_runs: int = 0
    interval_designs: dict[str, IntervalDesign] = field(default_factory=dict)
    # Each tolerance optimiser's design, and the row at which the samples of all of them begin.
    tolerance_designs: dict[str, Design] = field(default_factory=dict)
    samples_from: int = 0

    def short_of(self, *reasons: str) -> "State":
        return replace(self, shortfalls=(*self.shortfalls, *reasons))

    def latest(self, phase: Phase) -> Snapshot | None:
        return next((s for s in reversed(self.history) if s.phase == phase), None)


@dataclass(frozen=True)
class Step:
    """The new state, and the points to solve before the next step."""

    state: State
    batch: Table = field(default_factory=dict)
