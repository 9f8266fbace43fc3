import json

import numpy as np
import pytest
from scipy import stats

from disklife.errors import InputError
from disklife.fatigue.power_sum import solve_power_sum
from disklife.fitting import life_bootstrap as resampling
from disklife.fitting import life_distributions as estimators
from disklife.fitting.life_fit import fit_lives
from disklife.report.life_plots import life_figure
from disklife.report.style import render

pytestmark = pytest.mark.filterwarnings("error")


def fitted(lives, runout=None):
    return fit_lives(lives, runout, seed=1).as_dict()


def test_four_even_lives_give_a_degenerate_three_parameter_fit():
    result = fitted([500, 600, 700, 800])
    assert "degenerate" in result["weibull3"]["problem"]
    assert result["weibull2"]["shape"] == pytest.approx(6.6845, abs=1e-4)
    assert result["weibull2"]["scale"] == pytest.approx(697.455, abs=1e-3)


def test_lives_skewed_to_the_left_have_no_moment_fit():
    result = fitted([100, 180, 190, 195, 198, 200])
    assert result["weibull3_moments"]["shape"] is None
    assert "skewed" in result["weibull3_moments"]["problem"]
    assert result["weibull2"]["shape"] == pytest.approx(8.409, abs=1e-3)
    assert result["weibull2"]["scale"] == pytest.approx(189.38, abs=1e-2)


def test_a_location_above_the_shortest_life_is_no_guarantee():
    result = fitted([100, 150, 155, 160, 165, 170, 400])
    assert result["weibull3_moments"]["location"] == pytest.approx(121, abs=0.5)
    assert result["weibull3_moments"]["b0_1"] is None
    assert any("no guaranteed life" in warning for warning in result["warnings"])


def test_censored_fits_agree_with_scipy():
    rng = np.random.default_rng(4)
    lives, stops = 500 + 1000 * rng.weibull(2.2, 150), rng.uniform(700, 4000, 150)
    seen, runout = np.minimum(lives, stops), lives > stops
    result, data = fitted(seen, runout), stats.CensoredData.right_censored(seen, runout)
    shape, location, scale = stats.weibull_min.fit(data, 2, loc=480, scale=1000)
    assert [result["weibull3"][key] for key in ("shape", "location", "scale")] == pytest.approx(
        [shape, location, scale], rel=1e-4
    )
    assert result["weibull2"]["shape"] == pytest.approx(
        stats.weibull_min.fit(data, floc=0)[0], rel=1e-4
    )
    sigma, _, median = stats.lognorm.fit(data, floc=0)
    assert result["lognormal"]["sigma"] == pytest.approx(sigma, rel=1e-4)
    assert result["lognormal"]["mu"] == pytest.approx(np.log(median), rel=1e-5)


@pytest.mark.parametrize("n", [30, 3000])
def test_the_p_value_agrees_with_scipys_own_bootstrap(n):
    logs = np.random.default_rng(5).normal(8, 0.5, n)
    expected = stats.goodness_of_fit(stats.norm, logs, statistic="ks", n_mc_samples=1999, rng=1)
    result = fitted(np.exp(logs))["lognormal"]
    assert result["ks_statistic"] == pytest.approx(expected.statistic, rel=0.05)
    assert result["ks_p_value"] == pytest.approx(expected.pvalue, abs=0.07)


def test_the_lognormal_bound_is_the_normal_tolerance_limit():
    logs = np.random.default_rng(6).normal(8, 0.5, 20)
    k = stats.nct.ppf(0.95, 19, stats.norm.isf(1e-3) * np.sqrt(20)) / np.sqrt(20)
    lower = fitted(np.exp(logs))["lognormal"]["b0_1_lower"]
    assert (logs.mean() - np.log(lower)) / logs.std(ddof=1) == pytest.approx(k, rel=0.03)


def test_with_run_outs_the_test_and_the_bound_keep_their_levels(monkeypatch):
    monkeypatch.setattr(resampling, "_VALUES", 0)
    rng, truth, rejected, covered = np.random.default_rng(7), estimators.Weibull(3, 1000), 0, 0
    for _ in range(400):
        lives = np.sort(truth.quantile(rng.random(30)))
        sample = np.minimum(lives, 1050)[None], (lives < 1050)[None]
        fit = estimators.fit_weibull2(*sample)
        fit = estimators.Weibull(fit.shape.item(), fit.scale.item())
        null = resampling.simulate(fit, estimators.fit_weibull2, sample[0][0], sample[1][0], rng)
        rejected += resampling.ks_p_value(resampling.ks_statistic(fit, *sample), 30, null) <= 0.05
        covered += resampling.lower_b0_1(fit, 30, null, 0.95) <= truth.quantile(1e-3)
    # Three standard errors of 400 trials.
    assert rejected / 400 == pytest.approx(0.05, abs=0.033)
    assert covered / 400 == pytest.approx(0.95, abs=0.033)


