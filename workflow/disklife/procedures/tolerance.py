"""The tolerance optimisers, then the study's sample at each one's design.

The state's notes hold the `designs` by optimiser, and the row at which their samples begin.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from disklife.arrays import Array
from disklife.design.tolerances import Tolerances
from disklife.probability.sampling import stream
from disklife.procedures import sampling
from disklife.reliability.problem import rows, size, stack
from disklife.reliability.state import State, Step
from disklife.results.collection import KEPT_LIVES, Findings
from disklife.results.population import Population
from disklife.store.solves import Solves
from disklife.study.analysis import Analysis
from disklife.study.life_model import ENDLESS
from disklife.study.narrowing import mean_name

_RESAMPLES = 1000


def _problem(analysis: Analysis) -> Tolerances:
    section = analysis.study.tolerance_design
    assert section is not None
    means = {name: mean_name(name) for name in section.dimensions}
    return Tolerances(
        analysis.space, means, analysis.exact("life"), analysis.learning(), section.methods
    )


def first_step(analysis: Analysis) -> Step:
    return Step(State("optimise"), _problem(analysis).first_points())


def next_step(analysis: Analysis, solves: Solves, state: State, threads: int) -> Step:
    problem, data = _problem(analysis), solves.table
    singly = [name for name in problem.optimisers if name != "kriging"]
    designs = {"start": analysis.start} | {
        name: problem.one_at_a_time(data, name) for name in singly
    }
    if "designs" not in state.notes:
        batch = stack([analysis.space.nominal(design) for design in designs.values()])
        return Step(replace(state, notes=state.notes | {"designs": designs}), batch)
    if "kriging" in problem.optimisers:
        from disklife.surrogate.covariance import single_threaded

        with single_threaded():
            designs["kriging"], batch = problem.jointly(data)
        if size(batch):
            return Step(state, batch)
    notes = state.notes | {"designs": designs, "samples_from": size(data)}
    samples = stack([sampling.sample_at(analysis, design) for design in designs.values()])
    return Step(replace(state, phase="done", notes=notes), samples)


def conclude(findings: Findings, solves: Solves, state: State, threads: int) -> None:
    analysis, designs, first = (
        findings.analysis,
        state.notes["designs"],
        state.notes["samples_from"],
    )
    problem, search = _problem(analysis), rows(solves.table, slice(first))
    parts = np.split(np.arange(first, len(solves.ran)), len(designs))
    samples = {name: solves.rows(part) for name, part in zip(designs, parts, strict=True)}
    sampling.conclude(findings, samples["start"], state, threads)
    before, results = problem.log_life(samples["start"].table), {}
    concerned: dict[str, list[str]] = {}
    for name, design in designs.items():
        solved = samples[name]
        solved.require(3)
        population = Population(
            analysis, design, rows(solved.table, solved.ran), unsolved=int((~solved.ran).sum())
        )
        found, doubts = findings.describe(population, None, {})
        at_design = np.all([search[key] == value for key, value in design.items()], axis=0)
        nominal = float(np.exp(problem.log_life(rows(search, at_design))[0]))
        log_lives = np.log10(population.lives)
        results[name] = found | {
            "design": {dimension: design[mean] for dimension, mean in problem.means.items()},
            "nominal_life": nominal if nominal < ENDLESS / 2 else None,
            "log_life": {"mean": float(log_lives.mean()), "std": float(log_lives.std(ddof=1))},
        }
        if name != "start":
            results[name]["gain"] = _gains(
                before, problem.log_life(solved.table), analysis.study.seed
            )
        for doubt in (doubt for doubt in doubts if doubt not in findings.warnings):
            concerned.setdefault(doubt, []).append(name)
        findings.compared[name] = population.lives[:KEPT_LIVES].tolist()
    findings.warnings += [f"With {', '.join(names)}: {doubt}" for doubt, names in concerned.items()]
    findings.summary["tolerance_design"] = results


def _gains(before: Array, after: Array, seed: int) -> dict[str, Any]:
    """Return the gains in median and mean life, with 95% intervals from resampling the pairs."""
    pairs = np.exp([before, after])[:, np.isfinite(before + after)][:, :KEPT_LIVES]
    rng, count, gains = stream(seed, "gains"), pairs.shape[1], dict[str, Any]()
    for name, statistic in (("median", np.median), ("mean", np.mean)):
        draws = (pairs[:, rng.integers(count, size=count)] for _ in range(_RESAMPLES))
        value, *resampled = (statistic(p[1]) / statistic(p[0]) - 1 for p in (pairs, *draws))
        gains |= {name: value, f"{name}_interval": np.quantile(resampled, [0.025, 0.975]).tolist()}
    return gains
