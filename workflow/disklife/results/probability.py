"""The failure probability with the reasons to doubt it."""

import ast

from disklife.reliability.emulator import defined
from disklife.reliability.estimate import Estimate
from disklife.reliability.importance import FLOOR
from disklife.reliability.monte_carlo import LognormalLife, counted_probability
from disklife.results.population import Population
from disklife.results.summary import Reliability
from disklife.study.conditions import condition
from disklife.study.expression import Expression
from disklife.study.schema import Study


def probability(
    population: Population, study: Study, learnt: Estimate | None
) -> tuple[Reliability, list[str]]:
    """Return the Pf that was `learnt`, or else that of the sample, and any warnings."""
    text, method = str(study.reliability.failure), study.reliability.method or "monte_carlo"
    if population.emulator:
        method = "active"
    pf, warnings = (learnt, []) if learnt else _by_sampling(population, text, method)
    result = Reliability(pf=pf.value, interval=pf.interval, samples=pf.samples, method=method)
    return result, warnings + _warnings(pf, method, study.learning.tolerance)


def _warnings(estimate: Estimate, method: str, tolerance: float) -> list[str]:
    if method == "active":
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
    if estimate.half_width > tolerance * estimate.value:
        return [
            f"Pf is known only to ±{estimate.half_width / estimate.value:.0%} from these "
            f"{estimate.samples} samples. Raise sampling.size, or use method: active."
        ]
    return []


def _by_sampling(population: Population, text: str, method: str) -> tuple[Estimate, list[str]]:
    outputs, points, unsolved = population.outputs, population.points, population.unsolved
    failing = int((defined(outputs.failure(text)(points), points) <= 0).sum())
    counted = counted_probability(failing, unsolved, len(population) + unsolved)
    if method != "lognormal":
        return counted, []
    (comparison,) = condition(text).comparisons()
    lives = outputs.output(ast.unparse(comparison.low))(points)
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
