"""Collecting the results that need the surrogates or the samples, design by design."""

from dataclasses import dataclass

import numpy as np

from disklife.errors import SolveError
from disklife.probability.space import Design
from disklife.reliability.monte_carlo import sample_mean
from disklife.reliability.problem import Table
from disklife.reliability.state import Snapshot
from disklife.results.life import UNRELIABLE_MEAN, life_statistics, life_warnings, unassessed_sites
from disklife.results.population import Population
from disklife.results.probability import probability
from disklife.results.safe_life import safe_life
from disklife.results.sensitivities import sensitivities
from disklife.results.summary import (
    FORMAT,
    DesignResults,
    Entry,
    Evaluations,
    FailedSolve,
    Mean,
    Summary,
)
from disklife.results.warnings import warn
from disklife.store.solves import Solves, distinct
from disklife.study.compiled import CompiledStudy
from disklife.study.models.model import Model
from disklife.study.task import averaged

# So many lives are kept for the fits and figures, and so many failed solves are listed in full.
KEPT_LIVES = 10_000
_LISTED = 100


class Results(Entry):
    """The summary before its fits, with a sample of lives for each of its designs."""

    summary: Summary
    lives: dict[str, list[float]]
    tolerance_lives: dict[str, list[float]]


@dataclass
class Collector:
    """A procedure fills `results` through this. `feasible` is what the search believed."""

    compiled: CompiledStudy
    results: Results
    feasible: bool = True

    @classmethod
    def begin(cls, compiled: CompiledStudy, solves: Solves, earlier: int) -> "Collector":
        """Start with the count of solves, of which `earlier` ones all ran."""
        counts = _evaluations(compiled.model, solves, earlier)
        summary = Summary(
            format=FORMAT, status="not_converged", evaluations=counts, warnings=[], assumptions=[]
        )
        if counts.failed:
            summary.warnings.append(
                f"{counts.failed} solves failed; solves.csv lists them. They count against any "
                "bound on Pf or life, but means and medians come from the others alone."
            )
        return cls(compiled, Results(summary=summary, lives={}, tolerance_lives={}))

    @property
    def summary(self) -> Summary:
        return self.results.summary

    def add(
        self, place: str, population: Population, learnt: Snapshot | None, nominal: Table
    ) -> None:
        """Add all results of the "start" design or the "optimum"."""
        self.warn(place, self.describe(self.summary.designs[place], population, learnt, nominal))
        self.review(place, population.design)
        if self.compiled.outputs.has_life:
            self.results.lives[place] = population.lives[:KEPT_LIVES].tolist()

    def describe(
        self, into: DesignResults, population: Population, learnt: Snapshot | None, nominal: Table
    ) -> list[str]:
        """Fill in the statistics of one design, and return their warnings."""
        study, outputs, warnings = self.compiled.study, self.compiled.outputs, list[str]()
        estimates = learnt.estimates if learnt else {}
        if study.reliability.failure:
            into.reliability, warnings = probability(population, study, estimates.get("pf"))
        if (text := study.reliability.mean) is not None:
            mean = estimates.get("mean") or sample_mean(outputs.output(text)(population.points))
            into.mean = Mean(of=text, value=mean.value, interval=mean.interval)
        if outputs.has_life:
            of_life = estimates if averaged(study, outputs) == "life" else {}
            into.life = life_statistics(population, of_life)
            warnings += [UNRELIABLE_MEAN] * into.life.mean_unreliable
        if life := outputs.life:
            emulator, constants = population.emulator, outputs.inputs.constants
            known = emulator.data if emulator and outputs.learns_life else population.points
            warnings += life_warnings(life, constants | known)
            warnings += unassessed_sites(life, constants | nominal) if nominal else []
        if study.safe_life:
            into.safe_life, doubts = safe_life(population, study.safe_life)
            warnings += doubts
        self.add_nominal(into, nominal)
        evaluate = population.free_evaluation(self.compiled.model)
        if found := sensitivities(population, study.reliability.failure, evaluate, study.seed):
            into.sensitivities = found
        return warnings + _burst_warnings(nominal | population.points)

    def add_nominal(self, into: DesignResults, nominal: Table) -> None:
        """Add the outputs of this one solve, if there is one."""
        if nominal and (names := self.compiled.model.output_names()):
            into.nominal = {n: float(nominal[n][0]) for n in names if np.isfinite(nominal[n][0])}

    def review(self, place: str, design: Design) -> None:
        """Add the model's checks of itself at `design`."""
        evaluator = self.compiled.evaluator
        try:
            point = evaluator.inputs.nominal(design)
            found, warnings = evaluator.model.review(
                evaluator.inputs.centre, point, evaluator.needed
            )
        except SolveError as error:
            found, warnings = {}, [f"The model could not be checked at its nominal point: {error}"]
        self.summary.designs[place].update(**found)
        self.warn(place, warnings)

    def warn(self, place: str, warnings: list[str]) -> None:
        warn(self.summary, place, warnings, optimising=bool(self.compiled.study.optimize))


def _burst_warnings(points: Table) -> list[str]:
    if not (margin := points.get("burst_margin", np.ones(1)).min()) < 1:
        return []
    return [
        f"The disk runs beyond its burst speed (burst_margin {margin:.3g}), "
        "which its fatigue life takes no account of."
    ]


def _evaluations(model: Model, solves: Solves, earlier: int) -> Evaluations:
    first = np.unique(distinct(model, solves.table)[1], return_index=True)[1]
    failed = first[~solves.ran[first]]
    counts = Evaluations(used=len(first) + earlier, failed=len(failed))
    if len(failed):
        names = [name for name in solves.table if name in model.input_names()]
        counts.failures = [
            FailedSolve(
                inputs={n: solves.table[n][row] for n in names}, reason=solves.failures[row]
            )
            for row in failed[:_LISTED]
        ]
    return counts
