"""Interval variables: η at the start, and the deterministic and the reliable optimum."""

from typing import Any

import numpy as np

from disklife.design import interval_steps
from disklife.design.interval_evidence import Evidence
from disklife.design.interval_model import IntervalProblem
from disklife.design.two_stage import TwoStage
from disklife.probability.space import Design
from disklife.reliability.problem import Table, rows, size
from disklife.reliability.state import State, Step
from disklife.results.collection import Findings
from disklife.results.life import life_warnings
from disklife.store.solves import Solves
from disklife.study.analysis import Analysis
from disklife.study.intervals import interval_problem, run_count


def _is_quadratic(analysis: Analysis) -> bool:
    return analysis.study.learning.surrogate == "quadratic"


def first_step(analysis: Analysis) -> Step:
    task, method = interval_problem(analysis), analysis.study.sampling.method or "uniform"
    return interval_steps.first_step(task, method, run_count(analysis))


def next_step(analysis: Analysis, solves: Solves, state: State, threads: int) -> Step:
    solves.require(3)
    task = interval_problem(analysis)
    if _is_quadratic(analysis):
        return interval_steps.advance(task, solves.table, state, quadratic=True)
    from disklife.surrogate.covariance import single_threaded

    with single_threaded():
        return interval_steps.advance(task, solves.table, state, quadratic=False)


def conclude(findings: Findings, solves: Solves, state: State, threads: int) -> None:
    analysis, data, places = findings.analysis, solves.table, state.notes["places"]
    task, summary = interval_problem(analysis), findings.summary
    summary |= findings.at_nominal(rows(data, [0]))
    known = {label: Evidence(task, data, label, at) for label, at in places.items() if "row" in at}
    if "start" in known:
        summary["intervals"] = _indices(known["start"])
    if "optimum" in known:
        summary["optimum"] = _optimum(findings, known["optimum"])
        findings.feasible = places["optimum"]["feasible"]
        if "deterministic" in known:
            summary["optimum"]["deterministic"] = _design(findings, known["deterministic"])
    for label in ("start", "optimum"):
        if label in known and size(known[label].solved):
            findings.review(label, places[label]["design"])
            findings.warn(label, life_warnings(analysis, known[label].solved))
    if _is_quadratic(analysis):
        _surfaces(findings, interval_steps.two_stage(task, data, state))


def _indices(evidence: Evidence) -> dict[str, Any]:
    task, solved, margins = evidence.task, evidence.solved, []
    for name in interval_steps.margins_at(task, evidence.label):
        least, greatest = evidence.range(name).tolist()
        worst = np.argsort(task.margins[name](solved))[:1]
        case = {v: float(x) for v in task.problem.space.variables for x in solved[v][worst]}
        found = {"eta": evidence.eta(name), "least": least, "greatest": greatest}
        margins.append({"failure": name, **found, "worst_case": case})
    return {"eta": float(np.min([m["eta"] for m in margins], initial=np.inf)), "margins": margins}


def _objective(task: IntervalProblem, design: Design, nominal: Table) -> float:
    assert task.optimisation is not None
    return task.optimisation.objective(task.values(design, nominal))


def _design(findings: Findings, evidence: Evidence) -> dict[str, Any]:
    design = evidence.place["design"]
    found = {"design": design, "objective": _objective(evidence.task, design, evidence.nominal)}
    return found | findings.at_nominal(evidence.nominal) | {"intervals": _indices(evidence)}


def _optimum(findings: Findings, evidence: Evidence) -> dict[str, Any]:
    task, start = evidence.task, findings.analysis.start
    constraints: list[dict[str, Any]] = [
        {"constraint": name, "margin": margin, "satisfied": met}
        for name, (margin, met) in evidence.constraints().items()
    ]
    for name, least in task.required.items():
        met = evidence.eta(name) >= least and not evidence.failures
        constraints.append(
            {"constraint": f"η({name}) >= {least:g}", "eta": evidence.eta(name), "satisfied": met}
        )
    return _design(findings, evidence) | {
        "start": start,
        "objective_at_start": _objective(task, start, rows(evidence.data, [0])),
        "feasible": all(constraint["satisfied"] for constraint in constraints),
        "constraints": constraints,
    }


def _surfaces(findings: Findings, stages: TwoStage) -> None:
    surfaces = stages.responses | {f"η({name})": s for name, s in stages.indices.items()}
    findings.summary["surfaces"] = {
        name: {
            "runs": len(surface.y),
            "terms": len(surface.terms),
            "possible_terms": surface.possible_terms,
            "adjusted_r2": surface.adjusted_r2,
            "leave_one_out_error": surface.leave_one_out_error(),
        }
        for name, surface in surfaces.items()
    }
    if short := [s for s in surfaces.values() if len(s.terms) < s.possible_terms]:
        findings.warnings.append(
            f"{len(short[0].y)} runs are too few for all {short[0].possible_terms} terms of a "
            "quadratic, so only those that predict best are kept. Raise sampling.size for all."
        )
    findings.warnings.append(
        "Each η comes from real solves, but at the extremes of a quadratic surface, which may lie "
        "elsewhere than the true ones and overstate η. The surrogate gp looks further."
    )
