"""Quasi-sequential decoupling (Zhang and Lü): optimise on the surrogates, learn at the iterate."""

from dataclasses import replace

from disklife.design.local_model import LocalModel, tolerance_of
from disklife.design.problem import Optimisation
from disklife.design.search import Iterate, descend_from, improves, other_starts, search
from disklife.design.verification import fresh_points
from disklife.probability.space import Design
from disklife.reliability.emulator import Emulator
from disklife.reliability.learner import next_batch, propose, record, share
from disklife.reliability.pool import LimitState
from disklife.reliability.probability import Accuracy, failure_target
from disklife.reliability.problem import size
from disklife.reliability.state import State, Step
from disklife.reliability.statistic import own_statistics, statistic_target
from disklife.reliability.target import Target
from disklife.reliability.weakest import weakest_targets

# Standard deviations by which an unexplored design is given the benefit of the doubt.
_OPTIMISM = 2.0


def optimise(emulator: Emulator, optimisation: Optimisation, state: State) -> Step:
    """Take one step. The last one hands over the verification's batch."""
    previous = state.latest("optimise")
    start = previous.design if previous else emulator.problem.space.start
    iterate, _ = search(emulator, optimisation, start, restarts=previous is None)
    step, _ = _learn_at(emulator, optimisation, state, iterate.design)
    if size(step.batch):
        return step
    emulator = replace(emulator, final=True)
    iterate, model = search(emulator, optimisation, iterate.design, restarts=True)
    step, targets = _learn_at(emulator, optimisation, state, iterate.design)
    if size(step.batch):
        return step
    state = step.state
    if not state.shortfalls and (rival := _challenge(model, iterate)):
        room = emulator.learning.max_evaluations - optimisation.verification - size(emulator.data)
        if size(batch := share(emulator, rival, min(emulator.learning.batch, room))):
            return propose(emulator, Step(state), batch)
        if room <= 0:
            state = state.short_of("The budget was spent while a better design was still possible.")
    if not iterate.settled:
        state = state.short_of("SQP did not settle on an optimum. Narrow the design bounds.")
    state = replace(state, phase="verify", feasible=iterate.feasible)
    batch = fresh_points(emulator, iterate.design, targets, optimisation.verification)
    return propose(emulator, Step(state), batch, "verify")


def _learn_at(
    emulator: Emulator, optimisation: Optimisation, state: State, design: Design
) -> tuple[Step, dict[str, Target]]:
    targets = targets_at(emulator, optimisation, design, reported=True)
    state = record(emulator, state, design, targets)
    return next_batch(emulator, state, design, targets, optimisation.verification), targets


def targets_at(
    emulator: Emulator, optimisation: Optimisation, design: Design, *, reported: bool
) -> dict[str, Target]:
    """Return what must be known at `design`; if `reported`, the problem's own results too."""
    problem, tolerance = emulator.problem, emulator.learning.tolerance
    targets = _statistic_targets(emulator, optimisation, design)
    for name, limit in optimisation.limits.items():
        own = reported and limit.failure == problem.failure
        accuracy = Accuracy(tolerance, limit.max_probability, side_only=not own)
        targets[name] = failure_target(LimitState(emulator, limit.failure, design), accuracy)
        if own:
            targets["pf"] = targets[name]
    if reported and problem.failure and "pf" not in targets:
        targets["pf"] = failure_target(
            LimitState(emulator, problem.failure, design), Accuracy(tolerance)
        )
    for key, wanted in own_statistics(emulator, design).items() if reported else ():
        same = [
            targets[name] for name, s in optimisation.objective.statistics.items() if s == wanted
        ]
        targets[key] = (
            same[0]
            if same
            else statistic_target(emulator, wanted, design, tolerance_of(wanted, emulator))
        )
    return targets | weakest_targets(emulator, design) if reported else targets


def _statistic_targets(
    emulator: Emulator, optimisation: Optimisation, design: Design
) -> dict[str, Target]:
    targets = {
        name: statistic_target(emulator, statistic, design, tolerance_of(statistic, emulator))
        for name, statistic in optimisation.statistics.items()
    }
    values = design | {name: target.estimate.value for name, target in targets.items()}
    errors = {name: target.estimate.half_width for name, target in targets.items()}
    # What only a constraint uses need not be known better than that constraint's slack.
    for name in [name for name in targets if name not in optimisation.objective.statistics]:
        users = [c for c in optimisation.constraints.values() if name in c.statistics]
        doubt = max(3 * c.error(values, errors) / max(abs(c(values)), 1e-300) for c in users)
        targets[name] = replace(targets[name], shortfall=min(targets[name].shortfall, doubt))
    return targets


def _challenge(model: LocalModel, iterate: Iterate) -> list[Target]:
    """Return the open targets at a design that might beat `iterate` for all that is known."""
    emulator, optimisation = replace(model.emulator, final=False), model.optimisation
    space, seed = emulator.problem.space, emulator.learning.seed
    starts = [space.unit(iterate.design), *other_starts(space, optimisation, seed)[:2]]
    rival = min(
        (descend_from(model, unit, _OPTIMISM, rough=True) for unit in starts), key=lambda r: r.rank
    )
    if not improves(rival, iterate, optimisation.tolerance):
        return []
    targets = targets_at(emulator, optimisation, rival.design, reported=False).values()
    return [target for target in targets if target.wants_solves and target.shortfall > 2]
