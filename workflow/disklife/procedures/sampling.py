"""One sample, of which every point is solved."""

import numpy as np

from disklife.probability.space import Design
from disklife.reliability.first_design import sample
from disklife.reliability.problem import Table, rows, size
from disklife.reliability.state import State, Step
from disklife.results.collection import Collector
from disklife.results.population import Population
from disklife.results.summary import Moments
from disklife.store.solves import Solves, distinct
from disklife.study.compiled import CompiledStudy
from disklife.study.models.model import ExpensiveModel
from disklife.study.models.table import ROW

# The sizes for a study that gives none.
_CHEAP_SAMPLES, _EXPENSIVE_SAMPLES = 100_000, 200


def sample_at(compiled: CompiledStudy, design: Design) -> Table:
    """Return the study's sample. Every design gets the same random numbers."""
    study, space, model = compiled.study, compiled.space, compiled.model
    expensive = isinstance(model, ExpensiveModel) and model.input_names() & set(space.variables)
    default = _EXPENSIVE_SAMPLES if expensive else _CHEAP_SAMPLES
    count = model.fixed_samples() or ((study.sampling.size or default) if space.dimension else 1)
    batch = sample(space, study.sampling.method or "lhs", count, study.seed, design)
    # A study without variables still has its one sample.
    numbered = model.fixed_samples() or not batch
    return batch | ({ROW: np.arange(float(count))} if numbered else {})


def first_step(compiled: CompiledStudy) -> Step:
    return Step(State("done"), sample_at(compiled, compiled.inputs.start))


def next_step(compiled: CompiledStudy, solves: Solves, state: State, threads: int) -> Step:
    return Step(state)


def conclude(collector: Collector, solves: Solves, state: State, threads: int) -> None:
    compiled, points = collector.compiled, rows(solves.table, solves.ran)
    single = size(distinct(compiled.model, solves.table)[0]) == 1
    nominal = (
        rows(points, slice(1)) | compiled.space.nominal(compiled.inputs.start) if single else {}
    )
    population = Population.solved(compiled.outputs, compiled.space, compiled.inputs.start, solves)
    collector.add("start", population, None, nominal)
    if not single and size(points) > 1:
        collector.summary.outputs = {
            name: Moments(mean=points[name].mean(), std=points[name].std(ddof=1))
            for name in compiled.evaluator.needed
        }
    _check_inputs(collector, solves.table)


def _check_inputs(collector: Collector, points: Table) -> None:
    from scipy import stats

    compiled, checks = collector.compiled, {}
    for name, variable in compiled.space.variables.items():
        scores = variable.at(compiled.inputs.start).to_normal(points[name])
        checks[name] = float(stats.ks_1samp(scores, stats.norm.cdf, method="asymp").pvalue)
    if checks:
        collector.summary.input_ks_p_values = dict(checks)
    if odd := [name for name, p_value in checks.items() if p_value < 0.01 / len(checks)]:
        collector.summary.warnings.append(
            f"The sample does not look like its distribution for {', '.join(odd)}. Enlarge it."
        )
