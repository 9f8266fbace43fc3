"""The order of the phases of active learning and optimisation."""

from dataclasses import dataclass, replace

from disklife.design.problem import Optimisation, TradeOff
from disklife.probability.sampling import Method
from disklife.reliability.first_design import default_size, first_design
from disklife.reliability.problem import Learning, Problem, Table, size
from disklife.reliability.state import Phase, State, Step


@dataclass(frozen=True)
class Task:
    problem: Problem
    learning: Learning
    optimisation: Optimisation | None = None
    trade_off: TradeOff | None = None

    def first_step(self, method: Method = "lhs", count: int | None = None) -> Step:
        problem, optimisation = self.problem, self.optimisation
        if count is None:
            count = min(default_size(len(problem.inputs)), self.learning.max_evaluations)
        batch = first_design(
            problem.space,
            problem.inputs,
            method,
            count,
            self.learning.seed,
            over_box=optimisation is not None,
            rare=bool(problem.failure or (optimisation and optimisation.limits)),
        )
        return Step(State(), batch)

    def advance(self, data: Table, state: State) -> Step:
        """Return the next batch and state. This is a pure function of its arguments."""
        # Imported here, since sampling and verifying need neither torch nor an optimiser.
        from disklife.design.verification import verify

        if state.hyperparameters and not {*self.problem.responses} <= {*state.hyperparameters}:
            # The last solves showed a new way to fail, of which nothing so far took account.
            state = replace(
                state, audits=0, phase="optimise" if state.phase == "verify" else state.phase
            )
        if state.phase == "verify" and self.optimisation:
            state = verify(self.problem, self.learning, self.optimisation, data, state)
            onward = self.trade_off and state.phase == "done" and state.feasible
            return Step(replace(state, phase="pareto") if onward else state)
        from disklife.design.decoupling import optimise
        from disklife.design.pareto import trace
        from disklife.reliability.learner import learn, train
        from disklife.surrogate.covariance import single_threaded

        with single_threaded():
            emulator, state = train(self.problem, self.learning, data, state)
            if state.phase == "train":
                at_start = self.problem.failure or self.problem.average
                return Step(replace(state, phase="learn" if at_start else "optimise"))
            if state.phase == "optimise" and self.optimisation:
                return optimise(emulator, self.optimisation, state)
            if state.phase == "pareto" and self.optimisation and self.trade_off:
                return trace(emulator, self.optimisation, self.trade_off, state)
            step = learn(
                emulator, state, self.optimisation.verification if self.optimisation else 0
            )
        if size(step.batch):
            return step
        phase: Phase = "optimise" if self.optimisation else "done"
        return Step(replace(step.state, phase=phase, audits=0, probes=0, repairs=0))
