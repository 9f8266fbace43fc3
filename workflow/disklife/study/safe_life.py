"""Life on the lower confidence bound of the P-ε-N curves."""

from dataclasses import replace

import numpy as np

from disklife.arrays import Columns
from disklife.fitting.curve_bound import lower_bound
from disklife.materials.curves import shares
from disklife.probability.space import Space
from disklife.study.life_model import LifeModel


def has_fit_statistics(life: LifeModel) -> bool:
    return all(
        curve.uncertainty or curve.method == "gao-bai" for curve in life.material.strain_life
    )


def only_curve_scatter(life: LifeModel, space: Space) -> bool:
    """Return whether the curves' standard normal u is all that is random."""
    variables = space.variables
    if life.model.fixed_samples() or list(variables) != [life.scatter]:
        return False
    u = variables[str(life.scatter)].at(space.start)
    standard = (u.distribution, u.mean, u.std, u.lower, u.upper) == (
        "normal",
        0,
        1,
        -np.inf,
        np.inf,
    )
    elsewhere = life.model.input_names() | replace(
        life, section=life.section.model_copy(update={"scatter": 0.0})
    ).reads("life")
    return standard and life.scatter not in elsewhere


def curve_bound_life(
    life: LifeModel, columns: Columns, confidence: float, survival: float
) -> float:
    """Return the cycles of one disk whose every site is on the bound; lg N is linear in °C."""
    confidence = confidence if has_fit_statistics(life) else 0.5
    lives = []
    for site in life.points.values():
        sampled, alloy = life.assess(site, columns)
        strain = sampled.major.strain_amplitude
        mean = (
            sampled.major.mean_stress / alloy.youngs_modulus
            if np.any(sampled.major.mean_stress)
            else 0.0
        )
        curves, log_life = alloy.material.curves, 0.0
        for curve, share in zip(curves, shares(curves, alloy.temperature), strict=True):
            if share.any():
                bound = lower_bound(curve, confidence, survival, strain, mean)
                log_life += (
                    share * np.log(life.in_cycles(life.assess(site, columns, bound)[0]))
                ).item()
        lives.append(np.exp(log_life))
    return float(min(lives))
