"""A stress-life curve with Weibull scatter, for tests that record a stress or pseudo-stress.

ln scale is quadratic and ln shape linear in ln stress, as in Nelson, Accelerated Testing (1990).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.fitting.curve_likelihood import count_levels
from disklife.fitting.regression import SPARE_FOR_TREND

_LARGEST_LN_SHAPE = 12.0  # lives without scatter would send the shape to infinity


@dataclass(frozen=True)
class StressLifeFit:
    """The coefficients are those of rising powers of ln(stress / `reference_stress`)."""

    stress: Array
    cycles: Array
    runout: Array
    reference_stress: float
    ln_scale: Array
    ln_shape: Array
    log_likelihood: float

    def life(self, stress: Array, survival: float = 0.5) -> Array:
        x = np.log(stress / self.reference_stress)
        scale, shape = (np.exp(np.polyval(c[::-1], x)) for c in (self.ln_scale, self.ln_shape))
        return np.asarray(scale * (-np.log(survival)) ** (1 / shape))

    @property
    def warnings(self) -> list[str]:
        found = ["a stress-life fit has no confidence bound, and a study cannot use it."]
        stress = np.geomspace(self.stress.min(), self.stress.max(), 100)
        if (rises := np.diff(self.life(stress)) > 0).any():
            found.append(
                f"the fitted life rises with stress from {stress[:-1][rises].min():.4g} to "
                f"{stress[1:][rises].max():.4g}, which is not physical. Do not use it there."
            )
        return found

    def as_dict(self, survival: float = 0.999) -> dict[str, Any]:
        stress = np.geomspace(self.stress.min(), self.stress.max(), 5)
        rows = np.column_stack([stress, self.life(stress), self.life(stress, survival)]).tolist()
        return {
            "method": "likelihood",
            "tests": self.stress.size,
            "runouts": int(self.runout.sum()),
            "reference_stress": self.reference_stress,
            "ln_scale": self.ln_scale.tolist(),
            "ln_shape": self.ln_shape.tolist(),
            "log_likelihood": self.log_likelihood,
            "survival": survival,
            "lives": [dict(zip(("stress", "median", "quantile"), r, strict=True)) for r in rows],
            "warnings": self.warnings,
        }


def fit_stress_life(stress: Array, cycles: Array, runout: Array) -> StressLifeFit:
    """Fit by censored maximum likelihood. Few tests get a straight line and constant scatter."""
    failed, levels = ~runout, count_levels(stress[~runout])
    if failed.sum() < 4 or levels < 2:
        raise InputError("a stress-life fit needs 4 failures or more, at 2 stresses or more.")
    reference = float(np.exp(np.log(stress).mean()))
    x, y = np.log(stress / reference), np.log(cycles)
    rich = failed.sum() - 3 >= SPARE_FOR_TREND
    for_scale = np.vander(x / x.std(), 3 if rich and levels > 2 else 2, increasing=True)
    for_shape, split = for_scale[:, : 1 + rich], for_scale.shape[1]
    line = np.linalg.lstsq(for_scale, y)[0]
    residual = y - for_scale @ line
    if (unit := residual.std()) < np.exp(-_LARGEST_LN_SHAPE):
        raise InputError("the lives have no scatter, as if computed. Give measured lives.")

    def cost(p: Array) -> tuple[float, Array]:
        ln_shape = for_shape @ p[split:]
        z = np.minimum((residual / unit - for_scale @ p[:split]) * np.exp(ln_shape), 200)
        pull = failed - np.exp(z)
        slopes = for_scale.T @ (pull * np.exp(ln_shape)), -for_shape.T @ (failed + pull * z)
        return np.mean(np.exp(z) - failed * (z + ln_shape)), np.concatenate(slopes) / z.size

    with np.errstate(all="ignore"):
        best = minimize(cost, np.zeros(split + 1 + rich), jac=True, options={"gtol": 1e-8})
    if not np.abs(best.jac).max() < 1e-5:
        raise InputError("the stress-life fit does not converge. Check the tests for stray rows.")
    powers = x.std() ** np.arange(3)
    ln_scale = np.pad(line + unit * best.x[:split], (0, 3 - split)) / powers
    ln_shape = np.pad(best.x[split:], (0, int(not rich))) / powers[:2] - [np.log(unit), 0]
    likelihood = float(-best.fun * y.size - np.sum(y[failed] + np.log(unit)))
    return StressLifeFit(stress, cycles, runout, reference, ln_scale, ln_shape, likelihood)
