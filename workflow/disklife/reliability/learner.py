"""Active learning as a pure step: (problem, solves so far, state) → next batch or result."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from disklife.errors import RunError
from disklife.probability.space import Design
from disklife.reliability.acquisition import Candidates
from disklife.reliability.emulator import Emulator, features
from disklife.reliability.exploration import MAX_PROBES, probes
from disklife.reliability.pool import LimitState
from disklife.reliability.probability import Accuracy, failure_target
from disklife.reliability.problem import Learning, Problem, Table, rows, size, stack
from disklife.reliability.state import Forecast, Purpose, Snapshot, State, Step
from disklife.reliability.statistic import own_statistics, statistic_target
from disklife.reliability.target import Target
from disklife.reliability.weakest import weakest_targets

# Errors are scaled by those of the latest forecasts (a quarter, or this many), within this range.
_CALIBRATION_WINDOW = 8
_CALIBRATION_RANGE = (1.25, 8.0)
_GREATEST_SURPRISE = 15.0
# Every target must stay met while so many more solves test it.
_AUDITS = 4
_MAX_REPAIRS = 24


def train(
    problem: Problem, learning: Learning, data: Table, state: State, *, tune: bool = True
) -> tuple[Emulator, State]:
    """Fit a process to each response of the solves that ran, with new hyperparameters if `tune`."""
    from disklife.surrogate.covariance import pick_device  # torch takes seconds to import
    from disklife.surrogate.training import Trainer

    solved = np.ones(size(data), bool)
    for name in problem.responses:
        solved &= np.isfinite(data[name])
    if problem.inputs and solved.sum() < 3:
        raise RunError(f"only {solved.sum()} of {size(data)} solves ran: too few to learn from.")
    variables = problem.space.variables
    positive = np.array(
        [n in variables and variables[n].is_positive for n in problem.inputs] or [False]
    )
    x, device = features(problem, rows(data, solved)), pick_device(learning.device)
    processes = {
        name: Trainer(
            x, data[name][solved], positive, device, problem.may_warp, name in problem.plain
        ).train(state.hyperparameters.get(name), tune=tune or name not in state.hyperparameters)
        for name in problem.responses
    }
    tested = [f for f in state.forecasts if f.purpose != "probe" and solved[f.row]]
    calibration = {name: _calibration(tested, name, data) for name in problem.responses}
    settings = {name: process.settings for name, process in processes.items()}
    state = replace(state, hyperparameters=settings, calibration=calibration)
    return Emulator(problem, learning, data, solved, processes, calibration), state


def _calibration(forecasts: list[Forecast], name: str, data: Table) -> float:
    """Return how many times larger the latest real errors were than the process expected."""
    forecasts = [f for f in forecasts if name in f.responses]  # a response may have joined late
    latest = forecasts[-max(_CALIBRATION_WINDOW, len(forecasts) // 4) :]
    surprises = [min(f.surprise(name, data[name][f.row]), _GREATEST_SURPRISE) for f in latest]
    # An untested process is taken to be too sure by half.
    surprises += [2.0] * (_CALIBRATION_WINDOW // 2 - len(surprises))
    return float(np.clip(np.sqrt(np.mean(np.square(surprises))), *_CALIBRATION_RANGE))


def _targets(emulator: Emulator, design: Design) -> dict[str, Target]:
    """Return the problem's own failure probability, mean and shortest lives at `design`."""
    problem, learning, targets = emulator.problem, emulator.learning, {}
    if problem.failure:
        limit_state = LimitState(emulator, problem.failure, design)
        targets["pf"] = failure_target(limit_state, Accuracy(learning.tolerance))
    for name, statistic in own_statistics(emulator, design).items():
        targets[name] = statistic_target(emulator, statistic, design, learning.mean_tolerance)
    return targets | weakest_targets(emulator, design)


def learn(emulator: Emulator, state: State, reserve: int = 0) -> Step:
    """Take one step at the start design. An empty batch means that this phase is over."""
    design = emulator.problem.space.start
    targets = _targets(emulator, design)
    step = next_batch(emulator, record(emulator, state, design, targets), design, targets, reserve)
    if size(step.batch) or emulator.final:
        return step
    return learn(replace(emulator, final=True), state, reserve)


def record(
    emulator: Emulator, state: State, design: Design, targets: Mapping[str, Target]
) -> State:
    estimates = {name: target.estimate for name, target in targets.items()}
    snapshot = Snapshot(state.phase, size(emulator.data), design, estimates)
    return replace(state, history=(*state.history, snapshot))


