"""A mean or another statistic of an output on the surrogates, with its interval."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import betainc, stdtrit

from disklife.arrays import Array
from disklife.probability.sampling import normal_pool, stream
from disklife.probability.space import Design
from disklife.reliability import acquisition
from disklife.reliability.emulator import Emulator
from disklife.reliability.estimate import Estimate
from disklife.reliability.importance import Mixture
from disklife.reliability.monte_carlo import rests_on_tail
from disklife.reliability.problem import Output, Table, rows
from disklife.reliability.target import SAMPLING_SHARE, Target

_REPLICATES = 8
_CANDIDATES = 2**10
_LARGEST_REPLICATE = 2**18
_CHUNK = 2**13
# A smooth process errs to one side along a kink, so this share of its error is taken not to cancel.
_ONE_SIDED = 0.25


@dataclass(frozen=True)
class Statistic:
    """The mean, std or `level` quantile of an output, or its value at the nominal point."""

    output: Output
    kind: Literal["mean", "std", "quantile", "nominal"] = "mean"
    level: float = 0.5

    def density(self, emulator: Emulator, design: Design) -> Mixture:
        """Return the density to sample. For exp(b·u), the mean comes from around b, not 0."""
        dimension = emulator.problem.space.dimension
        tilts = np.zeros((1, dimension))
        if self.kind in ("mean", "std") and dimension:
            u = normal_pool(2**9, dimension, stream(emulator.learning.seed, "tilt"))
            slope = _tail_slope(u, emulator.value(self.output, self.points(emulator, u, design)))
            if slope.any():
                tilts = np.outer([0, 1, 2] if self.kind == "std" else [0, 1], slope)
        return Mixture.shifted(tilts)

    def points(self, emulator: Emulator, u: Array, design: Design) -> Table:
        space = emulator.problem.space
        return space.nominal(design) if self.kind == "nominal" else space.points(u, design)

    def of(self, values: Array, weights: Array) -> float:
        """Return the statistic of a weighted sample."""
        return float(self.influence(values, weights) @ values)

    def influence(self, values: Array, weights: Array) -> Array:
        """Return the derivative of the statistic with respect to each of `values`."""
        count = len(values)
        if count == 1:
            return np.full(1, float(self.kind != "std"))
        shares = weights / weights.sum()
        if self.kind == "std":
            departure = values - shares @ values
            return np.asarray(shares * departure / (np.sqrt(shares @ departure**2) or 1.0))
        if self.kind == "quantile":
            # Harrell and Davis (1982): smooth in the values, unlike an order statistic.
            a, b = (count + 1) * self.level, (count + 1) * (1 - self.level)
            shares[np.argsort(values)] = np.diff(betainc(a, b, np.linspace(0, 1, count + 1)))
        return np.asarray(shares)


def _of_both_signs(values: Array) -> bool:
    return bool(min(values.max(), -values.min()) > 0.1 * np.abs(values).max())


def _tail_slope(u: Array, values: Array) -> Array:
    """Return b where the long tail of `values` goes as exp(b·u), and zeros if they have none."""
    values = values * np.sign(values[np.abs(values).argmax()])
    if values.min() <= 0 or np.log(values).std() >= 4:
        # A surrogate knows little of the small values, and may take them past zero.
        upper = (values > max(np.median(values), 0)) & (not _of_both_signs(values))
        u, values = u[upper], values[upper]
    if len(values) <= 2 * u.shape[1] or not 0.5 < (logs := np.log(values)).std() < 4:
        return np.zeros(u.shape[1])
    return np.asarray(np.linalg.lstsq(u - u.mean(axis=0), logs - logs.mean())[0])


def own_statistics(emulator: Emulator, design: Design) -> dict[str, Statistic]:
    """Return what is to be learnt of the problem's `average` at `design`, by its name."""
    problem = emulator.problem
    if not problem.average:
        return {}
    if problem.or_median and problem.space.dimension:
        u = normal_pool(2**12, problem.space.dimension, stream(emulator.learning.seed, "tail"))
        if rests_on_tail(emulator.value(problem.average, problem.space.points(u, design))):
            # Such a mean would take the whole budget, for the disks that matter least.
            return {"median": Statistic(problem.average, "quantile", 0.5)}
    return {"mean": Statistic(problem.average)}


