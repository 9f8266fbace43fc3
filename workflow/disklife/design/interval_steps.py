"""The rounds of an interval study: runs, refinement, then real solves at every extreme."""

from dataclasses import replace
from typing import Any

import numpy as np

from disklife.arrays import Array
from disklife.design.interval_evidence import Evidence
from disklife.design.interval_model import IntervalProblem, Surfaces
from disklife.design.search import Iterate
from disklife.design.two_stage import TwoStage
from disklife.probability.sampling import Method, unit_design
from disklife.probability.space import Design
from disklife.reliability.emulator import Emulator
from disklife.reliability.intervals import at_offsets, lowest
from disklife.reliability.learner import propose, train
from disklife.reliability.problem import Table, rows, size, stack
from disklife.reliability.state import IntervalDesign, State, Step

# The search aims this far above the required η, so that its errors seldom cross it.
AIM = 0.01
_ATTEMPTS = 8


def first_step(task: IntervalProblem, method: Method, count: int) -> Step:
    """Return the start's nominal point, and `count` runs over the designs and the intervals."""
    space = task.problem.space
    free = list(space.design) if task.optimisation else []
    unit = unit_design(method, count, [*free, *space.variables], task.learning.seed)
    design = space.design_at(unit[:, : len(free)]) if free else space.start
    runs = at_offsets(space, 2 * unit[:, len(free) :] - 1, design)
    state = State("optimise" if free else "learn", interval_runs=count)
    return Step(state, stack([space.nominal(space.start), runs]))


def two_stage(task: IntervalProblem, data: Table, state: State) -> TwoStage:
    return TwoStage(task, rows(data, slice(1, state.interval_runs + 1)))


def advance(task: IntervalProblem, data: Table, state: State, *, quadratic: bool) -> Step:
    places = dict(state.interval_designs)
    known = {p: Evidence(task, data, p, at) for p, at in places.items() if at.row is not None}
    if blind := [label for label, evidence in known.items() if evidence.failures]:
        return _end(
            state,
            f"Solves fail within the intervals of the {blind[0]} design, so its η is not known.",
        )
    labels = [p for p in _wanted(task) if p not in known or not known[p].confirms()]
    if not labels:
        settled = all(place.settled for place in places.values())
        return _end(
            state, *["SQP did not settle on an optimum. Narrow the design bounds."] * (not settled)
        )
    spare = task.learning.max_evaluations - size(data) - confirming_solves(task, labels)
    if state.shortfalls or spare < 0 or state.verifications >= _ATTEMPTS:
        reason = f"Real solves do not confirm the {' and the '.join(labels)} design."
        return _end(state, reason + " Raise max_evaluations." * (spare < 0))
    if quadratic:
        stages = two_stage(task, data, state)
        surfaces = stages.surfaces
        places |= {label: _on_quadratics(stages, label, known.get(label)) for label in labels}
    else:
        emulator, state = train(task.problem, task.learning, data, state)
        surfaces = Surfaces(task, lambda points: emulator.predict(points, task.problem.responses))
        places |= {label: _on_processes(surfaces, label, places.get(label)) for label in labels}
        doubtful = _doubtful(emulator, surfaces, {p: places[p].design for p in labels})
        if size(doubtful) and spare:
            step = Step(replace(state, interval_designs=places))
            return propose(emulator, step, rows(doubtful, slice(min(spare, task.learning.batch))))
        if size(doubtful):
            state = state.short_of(
                "The budget was spent before η was known. Raise max_evaluations."
            )
    batch = _extremes(surfaces, places, labels, size(data))
    state = replace(state, interval_designs=places, verifications=state.verifications + 1)
    return Step(state, batch) if quadratic else propose(emulator, Step(state), batch, "verify")


def _end(state: State, *shortfalls: str) -> Step:
    return Step(replace(state.short_of(*shortfalls), phase="done"))


def confirming_solves(task: IntervalProblem, labels: list[str] | None = None) -> int:
    """Return the most solves that confirming these places, or all, can take."""
    return sum(1 + 2 * len(margins_at(task, label)) for label in labels or _wanted(task))


def _wanted(task: IntervalProblem) -> list[str]:
    return ["start"] * bool(task.assessed) + ["deterministic", "optimum"] * bool(task.optimisation)


def margins_at(task: IntervalProblem, place: str) -> list[str]:
    return list(task.assessed if place == "start" else task.required)


