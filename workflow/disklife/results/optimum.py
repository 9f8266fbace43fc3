"""The optimum: its objective, its constraints, and how the fresh solves bear it out."""

from dataclasses import replace
from typing import Any

import numpy as np

from disklife.design.problem import Criterion, Optimisation
from disklife.design.steps import Task
from disklife.design.verification import latest_checks, nominal_solve, solved_statistics
from disklife.reliability.emulator import Emulator
from disklife.reliability.problem import Table, rows
from disklife.reliability.state import Snapshot, State
from disklife.reliability.statistic import own_statistics, statistic_target
from disklife.study.analysis import Analysis


def optimum(
    analysis: Analysis, emulator: Emulator, optimisation: Optimisation, state: State
) -> dict[str, Any]:
    found = state.latest("optimise")
    assert found is not None
    objective, error = _value(optimisation.objective, found)
    constraints = _constraints(analysis.task(), found)
    return {
        "design": found.design,
        "start": analysis.start,
        "objective": objective,
        "objective_interval": [objective - error, objective + error],
        "objective_at_start": _at_start(analysis, emulator, optimisation.objective, state),
        "feasible": state.feasible and all(c["satisfied"] for c in constraints),
        "constraints": constraints,
        "verification": _verification(analysis, emulator.data, state),
    }


def front(
    analysis: Analysis, task: Task, data: Table, state: State
) -> tuple[dict[str, Any], list[str]]:
    """Return the points of the Pareto front that no other dominates, and any warnings."""
    section, optimisation, second = analysis.study.optimize, task.optimisation, task.trade_off
    assert section and section.pareto and optimisation and second
    points, statistics = [], {**optimisation.statistics, **second.objective.statistics}
    for point in state.front:
        if not (nominal := nominal_solve(task.problem, data, point.design)):
            continue
        point = replace(point, estimates=point.estimates | solved_statistics(statistics, nominal))
        entry: dict[str, Any] = {"design": point.design}
        for key, criterion in (("objective", optimisation.objective), ("second", second.objective)):
            value, error = _value(criterion, point)
            entry |= {key: value, f"{key}_interval": [value - error, value + error]}
        entry["constraints"] = _constraints(task, point)
        points += [entry] * all(constraint["satisfied"] for constraint in entry["constraints"])
    signs = np.where([optimisation.maximise, second.maximise], -1, 1)
    costs = np.reshape([[point["objective"], point["second"]] for point in points], (-1, 2)) * signs
    kept = [
        point
        for point, own in zip(points, costs, strict=True)
        if not any((other <= own).all() and (other < own).any() for other in costs)
    ]
    warning = (
        f"The Pareto front has {len(kept)} of {second.points} points: the others were dominated, "
        "infeasible or unsolved, or the objectives hardly conflict."
    )
    found = {"objective": section.objective, "second": section.pareto.objective, "points": kept}
    return found, [warning] * (len(kept) < second.points)


def _constraints(task: Task, found: Snapshot) -> list[dict[str, Any]]:
    assert task.optimisation is not None
    constraints = []
    for name, constraint in task.optimisation.constraints.items():
        margin, doubt = _value(constraint, found)
        slack = doubt + constraint.rounding(_values(found), task.problem.space)
        constraints.append({"constraint": name, "margin": margin, "satisfied": margin >= -slack})
    for name, limit in task.optimisation.limits.items():
        pf = found.estimates[name]
        # At its limit, Pf is known to half the tolerance.
        within = pf.value <= limit.max_probability * (1 + task.learning.tolerance / 2)
        satisfied = within and pf.interval[0] <= limit.max_probability
        constraints.append(
            {
                "constraint": name,
                "pf": pf.value,
                "interval": list(pf.interval),
                "satisfied": satisfied,
            }
        )
    return constraints


def _values(at: Snapshot) -> dict[str, float]:
    return at.design | {name: estimate.value for name, estimate in at.estimates.items()}


def _value(criterion: Criterion, at: Snapshot) -> tuple[float, float]:
    values = _values(at)
    errors = {name: estimate.half_width for name, estimate in at.estimates.items()}
    return criterion(values), criterion.error(values, errors)


def _at_start(analysis: Analysis, emulator: Emulator, objective: Criterion, state: State) -> float:
    values, learnt = dict(analysis.start), state.latest("learn")
    nominal = nominal_solve(emulator.problem, emulator.data, analysis.start)
    own = {statistic: key for key, statistic in own_statistics(emulator, analysis.start).items()}
    for name, statistic in objective.statistics.items():
        if statistic.kind == "nominal" and nominal:
            values[name] = float(statistic.output(nominal)[0])
        elif learnt and own.get(statistic) in learnt.estimates:
            values[name] = learnt.estimates[own[statistic]].value
        else:
            values[name] = statistic_target(
                emulator, statistic, analysis.start, 0.01
            ).estimate.value
    return objective(values)


def _verification(analysis: Analysis, data: Table, state: State) -> dict[str, Any]:
    """Return predictions beside solves, and the largest error as a share of the largest value."""
    checks = [
        f for f in latest_checks(state) if all(np.isfinite(data[n][f.row]) for n in f.responses)
    ]
    if not checks:
        return {"solves": 0, "outputs": {}}
    solved = rows(data, [forecast.row for forecast in checks])
    predicted = solved | {
        n: np.array([f.responses[n][1] for f in checks]) for n in checks[0].responses
    }
    pairs = {
        name: (predicted[name], solved[name])
        for name in checks[0].responses
        if np.ptp(data[name]) != 0
    }
    if analysis.has_life:
        pairs["life"] = analysis.output("life")(predicted), analysis.exact("life")(solved)
    outputs = {}
    for name, (guess, truth) in pairs.items():
        scale = np.abs(truth) if name == "life" else np.abs(truth).max()
        error = float((np.abs(guess - truth) / np.maximum(scale, 1e-300)).max())
        outputs[name] = {"max_error": error, "predicted": guess.tolist(), "solved": truth.tolist()}
    return {"solves": len(checks), "outputs": outputs}
