"""The slopes of Pf, and the Sobol indices of log life, as far as they need no solve."""

from dataclasses import asdict

import numpy as np

from disklife.arrays import Array
from disklife.probability.sampling import stream
from disklife.reliability.pool import LimitState
from disklife.reliability.problem import Failure, Output, Table
from disklife.reliability.sensitivity import failure_slopes, sobol_indices
from disklife.results.population import Evaluate, Population
from disklife.results.summary import PfSlope, Sensitivities, SobolIndices


def sensitivities(
    population: Population, failure: str | None, evaluate: Evaluate | None, seed: int
) -> Sensitivities | None:
    outputs, space, result = population.outputs, population.space, Sensitivities()
    if failure and space.dimension:
        slopes = _slopes(population, outputs.failure(failure), evaluate, seed)
        result.update(**{"pf": slopes} if slopes else {})
    if outputs.has_life and evaluate and not space.correlation and np.ptp(population.lives) > 0:
        life = outputs.output("life")

        def log_life(points: Table) -> Array:
            return np.log10(np.maximum(evaluate(life, points), 1e-300))

        indices = sobol_indices(space, population.design, log_life, stream(seed, "sobol"))
        if np.isfinite(list(indices.values())).all():
            result.log_life = {n: SobolIndices(first=f, total=t) for n, (f, t) in indices.items()}
    return result if result.model_fields_set else None


def _slopes(
    population: Population, failure: Failure, evaluate: Evaluate | None, seed: int
) -> dict[str, PfSlope]:
    space, design, margin = population.space, population.design, Output(failure, failure.responses)
    points, weights = population.points, np.ones(len(population))
    if emulator := population.emulator:
        mixture = LimitState(emulator, failure, design).mixture()
        u, weights = mixture.draw(2**16, stream(seed, "slopes"))
        points = emulator.predict(space.points(u, design), failure.responses)
    failing = margin(points) <= 0
    if failing.sum() < 10:
        return {}
    fails = (lambda table: evaluate(margin, table) <= 0) if evaluate else None
    slopes = failure_slopes(space, design, points, weights, failing, fails)
    return {name: PfSlope(**asdict(slope)) for name, slope in slopes.items()}
