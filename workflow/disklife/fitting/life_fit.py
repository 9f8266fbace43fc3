"""Distributions fitted to a sample of lives, with their tests and the B0.1 life."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.fitting import life_bootstrap as resampling
from disklife.fitting import life_distributions as estimators
from disklife.fitting.life_bootstrap import B0_1, Bootstrap, Distribution, Estimator
from disklife.fitting.life_distributions import Weibull

SIGNIFICANCE = 0.05
_THREE = ("shape", "scale", "location")
# Name → title, parameters, estimator. The bound of weibull3 needs weibull2 to come first.
_MODELS: dict[str, tuple[str, tuple[str, ...], Estimator]] = {
    "weibull2": ("2-parameter Weibull", _THREE[:2], estimators.fit_weibull2),
    "weibull3": ("3-parameter Weibull", _THREE, estimators.fit_weibull3),
    "weibull3_moments": ("3-parameter Weibull by moments", _THREE, estimators.fit_weibull_moments),
    "lognormal": ("lognormal", ("mu", "sigma"), estimators.fit_lognormal),
}


@dataclass(frozen=True)
class LifeFit:
    """One distribution. It is None where there is no fit, and `problem` then says why."""

    name: str
    distribution: Distribution | None = None
    ks_statistic: float | None = None
    ks_p_value: float | None = None
    b0_1: float | None = None
    b0_1_lower: float | None = None
    problem: str | None = None

    @property
    def title(self) -> str:
        return _MODELS[self.name][0]

    @property
    def parameters(self) -> dict[str, float | None]:
        return {name: getattr(self.distribution, name, None) for name in _MODELS[self.name][1]}

    @property
    def rejected(self) -> bool:
        return self.ks_p_value is not None and self.ks_p_value <= SIGNIFICANCE

    def as_dict(self) -> dict[str, Any]:
        names = ("ks_statistic", "ks_p_value", "rejected", "b0_1", "b0_1_lower", "problem")
        return self.parameters | {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class BLife:
    """The B0.1 life to quote. `basis` is "order_statistics" or the name of a fit."""

    life: float
    lower: float
    basis: str


@dataclass(frozen=True)
class LifeFits:
    """The sorted sample and its fits by name. `b0_1` is None where nothing supports one."""

    lives: Array
    runout: Array
    fits: dict[str, LifeFit]
    b0_1: BLife | None
    confidence: float
    warnings: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        return {name: fit.as_dict() for name, fit in self.fits.items()} | {
            "b0_1": asdict(self.b0_1) if self.b0_1 else None,
            "confidence": self.confidence,
            "tests": self.lives.size,
            "runouts": int(self.runout.sum()),
            "warnings": list(self.warnings),
        }


def fit_lives(
    lives: ArrayLike, runout: ArrayLike | None = None, *, seed: int, confidence: float = 0.95
) -> LifeFits:
    """Fit every distribution. An infinite life counts as a run-out at the longest finite one."""
    if not 0.5 <= confidence <= 0.995:
        raise InputError(
            f"a confidence of {confidence:g} is not from 0.5 to 0.995. Give e.g. 0.95."
        )
    sample, failed = _sorted_sample(lives, runout)
    fits: dict[str, LifeFit] = {}
    bootstraps: dict[str, Bootstrap] = {}
    with np.errstate(all="ignore"):
        for name, rng in zip(_MODELS, np.random.default_rng(seed).spawn(4), strict=True):
            fit = _estimate(name, sample, failed)
            if fit.distribution:
                estimator = _MODELS[name][2]
                bootstraps[name] = resampling.simulate(
                    fit.distribution, estimator, sample, failed, rng
                )
                fit = _assess(fit, sample, failed, confidence, fits, bootstraps)
            fits[name] = fit
    best = _from_order(sample, failed, confidence) or _from_fits(fits)
    return LifeFits(sample, ~failed, fits, best, confidence, _warnings(fits, best, sample.size))


def _sorted_sample(lives: ArrayLike, runout: ArrayLike | None) -> tuple[Array, Array]:
    values = np.asarray(lives, float).ravel()
    stopped = np.zeros(values.size, bool) if runout is None else np.asarray(runout, bool).ravel()
    if stopped.size != values.size or not (values > 0).all():
        raise InputError("every life must be a number above zero, with one run-out mark each.")
    failed = ~stopped & np.isfinite(values)
    if failed.sum() < 3:
        raise InputError(f"a distribution needs 3 failures or more, not {failed.sum()}. Add tests.")
    if np.ptp(values[failed]) <= 1e-9 * values[failed].max():
        raise InputError("the lives have no scatter, so they give no distribution and no B0.1.")
    values = np.minimum(values, values[np.isfinite(values)].max())
    order = np.lexsort((~failed, values))  # at a tie, the run-out lasted longer
    return values[order], failed[order]


def _estimate(name: str, lives: Array, failed: Array) -> LifeFit:
    by_moments = name == "weibull3_moments"
    if by_moments and not failed.all():
        return LifeFit(name, problem="no fit, as moments cannot allow for run-outs")
    if name.startswith("weibull3") and np.unique(lives[failed]).size < 4:
        return LifeFit(name, problem="degenerate, as three parameters need 4 distinct failures")
    batch = _MODELS[name][2](lives[None], failed[None])
    values = {key: np.asarray(value).item() for key, value in asdict(batch).items()}
    if not np.isfinite(list(values.values())).all():
        return LifeFit(name, problem=_NO_ESTIMATE.get(name, "the fit does not converge"))
    fit = LifeFit(name, type(batch)(**values))
    if name.startswith("weibull3"):
        fit = replace(fit, problem=_location_problem(values["location"], lives, failed))
    return fit


_NO_ESTIMATE = {
    "weibull3": "degenerate, as the likelihood has no interior maximum: it grows until the "
    "location meets the shortest life",
    "weibull3_moments": "no valid fit, as the lives are skewed in a way that no Weibull "
    "distribution is",
}


def _location_problem(location: float, lives: Array, failed: Array) -> str | None:
    if (below := np.sum(lives[failed] <= location)) > 0:
        return (
            f"its location, {location:.5g}, is above {below} of the lives (the shortest is "
            f"{lives[failed][0]:.5g}). It is no guaranteed life, and the fit gives no B0.1"
        )
    if location < 0:
        return f"its location, {location:.5g}, allows negative lives, so the fit gives no B0.1"
    if location == 0:
        return "degenerate, as the best location is 0: it is the 2-parameter fit"
    return None


def _assess(
    fit: LifeFit,
    lives: Array,
    failed: Array,
    confidence: float,
    fits: dict[str, LifeFit],
    bootstraps: dict[str, Bootstrap],
) -> LifeFit:
    """Add the K-S test, and B0.1 with its bound."""
    model, own = fit.distribution, bootstraps[fit.name]
    assert model is not None
    statistic = resampling.ks_statistic(model, lives[None], failed[None]).item()
    p_value = resampling.ks_p_value(statistic, lives.size, own)
    life, lower = float(model.quantile(B0_1)), np.nan
    if fit.name == "weibull3_moments":
        life = np.nan if fit.problem else life
    elif fit.name != "weibull3":
        lower = resampling.lower_b0_1(model, lives.size, own, confidence)
    elif isinstance(model, Weibull) and (plain := fits["weibull2"].distribution):
        at_zero = plain, bootstraps["weibull2"]
        lower = resampling.lower_b0_1_with_location(model, lives, failed, at_zero, confidence)
    b0_1, b0_1_lower = (value if np.isfinite(value) else None for value in (life, lower))
    return replace(
        fit, ks_statistic=statistic, ks_p_value=p_value, b0_1=b0_1, b0_1_lower=b0_1_lower
    )


def _from_order(lives: Array, failed: Array, confidence: float) -> BLife | None:
    """Return the bound that needs no distribution; at 95% it takes 2995 lives."""
    rank = int(stats.binom.ppf(1 - confidence, lives.size, B0_1))
    middle = int(np.ceil(lives.size * B0_1))
    if rank < 1 or not failed[:middle].all():
        return None
    return BLife(float(lives[middle - 1]), float(lives[rank - 1]), "order_statistics")


def _from_fits(fits: dict[str, LifeFit]) -> BLife | None:
    """Return the lowest bound among the fits that pass, as the sample cannot choose one."""
    candidates = [
        BLife(fit.b0_1, fit.b0_1_lower, name)
        for name, fit in fits.items()
        if fit.b0_1 is not None and fit.b0_1_lower is not None
        if fit.ks_p_value is not None and not (fit.rejected or fit.problem)
    ]
    return min(candidates, key=lambda candidate: candidate.lower, default=None)


def _warnings(fits: dict[str, LifeFit], best: BLife | None, n: int) -> tuple[str, ...]:
    found = []
    for fit in fits.values():
        if fit.problem:
            found.append(f"{fit.title}: {fit.problem}.")
        if fit.rejected:
            found.append(
                f"{fit.title}: rejected by the K-S test (p = {fit.ks_p_value:.2g}). "
                "Do not use its tail."
            )
        elif fit.distribution and fit.ks_p_value is None:
            found.append(f"{fit.title}: not tested, as too few simulated samples gave a fit.")
    if best is None:
        found.append("no fit passes its test, so there is no B0.1 life to quote.")
    elif best.basis in fits:
        found.append(
            f"{n} lives cannot show B0.1 directly. It is extrapolated, and its bound holds only "
            "if the distribution does."
        )
    return tuple(found)
