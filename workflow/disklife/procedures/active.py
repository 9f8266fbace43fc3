"""Active learning of Gaussian processes, with or without optimisation."""

from dataclasses import replace

from disklife.design.verification import nominal_solve
from disklife.reliability.learner import train
from disklife.reliability.state import State, Step
from disklife.results.collection import Findings
from disklife.results.optimum import front, optimum
from disklife.results.population import Population
from disklife.store.solves import Solves
from disklife.study.analysis import Analysis


def first_step(analysis: Analysis) -> Step:
    sampling = analysis.study.sampling
    return analysis.task().first_step(sampling.method or "lhs", sampling.size)


def next_step(analysis: Analysis, solves: Solves, state: State, threads: int) -> Step:
    solves.require(3)
    return analysis.task(threads).advance(analysis.observed(solves.table), state)


def conclude(findings: Findings, solves: Solves, state: State, threads: int) -> None:
    from disklife.surrogate.covariance import single_threaded

    analysis = findings.analysis
    task, data = analysis.task(threads), analysis.observed(solves.table)
    with single_threaded():
        emulator, _ = train(task.problem, task.learning, data, state, tune=False)
        emulator = replace(emulator, final=True)
        places = {"start": (analysis.start, state.latest("learn"))}
        if task.optimisation and (found := state.latest("optimise")):
            places["optimum"] = (found.design, found)
        for place, (design, learnt) in places.items():
            if place == "optimum" and task.optimisation:
                findings.summary["optimum"] = optimum(analysis, emulator, task.optimisation, state)
            population = Population.emulated(analysis, emulator, design)
            findings.add(place, population, learnt, nominal_solve(task.problem, data, design))
    if analysis.study.learning.target == "life":
        findings.warnings.append(
            "A process on the life itself fits its long upper tail badly, so the mean life can lie "
            "well outside its interval. Prefer learning.target: response."
        )
    if state.front:
        findings.summary["pareto"], doubts = front(analysis, task, data, state)
        findings.warnings += doubts
