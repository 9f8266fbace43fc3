"""The heteroscedastic regression and the bound of Gao and Bai.

Journal of Propulsion Technology, 2009, no. 3, p. 347, equations 9 to 32. Their trend in the
scatter is biased towards none, so the bound is too high at low strain.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.materials.curves import Line


def fit_line(strain: Array, y: Array) -> Line:
    """Fit y = lg 2N = a + b·x with sd = σ0·(1 + θ(x − x0)), x being lg strain."""
    x = np.log10(strain)
    offset = x - x.mean()

    def solve(theta: float) -> tuple[Array, Array, Array]:
        spread = 1 + theta * offset
        coefficients = np.polyfit(x, y, 1, w=1 / spread)
        return coefficients, (y - np.polyval(coefficients, x)) / spread, spread

    def equation(theta: float) -> float:
        _, residual, spread = solve(theta)
        return float(np.sum(residual**2 * offset / spread))

    # θ is the first root below zero; with none, the scatter is constant.
    grid = np.linspace(0, -0.999 / offset.max(), 50)
    first = next((i for i, theta in enumerate(grid) if equation(theta) >= 0), 0)
    theta = brentq(equation, grid[first], grid[first - 1]) if first else 0.0
    (slope, intercept), residual, _ = solve(theta)
    v = x.size - (3 if theta else 2)
    # The first factor of their c0 makes σ0 unbiased; their printed σ0 include it.
    sd = np.sqrt(np.sum(residual**2) / v * (2 * v - 1) / (2 * v - 2))
    return Line(*map(float, (intercept, slope, sd * (1 - theta * x.mean()), sd * theta)))


def bound_line(line: Line, strain: Array, confidence: float, survival: float) -> Line:
    """Return the tangent to the lower bound, at the weighted mean of the tests' lg strain."""
    x, sd = np.log10(strain), line.sd(strain)
    u_p, u_c = -ndtri(survival), ndtri(confidence)
    shifted = x.size - (3 if line.sd_slope else 2) + u_c - 0.64
    w = 2 * (shifted - shifted**-0.5) if shifted > 1 else 0.0
    if w <= u_c**2 or (sd <= 0).any():
        raise InputError(
            f"{x.size} tests with this scatter give no bound at confidence {confidence:g}. "
            "Lower it, or add tests."
        )
    k = 1 - u_c**2 / w
    centre = np.average(x, weights=sd**-2)
    sd_centre = line.sd(10**centre)
    root = np.sqrt((sd_centre * u_p) ** 2 / w + k / np.sum(sd**-2))
    drop = (sd_centre * u_p - u_c * root) / k
    tilt = line.sd_slope * (u_p - u_c * sd_centre * u_p**2 / (w * root)) / k
    return Line(line.intercept + drop - tilt * centre, line.slope + tilt).at(0.0)
