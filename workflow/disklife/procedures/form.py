"""The first-order reliability method, one iteration a round."""

from dataclasses import replace

import numpy as np

from disklife.reliability.form import form
from disklife.reliability.problem import rows, size
from disklife.reliability.state import State, Step
from disklife.results.collection import Collector
from disklife.results.summary import Reliability
from disklife.store.solves import Solves
from disklife.study.compiled import CompiledStudy
from disklife.study.task import learning_task


def first_step(compiled: CompiledStudy) -> Step:
    return Step(State("learn"), form(learning_task(compiled).problem, {})[1])


def next_step(compiled: CompiledStudy, solves: Solves, state: State, threads: int) -> Step:
    task = learning_task(compiled, threads)
    point, batch = form(task.problem, solves.table)
    if size(batch) and size(solves.table) + size(batch) <= task.learning.max_evaluations:
        return Step(state, batch)
    if not point.converged:
        state = state.short_of("FORM found no design point. Use method: active.")
    return Step(replace(state, phase="done"))


def conclude(collector: Collector, solves: Solves, state: State, threads: int) -> None:
    point, _ = form(learning_task(collector.compiled).problem, solves.table)
    space, found = collector.compiled.space, bool(np.isfinite(point.beta))
    where = space.points(point.u[None], space.start)
    result = Reliability(pf=point.pf if found else None, interval=None, method="form")
    if found:
        result.beta = point.beta
        result.design_point = {name: float(where[name][0]) for name in space.variables}
        result.importance = dict(zip(space.variables, (point.direction**2).tolist(), strict=True))
    collector.summary.reliability = result
    collector.add_solved("start", rows(solves.table, solves.ran))
    collector.summary.warnings.append(
        "FORM takes the limit state for one plane, and has no error bound. Curvature or a second "
        "failure region can make it wrong many times over; method: active gives an interval."
    )
