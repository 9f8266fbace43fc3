"""The life of a population: its statistics, its safe life, and the reasons to doubt them."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from disklife.arrays import Array
from disklife.fatigue.flags import life_flags
from disklife.reliability.estimate import Estimate
from disklife.reliability.monte_carlo import quantile_bound, rests_on_tail, sample_mean
from disklife.reliability.problem import Table, rows
from disklife.reliability.statistic import Statistic, statistic_target
from disklife.results.population import Population
from disklife.study.analysis import B0_1, Analysis
from disklife.study.life_model import ENDLESS
from disklife.study.safe_life import curve_bound_life, has_fit_statistics, only_curve_scatter

UNRELIABLE_MEAN = (
    "The life's mean, its interval and its standard deviation are unreliable: they rest on the "
    "longest-lived 1% of disks. Judge and optimise by median(life) or quantile(life, 0.001)."
)


def life_statistics(population: Population, learnt: Mapping[str, Estimate]) -> dict[str, Any]:
    """Return the statistics in cycles. One that samples without damage make infinite is None."""
    lives, analysis = population.lives, population.analysis
    mean = learnt.get("mean") if analysis.averaged == "life" else None
    std = float(lives.std(ddof=1)) if len(lives) > 1 else 0.0
    if (emulator := population.emulator) and len(lives) > 1:
        # A plain sample misses most of a heavy tail's variance, and all of the surrogate's error.
        life, design = analysis.output("life"), population.design
        std = statistic_target(emulator, Statistic(life, "std"), design, 0.1).estimate.value
        mean = mean or statistic_target(emulator, Statistic(life), design, 0.1).estimate
    mean = mean or sample_mean(lives)
    median = learnt["median"].value if "median" in learnt else float(np.median(lives))
    bounded = bool((lives < ENDLESS).all())
    result: dict[str, Any] = {
        "mean": mean.value if bounded else None,
        "mean_interval": [max(mean.interval[0], 0.0), mean.interval[1]] if bounded else None,
        "median": _finite(median),
        "std": std if bounded else None,
        "samples": len(lives),
    }
    if bounded and ("median" in learnt or rests_on_tail(lives)):
        result["mean_unreliable"] = True
    lower = quantile_bound(population.cautious_lives(0.95), B0_1, 0.95)
    if np.ptp(lives) > 0 and lower is not None:
        result |= {"b0_1": _finite(float(np.quantile(lives, B0_1))), "b0_1_lower": _finite(lower)}
    if analysis.life and len(analysis.life.sites) > 1 and not analysis.learns_life:
        sites = {
            name: analysis.exact(f"{name}_life")(population.points) for name in analysis.life.sites
        }
        result["sites"] = {
            name: {"median": _finite(float(np.median(v))), "governs": float((v <= lives).mean())}
            for name, v in sites.items()
        }
    return result


def _finite(life: float) -> float | None:
    return life if life < ENDLESS else None


def life_warnings(analysis: Analysis, points: Table) -> list[str]:
    """Return what is doubtful about the lives at `points`, with the share that it concerns."""
    if not (life := analysis.life):
        return []
    warnings = []
    for name, site in life.sites.items():
        site_life, alloy = life.assess(site, analysis.constants | points)
        warnings += [
            f"{100 * mask.mean():.2g}% of the samples at '{name}' {reason}.".replace("1e+02", "100")
            for reason, mask in life_flags(site_life, alloy).items()
            if mask.any()
        ]
    return warnings


def unassessed_sites(analysis: Analysis, nominal: Table) -> list[str]:
    """Warn if a place of the model that the study leaves out would crack first."""
    life = analysis.life
    if (
        not life
        or not nominal
        or not (others := [s for s in life.model.sites() if s not in life.sites])
    ):
        return []
    columns = analysis.constants | nominal
    lives = {
        name: life.in_cycles(life.assess(life.of_model(name), columns)[0]).item() for name in others
    }
    assessed = life.value("life", columns).item()
    shorter = [f"'{name}' {n:.3g}" for name, n in lives.items() if n < 0.9 * assessed]
    warning = (
        f"The life's sites last {assessed:.3g} cycles at the nominal point, but others less: "
        f"{', '.join(shorter)}. Add them to life.sites, or limit their stress."
    )
    return [warning] if shorter else []


def safe_life(population: Population) -> tuple[dict[str, Any], list[str]]:
    """Return the strictest safe life, with a table if there are several, and any warnings."""
    analysis, warnings = population.analysis, []
    assert analysis.study.safe_life is not None
    levels = product(
        *(
            sorted(v)
            for v in (analysis.study.safe_life.confidence, analysis.study.safe_life.survival)
        )
    )
    units = analysis.life.units if analysis.life else {}
    table = []
    for confidence, survival in levels:
        cycles = _safe_cycles(population, confidence, survival)
        entry = {"confidence": confidence, "survival": survival, "cycles": cycles}
        for unit in ("missions", "hours"):
            if f"life_{unit}" in units:
                entry[unit] = None if cycles is None else cycles * units[f"life_{unit}"]
        table.append(entry)
    if table[-1]["cycles"] is None:
        warnings.append(
            f"No safe life: {len(population)} samples cannot show that survival with that "
            "confidence, they take no damage, or too many failed to solve. "
            "Raise sampling.size, or lower the survival."
        )
    elif confidence > 0.5 and analysis.life and not has_fit_statistics(analysis.life):
        warnings.append(
            "The safe life's confidence covers sampling and surrogate error only: "
            "the strain-life curve comes without the statistics of its fit."
        )
    return table[-1] | ({"table": table} if len(table) > 1 else {}), warnings


def _safe_cycles(population: Population, confidence: float, survival: float) -> float | None:
    analysis, life = population.analysis, population.analysis.life
    if life and only_curve_scatter(analysis):
        first = analysis.constants | rows(population.points, slice(1))
        return _finite(curve_bound_life(life, first, confidence, survival))
    lives: Array = population.cautious_lives(confidence)
    bound = quantile_bound(lives, 1 - survival, confidence)
    if bound is None or not 0 < bound < ENDLESS:
        return None
    if life and has_fit_statistics(life) and not analysis.learns_life:
        # The curve's own error is taken at a disk of about that life, and adds to the others.
        typical = analysis.constants | rows(
            population.points, [int(np.abs(population.lives - bound).argmin())]
        )
        sure, fitted = (curve_bound_life(life, typical, c, survival) for c in (confidence, 0.5))
        bound *= min(sure / fitted, 1.0)
    return bound
