"""The results that need the surrogates or the samples, as they are gathered."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from disklife.errors import SolveError
from disklife.probability.space import Design
from disklife.reliability.monte_carlo import sample_mean
from disklife.reliability.problem import Table
from disklife.reliability.state import Snapshot
from disklife.results import life as life_findings
from disklife.results import probability as probability_findings
from disklife.results.population import Population
from disklife.store.solves import Solves, distinct
from disklife.study.analysis import Analysis

# So many lives are kept for the fits and figures, and so many failed solves are listed in full.
KEPT_LIVES = 10_000
_LISTED = 100


@dataclass
class Findings:
    """`summary` becomes summary.json; `lives` holds a sample for the start and the optimum.

    `compared` holds one for each tolerance optimiser. `feasible` is what the search believed.
    """

    analysis: Analysis
    summary: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    lives: dict[str, list[float]] = field(default_factory=dict)
    compared: dict[str, list[float]] = field(default_factory=dict)
    feasible: bool = True

    def describe(
        self, population: Population, learnt: Snapshot | None, nominal: Table
    ) -> tuple[dict[str, Any], list[str]]:
        """Return the results at one design, and their warnings."""
        analysis, results, warnings = self.analysis, dict[str, Any](), list[str]()
        estimates, study = learnt.estimates if learnt else {}, analysis.study
        if text := study.reliability.failure:
            pf = estimates.get("pf")
            if pf is None:
                pf, warnings = probability_findings.by_sampling(population, text)
            results["reliability"] = probability_findings.probability(pf, analysis.method)
            warnings += probability_findings.probability_warnings(pf, analysis)
        if study.reliability.mean is not None:
            mean = estimates.get("mean") or sample_mean(
                analysis.output(study.reliability.mean)(population.points)
            )
            results["mean"] = {
                "of": study.reliability.mean,
                "value": mean.value,
                "interval": list(mean.interval),
            }
        if analysis.has_life:
            results["life"] = life_findings.life_statistics(population, estimates)
            if results["life"].get("mean_unreliable"):
                warnings.append(life_findings.UNRELIABLE_MEAN)
            known = (
                population.emulator.data
                if population.emulator and analysis.learns_life
                else population.points
            )
            warnings += life_findings.life_warnings(analysis, known)
            warnings += life_findings.unassessed_sites(analysis, nominal)
        if study.safe_life:
            results["safe_life"], doubts = life_findings.safe_life(population)
            warnings += doubts
        results |= self.at_nominal(nominal)
        margins = population.points.get("burst_margin", nominal.get("burst_margin", np.ones(1)))
        if margins.min() < 1:
            warnings.append(
                f"The disk runs beyond its burst speed (burst_margin {margins.min():.3g}), "
                "which its fatigue life takes no account of."
            )
        if found := probability_findings.sensitivities(population):
            results["sensitivities"] = found
        return results, warnings

    def add(
        self,
        place: str,
        population: Population,
        learnt: Snapshot | None,
        nominal: Table,
    ) -> None:
        results, warnings = self.describe(population, learnt, nominal)
        self._at(place).update(results)
        self.warn(place, warnings)
        self.review(place, population.design)
        if self.analysis.has_life:
            self.lives[place] = population.lives[:KEPT_LIVES].tolist()

    def at_nominal(self, nominal: Table) -> dict[str, Any]:
        """Return the summary's entry for the outputs of this one solve, if there is one."""
        values = {
            name: float(nominal[name][0]) for name in self.analysis.model.output_names() if nominal
        }
        return {"nominal": {n: v for n, v in values.items() if np.isfinite(v)}} if values else {}

    def review(self, place: str, design: Design) -> None:
        """Add the model's checks of itself at `design`."""
        analysis = self.analysis
        try:
            point = analysis.nominal(design)
            found, warnings = analysis.model.review(analysis.centre, point, analysis.needed_outputs)
        except SolveError as error:
            found, warnings = {}, [f"The model could not be checked at its nominal point: {error}"]
        self._at(place).update(found)
        self.warn(place, warnings)

    def warn(self, place: str, warnings: list[str]) -> None:
        """Add warnings, saying where they hold unless that is everywhere."""
        for warning in warnings:
            if (said := f"At the start: {warning}") in self.warnings:
                self.warnings[self.warnings.index(said)] = warning
            else:
                self.warnings.append(
                    f"At the {place}: {warning}" if self.analysis.optimisation else warning
                )

    def count(self, solves: Solves, earlier: int) -> None:
        """Add the numbers of solves, with `earlier` ones that all ran, and list the failed."""
        first = np.unique(distinct(self.analysis, solves.table)[1], return_index=True)[1]
        failed = first[~solves.ran[first]]
        self.summary["evaluations"] = {"used": len(first) + earlier, "failed": len(failed)}
        if not len(failed):
            return
        names = [name for name in solves.table if name in self.analysis.model.input_names()]
        self.summary["evaluations"]["failures"] = [
            {
                "inputs": {name: float(solves.table[name][row]) for name in names},
                "reason": solves.failures[row],
            }
            for row in failed[:_LISTED]
        ]
        self.warnings.append(
            f"{len(failed)} solves failed; solves.csv lists them. They count against any bound on "
            "Pf or life, but means and medians come from the others alone."
        )

    def _at(self, place: str) -> dict[str, Any]:
        found: dict[str, Any] = self.summary if place == "start" else self.summary[place]
        return found
