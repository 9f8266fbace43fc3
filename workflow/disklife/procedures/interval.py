"""Interval variables: η at the start, and the deterministic and the reliable optimum."""

import numpy as np

from disklife.design import interval_steps
from disklife.design.interval_evidence import Evidence
from disklife.design.interval_model import IntervalProblem
from disklife.design.two_stage import TwoStage
from disklife.probability.space import Design
from disklife.reliability.problem import Table, rows, size
from disklife.reliability.state import State, Step
from disklife.results.collection import Collector
from disklife.results.summary import (
    ChosenDesign,
    Constraint,
    IntervalIndices,
    IntervalMargin,
    Optimum,
    ResponseSurface,
    Summary,
)
from disklife.store.solves import Solves
from disklife.study.compiled import CompiledStudy
from disklife.study.intervals import interval_problem, run_count


def _is_quadratic(compiled: CompiledStudy) -> bool:
    return compiled.study.learning.surrogate == "quadratic"


def first_step(compiled: CompiledStudy) -> Step:
    task, method = interval_problem(compiled), compiled.study.sampling.method or "uniform"
    return interval_steps.first_step(task, method, run_count(compiled))


def next_step(compiled: CompiledStudy, solves: Solves, state: State, threads: int) -> Step:
    solves.require(3)
    task = interval_problem(compiled)
    if _is_quadratic(compiled):
        return interval_steps.advance(task, solves.table, state, quadratic=True)
    from disklife.surrogate.covariance import single_threaded

    with single_threaded():
        return interval_steps.advance(task, solves.table, state, quadratic=False)


def conclude(collector: Collector, solves: Solves, state: State, threads: int) -> None:
    compiled, data, places = collector.compiled, solves.table, state.interval_designs
    task, summary = interval_problem(compiled), collector.summary
    collector.add_nominal(summary, rows(data, [0]))
    known = {p: Evidence(task, data, p, at) for p, at in places.items() if at.row is not None}
    if "start" in known:
        summary.intervals = _indices(known["start"])
    if "optimum" in known:
        summary.optimum = _optimum(collector, known["optimum"])
        collector.feasible = places["optimum"].feasible
        if "deterministic" in known:
            summary.optimum.deterministic = _design(collector, known["deterministic"])
    for label in ("start", "optimum"):
        if label in known and size(solved := known[label].solved):
            collector.add_solved(label, solved)
    if _is_quadratic(compiled):
        _surfaces(summary, interval_steps.two_stage(task, data, state))


def _indices(evidence: Evidence) -> IntervalIndices:
    task, solved, margins = evidence.task, evidence.solved, []
    names = interval_steps.margins_at(task, evidence.label)
    for name in names:
        least, greatest = evidence.range(name).tolist()
        worst = np.argsort(task.margins[name](solved))[:1]
        case = {v: float(x) for v in task.problem.space.variables for x in solved[v][worst]}
        eta = evidence.eta(name)
        margins.append(
            IntervalMargin(failure=name, eta=eta, least=least, greatest=greatest, worst_case=case)
        )
    least_eta = np.min([evidence.eta(name) for name in names], initial=np.inf)
    return IntervalIndices(eta=least_eta, margins=margins)


def _objective(task: IntervalProblem, design: Design, nominal: Table) -> float:
    assert task.optimisation is not None
    return task.optimisation.objective(task.values(design, nominal))


def _design(collector: Collector, evidence: Evidence) -> ChosenDesign:
    design = evidence.place.design
    objective = _objective(evidence.task, design, evidence.nominal)
    chosen = ChosenDesign(design=design, objective=objective, intervals=_indices(evidence))
    collector.add_nominal(chosen, evidence.nominal)
    return chosen


def _optimum(collector: Collector, evidence: Evidence) -> Optimum:
    task, start = evidence.task, collector.compiled.inputs.start
    constraints = [
        Constraint(constraint=name, margin=margin, satisfied=met)
        for name, (margin, met) in evidence.constraints().items()
    ]
    for name, least in task.required.items():
        text, eta = f"η({name}) >= {least:g}", evidence.eta(name)
        met = eta >= least and not evidence.failures
        constraints.append(Constraint(constraint=text, eta=eta, satisfied=met))
    return Optimum(
        **_design(collector, evidence).as_dict(),
        start=start,
        objective_at_start=_objective(task, start, rows(evidence.data, [0])),
        feasible=all(constraint.satisfied for constraint in constraints),
        constraints=constraints,
    )


def _surfaces(summary: Summary, stages: TwoStage) -> None:
    surfaces = stages.responses | {f"η({name})": s for name, s in stages.indices.items()}
    summary.surfaces = {
        name: ResponseSurface(
            runs=len(surface.y),
            terms=len(surface.terms),
            possible_terms=surface.possible_terms,
            adjusted_r2=surface.adjusted_r2,
            leave_one_out_error=surface.leave_one_out_error(),
        )
        for name, surface in surfaces.items()
    }
    if short := [s for s in surfaces.values() if len(s.terms) < s.possible_terms]:
        summary.warnings.append(
            f"{len(short[0].y)} runs are too few for all {short[0].possible_terms} terms of a "
            "quadratic, so only those that predict best are kept. Raise sampling.size for all."
        )
    summary.warnings.append(
        "Each η comes from real solves, but at the extremes of a quadratic surface, which may lie "
        "elsewhere than the true ones and overstate η. The surrogate gp looks further."
    )
