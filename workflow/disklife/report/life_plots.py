"""Pictures of a sample of lives and the distributions fitted to it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from disklife.arrays import Array
from disklife.fitting.life_bootstrap import B0_1, Distribution
from disklife.fitting.life_distributions import kaplan_meier
from disklife.fitting.life_fit import LifeFits
from disklife.report.style import COLOURS, new_figure

_MOST_POINTS = 300
_PERCENTS = np.array([0.001, 0.01, 0.1, 1, 10, 50, 90, 99.9])


def life_figure(fits: LifeFits, unit: str = "cycles", title: str = "") -> Figure:
    """Draw the histogram with densities, a Weibull plot, reliability and hazard."""
    figure, panels = new_figure(2, 2)
    lives = fits.lives
    logarithmic = lives[-1] > 50 * lives[0]
    grid = np.geomspace(lives[0] / 1.5, lives[-1] * 1.05, 400)
    with np.errstate(all="ignore"):
        _density(panels[0], fits, grid, logarithmic, unit)
        _probability(panels[1], fits)
        _reliability(panels[2], fits, grid)
        _hazard(panels[3], fits, grid, logarithmic, unit)
    for axes in panels:
        axes.set_xlabel(f"Life ({unit})")
        if logarithmic:
            axes.set_xscale("log")
    figure.legend(*panels[1].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(title)
    return figure


def _curves(fits: LifeFits) -> Iterator[tuple[Distribution, dict[str, Any]]]:
    for fit, colour in zip(fits.fits.values(), COLOURS, strict=False):
        if fit.distribution:
            doubt = " (rejected)" if fit.rejected else " (unsound)" if fit.problem else ""
            style = {"color": colour, "linestyle": "--" if doubt else "-", "linewidth": 1.3}
            yield fit.distribution, style | {"label": fit.title + doubt}


def _density(axes: Axes, fits: LifeFits, grid: Array, logarithmic: bool, unit: str) -> None:
    """Bars hold Kaplan-Meier's shares, so that run-outs leave them comparable with the fits."""
    failed = ~fits.runout
    shares = np.diff(kaplan_meier(failed), prepend=0)[failed]
    values = np.log10(fits.lives[failed]) if logarithmic else fits.lives[failed]
    bins = round(1 + 3.3 * np.log10(values.size))
    mass, edges = np.histogram(values, bins, weights=shares)
    heights = mass / np.diff(edges)
    axes.stairs(heights, 10**edges if logarithmic else edges, fill=True, color="#CCCCCC")
    for model, style in _curves(fits):
        density = model.hazard(grid) * (1 - model.cdf(grid))
        axes.plot(grid, density * (grid * np.log(10) if logarithmic else 1), **style)
    axes.set_ylim(0, min(axes.get_ylim()[1], 2.5 * heights.max()))
    axes.set_ylabel("Density (per decade of life)" if logarithmic else f"Density (1/{unit})")


def _thinned(count: int) -> Array:
    """Return indices that keep both tails whole."""
    steps = np.geomspace(1, count, _MOST_POINTS).round().astype(int)
    return np.unique(np.concatenate([steps - 1, count - steps]))


def _weibull_scale(probability: Array | float) -> Array:
    return np.asarray(np.log(-np.log1p(-np.asarray(probability))))


def _probability(axes: Axes, fits: LifeFits) -> None:
    failed = ~fits.runout
    after = kaplan_meier(failed)
    middle = (after - np.diff(after, prepend=0) / 2)[failed]
    shown = _thinned(middle.size)
    points = fits.lives[failed][shown], _weibull_scale(middle[shown])
    axes.plot(*points, "o", color="black", markersize=2.5, label="failures")
    least = min(middle[0], B0_1) / 2
    for model, style in _curves(fits):
        probability = -np.expm1(-np.geomspace(least, -np.log1p(-max(middle[-1], 0.9)), 200))
        life = model.quantile(probability)
        axes.plot(np.where(life > fits.lives[0] / 1e3, life, np.nan), _weibull_scale(probability),
                  **style)  # fmt: skip
    if fits.b0_1:
        label = f"B0.1 and its {100 * fits.confidence:g}% lower bound"
        ends = [fits.b0_1.lower, fits.b0_1.life]
        axes.plot(ends, [_weibull_scale(B0_1)] * 2, "|-", color=COLOURS[4], label=label, zorder=3)
    ticks = _PERCENTS[100 * least < _PERCENTS]
    axes.set_yticks(_weibull_scale(ticks / 100), [f"{tick:g}" for tick in ticks])
    axes.set(xscale="log", ylabel="Failure probability (%, Weibull scale)")


def _reliability(axes: Axes, fits: LifeFits, grid: Array) -> None:
    shown = _thinned(fits.lives.size)
    surviving = 100 * (1 - kaplan_meier(~fits.runout))
    steps = np.append(grid[0], fits.lives[shown]), np.append(100, surviving[shown])
    axes.step(*steps, where="post", color="black", linewidth=0.8)
    stopped = shown[fits.runout[shown]]
    axes.plot(fits.lives[stopped], surviving[stopped], ">", color="black", markerfacecolor="white")
    for model, style in _curves(fits):
        axes.plot(grid, 100 * (1 - model.cdf(grid)), **style)
    axes.set(ylim=(-2, 102), ylabel="Reliability (%)")


def _hazard(axes: Axes, fits: LifeFits, grid: Array, logarithmic: bool, unit: str) -> None:
    # The last few lives say little of the hazard, and a steep fit would flatten the others.
    grid = grid[grid <= np.quantile(fits.lives, 0.99)]
    for model, style in _curves(fits):
        hazard = model.hazard(grid)
        axes.plot(grid, np.where(hazard > 0, hazard, np.nan), **style)
    axes.set_ylabel(f"Hazard (1/{unit})")
    if logarithmic:
        axes.set_yscale("log")
