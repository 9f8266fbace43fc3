"""A Pareto front by ε-constraints, learning on from the solves of the optimum.

The optimum is one end. The other is the best that the second objective can be; the points
between hold it to even steps, and each learns only what its own estimates still lack.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from disklife.arrays import Columns, Values
from disklife.design.decoupling import targets_at
from disklife.design.problem import Criterion, Optimisation, TradeOff
from disklife.design.search import Iterate, search
from disklife.design.verification import nominal_solve, solved_statistics
from disklife.probability.space import Design
from disklife.reliability.emulator import Emulator
from disklife.reliability.learner import propose, share
from disklife.reliability.problem import size, stack
from disklife.reliability.state import ParetoProgress, Snapshot, State, Step
from disklife.reliability.target import Target

# The last point stays this share of the span from the far end, where only one design is feasible.
_SHORT_OF_END = 0.02


def trace(
    emulator: Emulator, optimisation: Optimisation, trade_off: TradeOff, state: State
) -> Step:
    """Take one step. The last hands over each point's nominal solve."""
    if state.pareto.at_optimum is None:
        step = _find_levels(emulator, optimisation, trade_off, state)
        if size(step.batch):
            return step
        state = step.state
    elif state.pareto.check == "due":
        state = _without_refuted(emulator, optimisation, state)
    while state.pareto.pending:
        step = _trace_point(emulator, optimisation, trade_off, state)
        if size(step.batch):
            return step
        state = step.state
    space = emulator.problem.space
    batch = emulator.unsolved(stack([space.nominal(point.design) for point in state.front]))
    if optimisation.constraints and size(batch) and state.pareto.check == "not_yet":
        return propose(emulator, Step(_advanced(state, check="due")), batch)
    order = np.argsort(state.pareto.traced)[::-1]
    front = tuple(state.front[index] for index in order)
    return propose(emulator, Step(replace(state, phase="done", front=front)), batch)


def _find_levels(
    emulator: Emulator, optimisation: Optimisation, trade_off: TradeOff, state: State
) -> Step:
    """Find the far end, and from it the levels of the second objective, signed to be minimised."""
    optimum = _optimum(state)
    far = replace(optimisation, objective=trade_off.objective, maximise=trade_off.maximise)
    start = state.pareto.iterate or optimum
    iterate, _ = search(emulator, far, start, restarts=not state.pareto.iterate)
    targets = targets_at(emulator, far, iterate.design, reported=False)
    if step := _learn(emulator, state, iterate, targets, trade_off.points):
        return step
    values = _values(optimum, targets_at(emulator, far, optimum, reported=False))
    near, end = (-1 if trade_off.maximise else 1) * trade_off.objective(values), iterate.objective
    count = trade_off.points if near - end > optimisation.tolerance * abs(near) else 1
    levels = np.linspace(near, end + _SHORT_OF_END * (near - end), count).tolist()
    return Step(replace(state, pareto=ParetoProgress(near, tuple(levels))))


def _trace_point(
    emulator: Emulator, optimisation: Optimisation, trade_off: TradeOff, state: State
) -> Step:
    """Learn at the first pending level; once that needs no solve, add its point to the front."""
    level, *pending = state.pareto.pending
    sign = -1 if trade_off.maximise else 1

    def room(values: Columns) -> Values:
        return np.asarray(level - sign * trade_off.objective.function(values))

    bound = {"pareto": Criterion(room, trade_off.objective.statistics, cautious=False)}
    held = replace(optimisation, constraints={**optimisation.constraints, **bound})
    at_optimum = level == state.pareto.at_optimum
    start = _optimum(state) if at_optimum else state.pareto.iterate
    assert start is not None
    iterate = Iterate(start, 0.0, 0.0, settled=True)
    for final in (False, True):
        if not at_optimum:
            iterate, _ = search(
                replace(emulator, final=final), held, iterate.design, restarts=False
            )
        targets = targets_at(replace(emulator, final=final), held, iterate.design, reported=False)
        if step := _learn(emulator, state, iterate, targets, trade_off.points):
            return step
    if any(target.shortfall > 1 for target in targets.values()) and not state.shortfalls:
        state = state.short_of(
            "Part of the Pareto front is not known to its tolerance. Raise max_evaluations."
        )
    state = _advanced(state, pending=tuple(pending), iterate=iterate.design)
    if not iterate.feasible:
        return Step(state)
    if not iterate.settled and not state.shortfalls:
        state = state.short_of(
            "SQP did not settle at part of the Pareto front. Narrow the design bounds."
        )
    estimates = {name: target.estimate for name, target in targets.items()}
    point = Snapshot("pareto", size(emulator.data), iterate.design, estimates)
    state = _advanced(state, traced=(*state.pareto.traced, level))
    return Step(replace(state, front=(*state.front, point)))


def _without_refuted(emulator: Emulator, optimisation: Optimisation, state: State) -> State:
    """Make the levels pending again whose nominal solve breaks a constraint, within the budget."""

    def refuted(point: Snapshot) -> bool:
        if not (nominal := nominal_solve(emulator.problem, emulator.data, point.design)):
            return False
        estimates = point.estimates | solved_statistics(optimisation.statistics, nominal)
        values = point.design | {name: estimate.value for name, estimate in estimates.items()}
        return any(c.statistics and c(values) < 0 for c in optimisation.constraints.values())

    points = dict(zip(state.pareto.traced, state.front, strict=True))
    spare = max(emulator.learning.max_evaluations - size(emulator.data), 0)
    again = [level for level, point in points.items() if refuted(point)][:spare]
    kept = {level: point for level, point in points.items() if level not in again}
    state = _advanced(state, check="done", pending=tuple(again), traced=tuple(kept))
    return replace(state, front=tuple(kept.values()))


def _optimum(state: State) -> Design:
    found = state.latest("optimise")
    assert found is not None
    return found.design


def _advanced(state: State, **changes: Any) -> State:
    return replace(state, pareto=replace(state.pareto, **changes))


def _values(design: Design, targets: dict[str, Target]) -> dict[str, float]:
    return design | {name: target.estimate.value for name, target in targets.items()}


def _learn(
    emulator: Emulator, state: State, iterate: Iterate, targets: dict[str, Target], reserve: int
) -> Step | None:
    """Return the step that `targets` need, if they need one and the budget allows it."""
    room = min(
        emulator.learning.max_evaluations - reserve - size(emulator.data), emulator.learning.batch
    )
    batch = share(emulator, [target for target in targets.values() if target.wants_solves], room)
    state = _advanced(state, iterate=iterate.design)
    return propose(emulator, Step(state), batch) if size(batch) else None
