"""The lower confidence bound on a P-ε-N curve."""

import numpy as np
from scipy.special import nctdtrit, ndtri

from disklife.arrays import Array, Values
from disklife.errors import InputError
from disklife.fatigue.power_sum import solve_power_sum
from disklife.fitting.gao_bai import bound_line
from disklife.materials.curves import Curve, Line, StrainLife, Uncertainty

# A bound this many decades below the median is no life at all; more would underflow.
_LARGEST_DROP = 30.0


def check_levels(confidence: float, survival: float) -> None:
    for name, value in (("confidence", confidence), ("survival", survival)):
        if not 0.5 <= value < 1:
            raise InputError(f"a {name} of {value:g} is not from 0.5 to below 1. Give e.g. 0.95.")


def lower_bound(
    curve: Curve,
    confidence: float,
    survival: float,
    strain_amplitude: Values,
    mean_stress_over_e: Values = 0.0,
) -> StrainLife:
    """Return the constants of the curve that `survival` of parts outlast, with that confidence.

    They hold at `strain_amplitude` only, and have its shape. If Morrow's law is to be applied,
    give σm/E, so that the fit's error is taken at the life that results. Confidence 0.5 gives
    the fitted quantile itself, and needs no fit statistics.
    """
    check_levels(confidence, survival)
    if survival > 0.5 and not curve.has_scatter:
        raise InputError(
            f"a survival of {survival:g} needs a curve with scatter. Fit one with fit-curve."
        )
    if confidence == 0.5:
        elastic, plastic = (line.at(-ndtri(survival)) for line in (curve.elastic, curve.plastic))
    elif curve.method == "gao-bai" and (tests := curve.tests):
        assert tests.elastic is not None and tests.plastic is not None
        elastic = bound_line(curve.elastic, tests.elastic, confidence, survival)
        plastic = bound_line(curve.plastic, tests.plastic[tests.plastic > 0], confidence, survival)
    elif curve.uncertainty:
        position = _position(curve.at(), strain_amplitude, mean_stress_over_e)
        drop = _drop(curve, curve.uncertainty, confidence, survival, position)
        elastic = Line(curve.elastic.intercept - drop, curve.elastic.slope)
        plastic = Line(curve.plastic.intercept - drop, curve.plastic.slope)
    else:
        raise InputError(
            f"a confidence of {confidence:g} needs the statistics of the curve's fit, and this "
            "curve has none. Use confidence 0.5, or fit the tests with fit-curve."
        )
    ones = np.ones(np.broadcast(strain_amplitude, mean_stress_over_e).shape)
    return StrainLife(*(value * ones for value in (*elastic.power_law(), *plastic.power_law())))


def cycles_at(constants: StrainLife, strain_amplitude: Values) -> Array:
    """Return the fully reversed life, with no floor at one reversal; NaN if singular."""
    c = constants
    return solve_power_sum(strain_amplitude, c.sigma_f_over_e, c.b, c.epsilon_f, c.c) / 2


def _position(median: StrainLife, strain: Values, mean_over_e: Values = 0.0) -> Array:
    """Return lg 2N of the median curve, by Morrow's law."""
    elastic = np.maximum(median.sigma_f_over_e - mean_over_e, 1e-9)
    reversals = solve_power_sum(
        np.maximum(strain, 1e-9), elastic, median.b, median.epsilon_f, median.c
    )
    return np.asarray(np.log10(np.clip(reversals, 1e-30, 1e30)))


def _drop(
    curve: Curve, known: Uncertainty, confidence: float, survival: float, position: Array
) -> Array:
    """Return how far lg 2N of the bound lies below the median, where that is `position`."""
    strain = np.array(known.strain[::-1])
    knots = _position(curve.at(), strain)
    bound = knots - np.fmin(_margin(known, confidence, survival)[::-1], _LARGEST_DROP)
    # Life falls with strain, so a bound holds at every lower strain too.
    drop = np.interp(position, knots, knots - np.maximum.accumulate(bound))
    # The bound never rises above the fitted quantile, whose scatter goes on beyond the table.
    median = curve.at()
    reversals = 10**position
    strain = median.sigma_f_over_e * reversals**median.b + median.epsilon_f * reversals**median.c
    with np.errstate(all="ignore"):
        least = position - np.log10(2 * cycles_at(curve.at(-ndtri(survival)), strain))
    return np.asarray(np.minimum(np.fmax(drop, least), _LARGEST_DROP))


def _margin(known: Uncertainty, confidence: float, survival: float) -> Array:
    """Return k·scatter at each strain of the table, with k from the noncentral t distribution.

    That is exact for a line with constant scatter and no run-outs. Otherwise the scatter has
    Satterthwaite's degrees of freedom, and the part of the median's error that follows the
    scatter's is taken out first.
    """
    scatter, freedom = np.array(known.scatter), np.array(known.degrees_of_freedom)
    error, correlation = np.array(known.median_error) / scatter, np.array(known.correlation)
    follows = correlation * error * np.sqrt(2 * freedom)
    rest = error * np.sqrt(1 - correlation**2)
    k = follows + rest * nctdtrit(freedom, (ndtri(survival) - follows) / rest, confidence)
    return np.asarray(k * scatter)
