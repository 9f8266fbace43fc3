"""The first-order reliability method, one iteration a round."""

from dataclasses import replace

import numpy as np

from disklife.reliability.form import form
from disklife.reliability.problem import size
from disklife.reliability.state import State, Step
from disklife.results.collection import Findings
from disklife.store.solves import Solves
from disklife.study.analysis import Analysis


def first_step(analysis: Analysis) -> Step:
    return Step(State("learn"), form(analysis.task().problem, {})[1])


def next_step(analysis: Analysis, solves: Solves, state: State, threads: int) -> Step:
    task = analysis.task(threads)
    point, batch = form(task.problem, solves.table)
    if size(batch) and size(solves.table) + size(batch) <= task.learning.max_evaluations:
        return Step(state, batch)
    if not point.converged:
        state = state.short_of("FORM found no design point. Use method: active.")
    return Step(replace(state, phase="done"))


def conclude(findings: Findings, solves: Solves, state: State, threads: int) -> None:
    point, _ = form(findings.analysis.task().problem, solves.table)
    space, found = findings.analysis.space, bool(np.isfinite(point.beta))
    where = space.points(point.u[None], space.start)
    result = {"pf": point.pf if found else None, "interval": None, "method": "form"}
    details = {
        "beta": point.beta,
        "design_point": {name: float(where[name][0]) for name in space.variables},
        "importance": dict(zip(space.variables, (point.direction**2).tolist(), strict=True)),
    }
    findings.summary["reliability"] = result | (details if found else {})
    findings.warnings.append(
        "FORM takes the limit state for one plane, and has no error bound. Curvature or a second "
        "failure region can make it wrong many times over; method: active gives an interval."
    )
