"""Tests and bounds for a fitted life distribution, from samples simulated out of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from disklife.arrays import Array
from disklife.fitting.life_distributions import (
    Lognormal,
    Weibull,
    kaplan_meier,
    shortest_failure,
    weibull_at,
)

Distribution: TypeAlias = Weibull | Lognormal
Estimator: TypeAlias = Callable[[Array, Array], Distribution]

B0_1 = 1e-3
# Larger samples are simulated at this many failures, and their statistics scaled by √n.
_FAILURES = 400
_VALUES = 200_000  # in one bootstrap


@dataclass(frozen=True)
class Bootstrap:
    """The refitted samples, each of `size` lives. Those that gave no fit are NaN."""

    size: int
    fits: Distribution
    ks_statistics: Array


def ks_statistic(fit: Distribution, lives: Array, failed: Array) -> Array:
    """Return the largest gap between each fit and its Kaplan-Meier curve."""
    after, fitted = kaplan_meier(failed), fit.cdf(lives)
    before = np.pad(after[:, :-1], ((0, 0), (1, 0)))
    return np.asarray(np.maximum(after - fitted, fitted - before).max(axis=1))


def simulate(
    fit: Distribution, estimator: Estimator, lives: Array, failed: Array, rng: np.random.Generator
) -> Bootstrap:
    """Draw samples from `fit`, stop them as the tests were stopped, and fit each again."""
    size = min(lives.size, int(_FAILURES / failed.mean()), 5000)
    shape = (int(np.clip(_VALUES // size, 199, 1999)), size)
    drawn, limits = fit.quantile(rng.random(shape)), np.full(shape, np.inf)
    if not failed.all():
        # With the roles swapped, Kaplan-Meier gives the distribution of the stopping times.
        stops = np.searchsorted(kaplan_meier(~failed), rng.random(shape))
        limits = np.append(lives, np.inf)[stops]
    order = np.argsort(np.minimum(drawn, limits), axis=1)
    seen = np.take_along_axis(np.minimum(drawn, limits), order, axis=1)
    broke = np.take_along_axis(drawn <= limits, order, axis=1)
    seen, broke = (values[broke.sum(axis=1) >= 2] for values in (seen, broke))
    fits = estimator(seen, broke)
    return Bootstrap(size, fits, ks_statistic(fits, seen, broke))


def ks_p_value(statistic: float, n: int, bootstrap: Bootstrap) -> float | None:
    """Return the share of refitted samples that fit as badly, or None if too few gave a fit."""
    null = bootstrap.ks_statistics[np.isfinite(bootstrap.ks_statistics)]
    if null.size < 99:
        return None
    # D + 1/(6n) has nearly the same distribution, times 1/√n, at every n.
    scaled = (null + 1 / (6 * bootstrap.size)) * np.sqrt(bootstrap.size / n) - 1 / (6 * n)
    return float((1 + np.sum(scaled >= statistic)) / (1 + null.size))


def _pivots(fit: Distribution, n: int, bootstrap: Bootstrap) -> Array:
    """Return the simulated errors of ln B0.1, in units of the fitted spread.

    With no location and no run-outs, their distribution depends on nothing but n.
    """
    pivots = np.log(bootstrap.fits.quantile(B0_1) / fit.quantile(B0_1)) / bootstrap.fits.log_spread
    return np.asarray(pivots[np.isfinite(pivots)] * np.sqrt(bootstrap.size / n))


def _too_few(pivots: Array, confidence: float) -> bool:
    return pivots.size < 99 or (1 - confidence) * (pivots.size + 1) < 1


def lower_b0_1(fit: Distribution, n: int, bootstrap: Bootstrap, confidence: float) -> float:
    """Return the lower bound on B0.1 for a distribution with no location, or NaN."""
    if _too_few(pivots := _pivots(fit, n, bootstrap), confidence):
        return np.nan
    margin = max(np.quantile(pivots, confidence, method="weibull"), 0) * fit.log_spread
    return float(fit.quantile(B0_1) * np.exp(-margin))


def lower_b0_1_with_location(
    fit: Weibull,
    lives: Array,
    failed: Array,
    plain: tuple[Distribution, Bootstrap],
    confidence: float,
) -> float:
    """Return the bound averaged over all locations from 0 to the first failure, or NaN.

    Each location has the errors of a 2-parameter fit, and the weight of its marginal likelihood.
    The likelihood ratio would put the bound too high, as it overrates locations near the first
    failure. `plain` is the fit at location 0, with its bootstrap.
    """
    if _too_few(pivots := _pivots(plain[0], lives.size, plain[1]), confidence):
        return np.nan
    sample = lives[None], failed[None]
    first = shortest_failure(*sample).item()
    gap, steps = float(first - fit.location), np.linspace(0, 1, 40) ** 3
    gaps = np.unique(np.concatenate([gap * 1e-3**steps, gap * (first / gap) ** steps]))
    b_lives, log_weights, shape = [], [], None
    for location, width in zip(np.maximum(first - gaps, 0), np.gradient(gaps), strict=True):
        there, likelihood, _ = weibull_at(*sample, location, shape)
        shape = there.shape
        b_lives.append(location + (there.quantile(B0_1) - location) * np.exp(-pivots / shape))
        log_weights.append((likelihood + np.log(width / shape)).item())
    if not np.isfinite(log_weights).all():
        return np.nan
    weights = np.repeat(np.exp(np.array(log_weights) - max(log_weights)), pivots.size)
    bound = np.quantile(np.ravel(b_lives), 1 - confidence, weights=weights, method="inverted_cdf")
    return min(float(bound), float(fit.quantile(B0_1)))