def statistic_target(
    emulator: Emulator, statistic: Statistic, design: Design, tolerance: float
) -> Target:
    """Estimate `statistic` at `design` to a relative `tolerance`."""
    responses = statistic.output.responses
    rng = stream(emulator.learning.seed, "statistic")
    density = statistic.density(emulator, design)
    u, weights = density.draw(_CANDIDATES, rng)
    points = statistic.points(emulator, u, design)
    (spread,) = emulator.spreads([statistic.output], responses, points)
    influence, x = statistic.influence(spread.value, weights), emulator.features(points)
    variance = sum(
        effect @ emulator.processes[name].correlation(x) @ effect
        for name, effect in zip(
            emulator.uncertain(responses), spread.effects * influence, strict=True
        )
        if effect.any()
    )
    own = 1.96 * float(np.sqrt(max(variance, 0.0)))
    surrogate = max(own, _ONE_SIDED * float(np.abs(influence) @ spread.std))
    # A mean near zero has no relative error; the output's own scatter gives the scale.
    floor = 0.5 * float(spread.value.std()) if _of_both_signs(spread.value) else 0.0
    value, sampling, samples = float(spread.value[0]), 0.0, 1
    if statistic.kind != "nominal":
        scale = max(abs(statistic.of(spread.value, weights)), floor)
        wanted = SAMPLING_SHARE * max(tolerance * scale, surrogate)
        value, sampling, samples = _sampled(emulator, statistic, design, density, wanted)
    error, allowed = (
        float(np.hypot(surrogate, sampling)),
        tolerance * max(abs(value), floor, 1e-300),
    )
    if not emulator.final:
        sampling = min(sampling, SAMPLING_SHARE * allowed)
    shortfall = float(np.hypot(surrogate, sampling)) / allowed
    if emulator.learning.stop == "min_u":
        # Zhang and Lü stop on the process's own variance, and leave out the pool's error.
        widening = min((emulator.calibration[name] for name in responses), default=1.0)
        shortfall = own / widening / allowed
    known = ~emulator.unknown(points)
    if statistic.kind == "nominal" and known.all() and not emulator.is_new(points).any():
        # That solve gives the result; the error left is only the process's nugget.
        shortfall = min(shortfall, 1.0)
    rule = _rule(emulator, spread.effects[:, known], influence[known])
    return Target(
        Estimate(value, (value - error, value + error), samples),
        shortfall,
        acquisition.Candidates(rows(points, known), responses, rule),
        stuck=sampling > allowed and surrogate < sampling / 2,
    )


def _sampled(
    emulator: Emulator, statistic: Statistic, design: Design, density: Mixture, wanted: float
) -> tuple[float, float, int]:
    """Return the statistic, its 95% sampling error and the pool that made that `wanted`."""

    def replicate(index: int) -> float:
        rng = stream(emulator.learning.seed, "replicate", index)
        u, weights = density.draw(size, rng)
        parts = (u[start : start + _CHUNK] for start in range(0, size, _CHUNK))
        points = (statistic.points(emulator, part, design) for part in parts)
        return statistic.of(
            np.concatenate([emulator.value(statistic.output, p) for p in points]), weights
        )

    size = 2**12
    if statistic.kind == "quantile":
        # With few points beyond it, a quantile has a bias that replicates cannot see.
        beyond = min(statistic.level, 1 - statistic.level)
        size = int(np.clip(2 ** np.ceil(np.log2(32 / beyond)), size, _LARGEST_REPLICATE))
    while True:
        values = np.array(list(emulator.each(replicate, range(_REPLICATES))))
        error = stdtrit(_REPLICATES - 1, 0.975) * values.std(ddof=1) / np.sqrt(_REPLICATES)
        if error <= wanted or not emulator.final or size >= _LARGEST_REPLICATE:
            return float(values.mean()), float(error), size * _REPLICATES
        size *= 4


def _rule(emulator: Emulator, effects: Array, influence: Array) -> acquisition.Rule | None:
    return {
        "variance_reduction": acquisition.variance_reduction(effects, influence),
        "svdm": acquisition.svdm(effects, influence),
        "mse": acquisition.mse(effects),
        "mmd": None,
    }[emulator.learning.mean_rule]