def next_batch(
    emulator: Emulator,
    state: State,
    design: Design,
    targets: Mapping[str, Target],
    reserve: int = 0,
) -> Step:
    """Return the batch that `targets` need, keeping `reserve` solves of the budget back."""
    learning, used = emulator.learning, size(emulator.data)
    room = max(min(learning.batch, learning.max_evaluations - reserve - used), 0)
    unmet = [target for target in targets.values() if target.wants_solves]
    if unmet:
        step = propose(emulator, Step(replace(state, audits=0)), share(emulator, unmet, room))
    else:
        step = _before_trusting(emulator, state, design, list(targets.values()), max(room, 1))
    if size(step.batch) and room:
        return step
    reasons = _shortfalls(targets, spent=not room and bool(unmet or size(step.batch)))
    where = "start design" if state.phase == "learn" else "optimum"
    return Step(state.short_of(*(f"At the {where}, {reason}" for reason in reasons)))


def _before_trusting(
    emulator: Emulator, state: State, design: Design, targets: list[Target], room: int
) -> Step:
    """Fill the batch to explore, to narrow the gaps around failed solves, and to audit."""
    if emulator.learning.stop == "min_u" or not emulator.problem.inputs:
        return Step(state)
    batch: Table = {}
    for target in sorted(targets, key=lambda target: target.reference_pf):
        if size(batch := probes(emulator, target, design, min(room, MAX_PROBES - state.probes))):
            break
    gaps = stack([target.unknown for target in targets])
    gaps = rows(gaps, slice(min(room - size(batch), _MAX_REPAIRS - state.repairs)))
    state = replace(state, probes=state.probes + size(batch), repairs=state.repairs + size(gaps))
    step = propose(emulator, Step(state), stack([batch, gaps]), "probe")
    done = 0 if _drifted(state) else state.audits
    # A wrong process is sure in the wrong places, so its own doubts are no test of it.
    blind = [
        replace(g, candidates=Candidates(g.failing, (), None, audit=True))
        for g in targets
        if size(g.failing)
    ]
    audits = share(emulator, blind or targets, min(room - size(step.batch), _AUDITS - done))
    return propose(
        emulator, Step(replace(step.state, audits=done + size(audits)), step.batch), audits
    )


def _drifted(state: State) -> bool:
    """Return whether the last solves moved an estimate to the edge of its interval, or out."""
    before, now = (state.history * 2)[-2:]
    if before.design != now.design or before.phase != now.phase:
        return False
    return any(
        abs(estimate.value - before.estimates[name].value)
        > 0.75 * before.estimates[name].half_width
        for name, estimate in now.estimates.items()
        if name in before.estimates
    )


def share(emulator: Emulator, targets: list[Target], count: int) -> Table:
    """Fill a batch of `count` for `targets` together, the farthest from its tolerance first."""
    # One target may stand under two names.
    ranked = sorted(
        {id(target): target for target in targets}.values(), key=lambda target: -target.shortfall
    )
    batch: Table = {}
    for place, target in enumerate(ranked):
        if (quota := -(-(count - size(batch)) // (len(ranked) - place))) > 0:
            batch = emulator.unsolved(
                stack([batch, target.candidates.pick(emulator, quota, batch)])
            )
    return batch


def propose(emulator: Emulator, step: Step, batch: Table, purpose: Purpose = "learn") -> Step:
    """Add `batch` to `step`, with what the processes expect of it on record."""
    if not size(batch):
        return step
    state, first = step.state, size(emulator.data) + size(step.batch)
    bands, x = {}, emulator.features(batch)
    for name, process in emulator.processes.items():
        mean, std = process.predict(x)
        bands[name] = process.output.response(mean[:, None] + std[:, None] * [-1, 0, 1]).tolist()
    forecasts = (
        Forecast(first + i, purpose, {n: tuple(b[i]) for n, b in bands.items()})
        for i in range(size(batch))
    )
    return Step(
        replace(state, forecasts=(*state.forecasts, *forecasts)), stack([step.batch, batch])
    )


def _shortfalls(targets: Mapping[str, Target], spent: bool) -> list[str]:
    if spent:
        return ["the budget was spent before the stopping rule held. Raise max_evaluations."]
    reasons = []
    for name, target in targets.items():
        if target.shortfall > 1:
            reasons.append(f"no solve or pool brings '{name}' within its tolerance. Loosen it.")
        elif size(target.unknown):
            reasons.append(f"failed solves leave '{name}' less certain than its tolerance.")
    return reasons
