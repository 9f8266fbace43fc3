"""The life of a population: its statistics, and the reasons to doubt them."""

from collections.abc import Mapping

import numpy as np

from disklife.arrays import Columns
from disklife.fatigue.flags import life_flags
from disklife.reliability.estimate import Estimate
from disklife.reliability.monte_carlo import quantile_bound, rests_on_tail, sample_mean
from disklife.reliability.statistic import Statistic, statistic_target
from disklife.results.population import Population
from disklife.results.summary import LifeStatistics, SiteShare
from disklife.study.life_model import ENDLESS, LifeModel
from disklife.study.task import B0_1

UNRELIABLE_MEAN = (
    "The life's mean, its interval and its standard deviation are unreliable: they rest on the "
    "longest-lived 1% of disks. Judge and optimise by median(life) or quantile(life, 0.001)."
)


def life_statistics(population: Population, learnt: Mapping[str, Estimate]) -> LifeStatistics:
    """Return the statistics in cycles, given those of the life that were `learnt`.

    One that samples without damage make infinite is None.
    """
    lives, outputs, mean = population.lives, population.outputs, learnt.get("mean")
    std = float(lives.std(ddof=1)) if len(lives) > 1 else 0.0
    if (emulator := population.emulator) and len(lives) > 1:
        # A plain sample misses most of a heavy tail's variance, and all of the surrogate's error.
        life, design = outputs.output("life"), population.design
        std = statistic_target(emulator, Statistic(life, "std"), design, 0.1).estimate.value
        mean = mean or statistic_target(emulator, Statistic(life), design, 0.1).estimate
    mean = mean or sample_mean(lives)
    median = learnt["median"].value if "median" in learnt else float(np.median(lives))
    bounded = bool((lives < ENDLESS).all())
    result = LifeStatistics(
        mean=mean.value if bounded else None,
        mean_interval=(max(mean.interval[0], 0.0), mean.interval[1]) if bounded else None,
        median=_finite(median),
        std=std if bounded else None,
        samples=len(lives),
    )
    if bounded and ("median" in learnt or rests_on_tail(lives)):
        result.mean_unreliable = True
    lower = quantile_bound(population.cautious_lives(0.95), B0_1, 0.95)
    if np.ptp(lives) > 0 and lower is not None:
        result.b0_1, result.b0_1_lower = _finite(float(np.quantile(lives, B0_1))), _finite(lower)
    if outputs.life and len(outputs.life.sites) > 1 and not outputs.learns_life:
        sites = {
            name: outputs.exact(f"{name}_life")(population.points) for name in outputs.life.sites
        }
        result.sites = {
            name: SiteShare(median=_finite(float(np.median(v))), governs=(v <= lives).mean())
            for name, v in sites.items()
        }
    return result


def _finite(life: float) -> float | None:
    return life if life < ENDLESS else None


def life_warnings(life: LifeModel, columns: Columns) -> list[str]:
    """Return what is doubtful about the lives at `columns`, with the share that it concerns."""
    warnings = []
    for name, site in life.sites.items():
        site_life, alloy = life.assess(site, columns)
        warnings += [
            f"{100 * mask.mean():.2g}% of the samples at '{name}' {reason}.".replace("1e+02", "100")
            for reason, mask in life_flags(site_life, alloy).items()
            if mask.any()
        ]
    return warnings


def unassessed_sites(life: LifeModel, columns: Columns) -> list[str]:
    """Warn if a place of the model that the study leaves out would crack first."""
    if not (others := [s for s in life.model.sites() if s not in life.sites]):
        return []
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
