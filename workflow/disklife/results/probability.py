"""The failure probability by the methods that need no surrogate, and its sensitivities."""

import ast
from dataclasses import asdict
from typing import Any

import numpy as np

from disklife.arrays import Array
from disklife.probability.sampling import stream
from disklife.reliability.emulator import defined
from disklife.reliability.estimate import Estimate
from disklife.reliability.importance import FLOOR
from disklife.reliability.monte_carlo import LognormalLife, counted_probability
from disklife.reliability.pool import LimitState
from disklife.reliability.problem import Failure, Output, Table
from disklife.reliability.sensitivity import failure_slopes, sobol_indices
from disklife.results.population import Population
from disklife.study.analysis import Analysis
from disklife.study.conditions import condition
from disklife.study.expression import Expression


def probability(estimate: Estimate, method: str) -> dict[str, Any]:
    return {
        "pf": estimate.value,
        "interval": list(estimate.interval),
        "samples": estimate.samples,
        "method": method,
    }


def probability_warnings(estimate: Estimate, analysis: Analysis) -> list[str]:
    if analysis.method == "active":
        if estimate.interval[1] > 1.01 * FLOOR:
            return []
        return [
            f"Pf is below {FLOOR:g}, the least that is looked for. This bound rests on the "
            f"surrogate and {estimate.samples} samples aimed at the nearest failure."
        ]
    if not estimate.value:
        return [
            f"No solved sample of {estimate.samples} fails. That shows only that Pf is below "
            f"{estimate.interval[1]:.2g}."
        ]
    if estimate.half_width > analysis.study.learning.tolerance * estimate.value:
        return [
            f"Pf is known only to ±{estimate.half_width / estimate.value:.0%} from these "
            f"{estimate.samples} samples. Raise sampling.size, or use method: active."
        ]
    return []


def by_sampling(population: Population, text: str) -> tuple[Estimate, list[str]]:
    analysis, points, unsolved = population.analysis, population.points, population.unsolved
    failing = int((defined(analysis.failure(text)(points), points) <= 0).sum())
    counted = counted_probability(failing, unsolved, len(population) + unsolved)
    if analysis.method != "lognormal":
        return counted, []
    (comparison,) = condition(text).comparisons()
    lives = analysis.output(ast.unparse(comparison.low))(points)
    fitted = LognormalLife.fit(lives).estimate(float(Expression.of(comparison.high)({})))
    share = unsolved / (len(population) + unsolved)
    low, high = fitted.interval
    warnings = ["Pf and its interval assume that the life is lognormal, far into its tail too."]
    if high < counted.interval[0] or low > counted.interval[1]:
        warnings.append(
            f"The samples contradict the lognormal Pf: {counted.value:.3g} of them fail."
        )
    return Estimate(
        fitted.value, (low * (1 - share), high * (1 - share) + share), fitted.samples
    ), warnings


def sensitivities(population: Population) -> dict[str, Any]:
    """Return the slopes of Pf, and the Sobol indices of log life, as far as they need no solve."""
    analysis, evaluate, result = population.analysis, population.evaluator, {}
    space, text = analysis.space, analysis.study.reliability.failure
    if text and space.dimension and (slopes := _slopes(population, analysis.failure(text))):
        result["pf"] = slopes
    if analysis.has_life and evaluate and not space.correlation and np.ptp(population.lives) > 0:
        life = analysis.output("life")

        def log_life(points: Table) -> Array:
            return np.log10(np.maximum(evaluate(life, points), 1e-300))

        rng = stream(analysis.study.seed, "sobol")
        indices = sobol_indices(space, population.design, log_life, rng)
        if np.isfinite(list(indices.values())).all():
            result["log_life"] = {
                name: {"first": f, "total": t} for name, (f, t) in indices.items()
            }
    return result


def _slopes(population: Population, failure: Failure) -> dict[str, Any]:
    analysis, design, evaluate = population.analysis, population.design, population.evaluator
    points, weights, margin = (
        population.points,
        np.ones(len(population)),
        Output(failure, failure.responses),
    )
    if emulator := population.emulator:
        mixture = LimitState(emulator, failure, design).mixture()
        u, weights = mixture.draw(2**16, stream(analysis.study.seed, "slopes"))
        points = emulator.predict(analysis.space.points(u, design), failure.responses)
    failing = margin(points) <= 0
    if failing.sum() < 10:
        return {}
    fails = (lambda table: evaluate(margin, table) <= 0) if evaluate else None
    slopes = failure_slopes(analysis.space, design, points, weights, failing, fails)
    return {name: asdict(slope) for name, slope in slopes.items()}