def _place(iterate: Iterate) -> IntervalDesign:
    return IntervalDesign(iterate.design, iterate.feasible, iterate.settled)


def _on_processes(surfaces: Surfaces, label: str, before: IntervalDesign | None) -> IntervalDesign:
    start = before.design if before else surfaces.task.problem.space.start
    if label == "start":
        return IntervalDesign(start)
    if label == "optimum" and surfaces.task.required:
        return _place(surfaces.reliable_optimum(AIM, start, restarts=not before))
    return _place(surfaces.optimum(surfaces.nominal_margins, start, restarts=not before))


def _on_quadratics(stages: TwoStage, label: str, before: Evidence | None) -> IntervalDesign:
    task = stages.task
    start = before.place.design if before else task.problem.space.start
    if label == "start":
        return IntervalDesign(start)
    errors = _errors(stages, before) if before else {}
    if label == "deterministic":
        return _place(stages.deterministic_optimum(start, errors))
    found = stages.reliable_optimum(AIM, start, errors)
    etas = {name: stages.index(name, found.design) + errors.get(name, 0) for name in task.required}
    binding = tuple(name for name in etas if etas[name] < task.required[name] + 2 * AIM)
    return replace(_place(found), binding=binding)


def _errors(stages: TwoStage, evidence: Evidence) -> dict[str, float]:
    """Return by how much real solves exceed the surfaces: in constraints, and η or margins."""
    task, design = stages.task, evidence.place.design
    predicted = stages.surfaces.predict(task.problem.space.nominal(design))
    assert task.optimisation is not None
    errors = {
        name: c(task.values(design, evidence.nominal)) - c(task.values(design, predicted))
        for name, c in task.optimisation.constraints.items()
    }
    for name in task.required:
        if evidence.label == "optimum":
            errors[name] = evidence.eta(name) - stages.index(name, design)
        else:
            errors[name] = (task.margins[name](evidence.nominal) - task.margins[name](predicted))[0]
    return {name: float(error) for name, error in errors.items() if np.isfinite(error)}


def _extremes(
    surfaces: Surfaces, places: dict[str, IntervalDesign], labels: list[str], first: int
) -> Table:
    """Return the solves that confirm these places, and note where each begins in `places`."""
    task, batch = surfaces.task, []
    for label in labels:
        design, offsets = places[label].design, [np.zeros(task.problem.space.dimension)]
        for name in margins_at(task, label):
            for offset in surfaces.extremes(name, design):
                offsets += (
                    [] if any(np.allclose(offset, o, atol=1e-3) for o in offsets) else [offset]
                )
        places[label], first = replace(places[label], row=first), first + len(offsets)
        batch.append(task.points(np.array(offsets), design))
    return stack(batch)


def _doubtful(emulator: Emulator, surfaces: Surfaces, designs: dict[str, Design]) -> Table:
    """Return the points at which a margin may be worse than is thought, the most so first."""
    task, found = surfaces.task, []
    dimension, tolerance = task.problem.space.dimension, task.learning.tolerance
    for label, design in designs.items():
        for name in margins_at(task, label):
            margin = task.margins[name]

            def feared(offsets: Array, design: Design = design, margin: Any = margin) -> Array:
                (spread,) = emulator.spreads(
                    [margin], margin.responses, task.points(offsets, design)
                )
                return np.asarray(spread.value - 2 * spread.std)

            least, greatest = surfaces.margin(name, surfaces.extremes(name, design), design)
            if label == "deterministic":
                offset = np.zeros(dimension)
                expected = clearance = surfaces.margin(name, offset, design)[0]
            else:
                offset, expected = lowest(feared, dimension, task.learning.seed), least
                clearance = (greatest + least - task.required.get(name, 1) * (greatest - least)) / 2
            # η must be known best where it is near its limit.
            share = tolerance if label == "start" else 0.25
            fall = surfaces.margin(name, np.zeros(dimension), design)[0] - least
            reach = min(greatest - least, max(2 * fall, abs(least)))
            allowed = max(tolerance * reach / 4, share * abs(clearance), 1e-300)
            if (shortfall := (expected - feared(offset)[0]) / allowed) > 1:
                found.append((shortfall, task.points(offset, design)))
    points = stack([point for _, point in sorted(found, key=lambda pair: -pair[0])])
    points = emulator.unsolved(points)
    return rows(points, ~emulator.unknown(points)) if size(points) else {}
