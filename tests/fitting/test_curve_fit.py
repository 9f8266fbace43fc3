"""All tests here are synthetic."""

import json
from dataclasses import astuple

import numpy as np
import pytest
from scipy import optimize, stats

from disklife.errors import InputError
from disklife.fitting import gao_bai
from disklife.fitting.curve_fit import fit_strain_life, scatter_at
from disklife.fitting.regression import regress
from disklife.materials.curves import Specimens

pytestmark = pytest.mark.filterwarnings("error")
M = (0.0075, -0.08, 0.5, -0.7)


def specimens(y, noise=0.0, split=True, constants=M, stop=np.inf):
    """Return tests whose median lg 2N is `y`."""
    parts = constants[0] * 10 ** (constants[1] * y), constants[2] * 10 ** (constants[3] * y)
    lives = 10 ** np.minimum(y + noise, stop) / 2
    return Specimens.of(sum(parts), lives, y + noise > stop, *(parts if split else ()))


@pytest.mark.parametrize("split", [True, False])
def test_exact_lives_give_back_their_constants(split):
    rng = np.random.default_rng(1)
    for _ in range(25):
        constants = rng.uniform([0.004, -0.15, 0.1, -1.0], [0.015, -0.05, 2, -0.5])
        y = np.linspace(2, 6, rng.integers(5, 25))
        fit = fit_strain_life(specimens(y, 0, split, constants))
        assert astuple(fit.curve.at()) == pytest.approx(constants, rel=1e-4)
        assert any("almost no scatter" in warning for warning in fit.warnings)


@pytest.mark.parametrize("split", [True, False])
def test_many_tests_with_run_outs_give_the_true_curve_and_scatter(split):
    y = np.tile(np.linspace(2.5, 5.5, 8), 500)
    noise = np.random.default_rng(2).normal(0, 0.1 + 0.05 * (y - 2.5))
    tests = specimens(y, noise, split, stop=5.4)
    fit = fit_strain_life(tests)
    assert astuple(fit.curve.at()) == pytest.approx(M, rel=0.08)
    assert scatter_at(fit.curve, tests.strain[[0, 7]]) == pytest.approx([0.1, 0.25], rel=0.06)
    assert not fit.warnings


def test_the_censored_regression_agrees_with_a_general_optimiser():
    rng = np.random.default_rng(3)
    x = rng.uniform(0, 1, 1500)
    y = rng.normal(3 + 2 * x, 0.1 + 0.2 * x)
    runout, y, design = y > 4.7, np.minimum(y, 4.7), np.column_stack([x**0, x])

    def cost(p):
        model = stats.norm(p[0] + p[1] * x, p[2] + p[3] * x)
        return -np.where(runout, model.logsf(y), model.logpdf(y)).sum()

    best = optimize.minimize(cost, [3, 2, 0.1, 0.2], method="Nelder-Mead").x
    box = np.array([[-99, -99], [99, 99]])
    fit = regress(lambda p: (design @ p, design), np.array([3.0, 1.0]), box, y, runout)
    assert fit.parameters == pytest.approx(best[:2], rel=1e-3)
    assert fit.scatter == pytest.approx([best[2], best[2] + best[3]], rel=0.01)


def test_the_papers_estimator_has_its_known_bias():
    # At the paper's own plastic line, θ tends to −0.235 where the truth is −0.354.
    x = np.log10(np.repeat([0.00021, 0.00044, 0.00075, 0.00173], 20_000))
    sd = 0.1105 * (1 - 0.3536 * (x - x.mean()))
    line = gao_bai.fit_line(10**x, np.random.default_rng(4).normal(1.6281 - 0.7085 * x, sd))
    assert (line.intercept, line.slope) == pytest.approx((1.6281, -0.7085), rel=0.01)
    assert line.sd_slope / line.sd(10 ** x.mean()) == pytest.approx(-0.235, abs=0.015)


def test_doubts_are_said():
    y, rng = np.tile(np.linspace(2.5, 5.5, 6), 10), np.random.default_rng(5)
    noise = rng.normal(0, 0.1, y.size)
    for tests, expected in (
        (specimens(y, noise + 0.2 * np.cos(2 * y)), "in a pattern"),
        (specimens(y, noise + 1.5 * (np.arange(y.size) == 8)), "far off"),
        (specimens(y, noise * (6 - y)), "scatter falls"),
        (specimens(y, noise, stop=4.6), "ran out"),
        (specimens(y[:6], noise[:6]), "taken as constant"),
        (specimens(y[::2], noise[::2], split=False), "b = -0.12 is assumed"),
    ):
        assert expected in " ".join(fit_strain_life(tests).warnings)


@pytest.mark.parametrize(
    ("tests", "method", "message"),
    [
        (specimens(np.full(9, 3.0)), "likelihood", "2 strains"),
        (specimens(np.arange(2.0, 6), split=False), "likelihood", "5 failures"),
        (specimens(np.arange(2.0, 8), stop=1), "likelihood", "3 failures"),
        (specimens(np.arange(2.0, 8), -2 * np.arange(6)), "likelihood", "does not fall"),
        (specimens(np.arange(2.0, 8), stop=6.5), "gao-bai", "no run-outs"),
        (specimens(np.arange(2.0, 8)), "gaobai", "Did you mean 'gao-bai'"),
    ],
)
def test_tests_that_give_no_curve_are_refused(tests, method, message):
    with pytest.raises(InputError, match=message):
        fit_strain_life(tests, method)


def test_poor_data_give_ordered_lives_or_a_refusal():
    rng, fitted = np.random.default_rng(6), 0
    for trial in range(150):
        y = rng.uniform(2, rng.uniform(2.5, 7), rng.integers(5, 30))
        noise = rng.standard_t(3, y.size) * rng.uniform(0.01, 0.6)
        try:
            fit = fit_strain_life(specimens(y, noise, trial % 2, stop=rng.uniform(3, 9)))
        except InputError:
            continue
        rows = json.loads(json.dumps(fit.as_dict(), allow_nan=False))["lives"]
        assert all(row["lower"] <= row["median"] for row in rows)
        fitted += 1
    assert fitted > 110