def test_the_bound_with_a_location_covers_the_true_life():
    rng, truth, failed = (
        np.random.default_rng(11),
        estimators.Weibull(2, 1000, 500),
        np.ones(200) > 0,
    )
    plain = estimators.Weibull(2, 1)
    at_zero = plain, resampling.simulate(plain, estimators.fit_weibull2, np.ones(200), failed, rng)
    covered = 0
    for _ in range(250):
        lives = np.sort(truth.quantile(rng.random(200)))
        batch = estimators.fit_weibull3(lives[None], failed[None])
        fit = estimators.Weibull(batch.shape.item(), batch.scale.item(), batch.location.item())
        bound = resampling.lower_b0_1_with_location(fit, lives, failed, at_zero, 0.95)
        covered += bound <= truth.quantile(1e-3)
    assert covered / 250 == pytest.approx(0.95, abs=0.035)


def test_a_large_weibull_sample_is_recovered():
    truth = stats.weibull_min(1.8, 7000, 900)
    result = fitted(truth.rvs(10_000, random_state=np.random.default_rng(8)))
    for name in ("weibull3", "weibull3_moments"):
        assert result[name]["shape"] == pytest.approx(1.8, rel=0.04)
        assert result[name]["location"] == pytest.approx(7000, abs=20)
    assert result["weibull2"]["rejected"] and not result["weibull3"]["rejected"]
    assert result["b0_1"]["basis"] == "order_statistics"
    assert 7000 < result["b0_1"]["lower"] < truth.ppf(1e-3)


def test_the_compressor_disks_moment_fit_is_rejected():
    # The inputs of Qian et al., by Smith-Watson-Topper; a separate run of 2e6 gave these figures.
    means = np.array([1578, -0.08, 1.12, -0.85, 115_000, 4.779])[:, None]
    spread = np.array([0.02, 0.01, 0.02, 0.02, 0.03, 0.05])[:, None]
    noise = np.random.default_rng(9).standard_normal((6, 20_000))
    sigma, b, epsilon, c, modulus, damage = means * (1 + spread * noise)
    result = fitted(solve_power_sum(damage, sigma**2 / modulus, 2 * b, sigma * epsilon, b + c) / 2)
    moments = result["weibull3_moments"]
    assert [moments[key] for key in ("location", "scale", "shape")] == pytest.approx(
        [4215, 5398, 1.398], rel=0.04
    )
    assert moments["rejected"] and "no guaranteed life" in moments["problem"]
    assert result["b0_1"]["life"] == pytest.approx(3010, rel=0.06)


def test_the_result_follows_the_seed_and_the_unit_but_not_the_order():
    lives = 100 + 50 * np.random.default_rng(10).weibull(2, 40)
    assert fitted(lives) == fitted(lives[::-1])
    assert fitted(lives * 1e6)["b0_1"]["lower"] == pytest.approx(
        1e6 * fitted(lives)["b0_1"]["lower"]
    )


@pytest.mark.parametrize(
    "lives",
    [
        [1, 2, 3],
        [5, 5, 5, 5, 6],
        [0.5] * 20 + [1e4, 2e4, 1e19],
        [10, 20, 30, 50] + [np.inf] * 500,
        1e5 + np.arange(50) * 1e-3,
        10 ** np.linspace(0, 40, 60),
    ],
)
def test_awkward_samples_give_valid_json_and_a_picture(lives):
    fits = fit_lives(lives, seed=1)
    assert json.loads(json.dumps(fits.as_dict(), allow_nan=False))["tests"] == len(lives)
    assert render(life_figure(fits, title="$x_$"), "svg").startswith(b"<?xml")


@pytest.mark.parametrize(
    ("lives", "message"),
    [([7] * 9, "no scatter"), ([1, 2], "3 failures"), ([1, 2, np.nan, 4], "above zero")],
)
def test_samples_that_give_no_distribution_are_refused(lives, message):
    with pytest.raises(InputError, match=message):
        fit_lives(lives, seed=1)
