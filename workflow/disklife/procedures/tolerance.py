"""The tolerance optimisers, then the study's sample at each one's design."""

from dataclasses import replace
from typing import Any

import numpy as np

from disklife.arrays import Array
from disklife.design.tolerances import Tolerances
from disklife.probability.sampling import stream
from disklife.procedures import sampling
from disklife.reliability.problem import rows, size, stack
from disklife.reliability.state import State, Step
from disklife.results.collection import KEPT_LIVES, Collector
from disklife.results.population import Population
from disklife.results.summary import Gain, Moments, ToleranceDesign
from disklife.store.solves import Solves
from disklife.study.compiled import CompiledStudy
from disklife.study.life_model import ENDLESS
from disklife.study.narrowing import mean_name
from disklife.study.task import learning_settings

_RESAMPLES = 1000


def _problem(compiled: CompiledStudy) -> Tolerances:
    section = compiled.study.tolerance_design
    assert section is not None
    means = {name: mean_name(name) for name in section.dimensions}
    return Tolerances(
        compiled.space,
        means,
        compiled.outputs.exact("life"),
        learning_settings(compiled.study),
        section.methods,
    )


def first_step(compiled: CompiledStudy) -> Step:
    return Step(State("optimise"), _problem(compiled).first_points())


def next_step(compiled: CompiledStudy, solves: Solves, state: State, threads: int) -> Step:
    problem, data = _problem(compiled), solves.table
    singly = [name for name in problem.optimisers if name != "kriging"]
    designs = {"start": compiled.inputs.start} | {
        name: problem.one_at_a_time(data, name) for name in singly
    }
    if not state.tolerance_designs:
        batch = stack([compiled.space.nominal(design) for design in designs.values()])
        return Step(replace(state, tolerance_designs=designs), batch)
    if "kriging" in problem.optimisers:
        from disklife.surrogate.covariance import single_threaded

        with single_threaded():
            designs["kriging"], batch = problem.jointly(data)
        if size(batch):
            return Step(state, batch)
    samples = stack([sampling.sample_at(compiled, design) for design in designs.values()])
    return Step(
        replace(state, phase="done", tolerance_designs=designs, samples_from=size(data)), samples
    )


def conclude(collector: Collector, solves: Solves, state: State, threads: int) -> None:
    compiled, designs, first = collector.compiled, state.tolerance_designs, state.samples_from
    problem, search = _problem(compiled), rows(solves.table, slice(first))
    parts = np.split(np.arange(first, len(solves.ran)), len(designs))
    samples = {name: solves.rows(part) for name, part in zip(designs, parts, strict=True)}
    sampling.conclude(collector, samples["start"], state, threads)
    before, results = problem.log_life(samples["start"].table), {}
    concerned: dict[str, list[str]] = {}
    for name, design in designs.items():
        solved = samples[name]
        solved.require(3)
        population = Population.solved(compiled.outputs, compiled.space, design, solved)
        at_design = np.all([search[key] == value for key, value in design.items()], axis=0)
        nominal = float(np.exp(problem.log_life(rows(search, at_design))[0]))
        log_lives = np.log10(population.lives)
        results[name] = found = ToleranceDesign(
            design={dimension: design[mean] for dimension, mean in problem.means.items()},
            nominal_life=nominal if nominal < ENDLESS / 2 else None,
            log_life=Moments(mean=log_lives.mean(), std=log_lives.std(ddof=1)),
        )
        doubts = collector.describe(found, population, None, {})
        if name != "start":
            found.gain = _gains(before, problem.log_life(solved.table), compiled.study.seed)
        for doubt in (doubt for doubt in doubts if doubt not in collector.summary.warnings):
            concerned.setdefault(doubt, []).append(name)
        collector.results.tolerance_lives[name] = population.lives[:KEPT_LIVES].tolist()
    collector.summary.warnings += [
        f"With {', '.join(names)}: {doubt}" for doubt, names in concerned.items()
    ]
    collector.summary.tolerance_design = results


def _gains(before: Array, after: Array, seed: int) -> Gain:
    """Return the gains in median and mean life, with 95% intervals from resampling the pairs."""
    pairs = np.exp([before, after])[:, np.isfinite(before + after)][:, :KEPT_LIVES]
    rng, count, gains = stream(seed, "gains"), pairs.shape[1], dict[str, Any]()
    for name, statistic in (("median", np.median), ("mean", np.mean)):
        draws = (pairs[:, rng.integers(count, size=count)] for _ in range(_RESAMPLES))
        value, *resampled = (statistic(p[1]) / statistic(p[0]) - 1 for p in (pairs, *draws))
        gains |= {name: value, f"{name}_interval": np.quantile(resampled, [0.025, 0.975]).tolist()}
    return Gain(**gains)
