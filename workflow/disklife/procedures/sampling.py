"""One sample, of which every point is solved."""

import numpy as np

from disklife.probability.space import Design
from disklife.reliability.first_design import sample
from disklife.reliability.problem import Table, rows, size
from disklife.reliability.state import State, Step
from disklife.results.collection import Findings
from disklife.results.population import Population
from disklife.store.solves import Solves, distinct
from disklife.study.analysis import Analysis
from disklife.study.models.model import ExpensiveModel
from disklife.study.models.table import ROW

# The sizes for a study that gives none.
_CHEAP_SAMPLES, _EXPENSIVE_SAMPLES = 100_000, 200


def sample_at(analysis: Analysis, design: Design) -> Table:
    """Return the study's sample. Every design gets the same random numbers."""
    study, space, model = analysis.study, analysis.space, analysis.model
    expensive = isinstance(model, ExpensiveModel) and model.input_names() & set(space.variables)
    default = _EXPENSIVE_SAMPLES if expensive else _CHEAP_SAMPLES
    count = model.fixed_samples() or ((study.sampling.size or default) if space.dimension else 1)
    batch = sample(space, study.sampling.method or "lhs", count, study.seed, design)
    # A study without variables still has its one sample.
    numbered = model.fixed_samples() or not batch
    return batch | ({ROW: np.arange(float(count))} if numbered else {})


def first_step(analysis: Analysis) -> Step:
    return Step(State("done"), sample_at(analysis, analysis.start))


def next_step(analysis: Analysis, solves: Solves, state: State, threads: int) -> Step:
    return Step(state)


def conclude(findings: Findings, solves: Solves, state: State, threads: int) -> None:
    analysis, points = findings.analysis, rows(solves.table, solves.ran)
    single = size(distinct(analysis, solves.table)[0]) == 1
    nominal = rows(points, slice(1)) | analysis.space.nominal(analysis.start) if single else {}
    population = Population(analysis, analysis.start, points, unsolved=int((~solves.ran).sum()))
    findings.add("start", population, None, nominal)
    if not single and size(points) > 1:
        findings.summary["outputs"] = {
            name: {"mean": float(points[name].mean()), "std": float(points[name].std(ddof=1))}
            for name in analysis.needed_outputs
        }
    _check_inputs(findings, solves.table)


def _check_inputs(findings: Findings, points: Table) -> None:
    from scipy import stats

    analysis, checks = findings.analysis, {}
    for name, variable in analysis.space.variables.items():
        scores = variable.at(analysis.start).to_normal(points[name])
        checks[name] = float(stats.ks_1samp(scores, stats.norm.cdf, method="asymp").pvalue)
    if checks:
        findings.summary["input_ks_p_values"] = checks
    if odd := [name for name, p_value in checks.items() if p_value < 0.01 / len(checks)]:
        findings.warnings.append(
            f"The sample does not look like its distribution for {', '.join(odd)}. Enlarge it."
        )
