"""The learner on limit states whose probability has a closed form or a published value."""

import numpy as np
import pytest
import torch
from scipy import stats

from disklife import InputError, RunError, analyse, failure_probability
from disklife.design.steps import Task
from disklife.reliability.problem import size, stack
from disklife.reliability.state import State, Step
from disklife.study.load import load_study
from disklife.study.task import learning_task
from studies import FOUR_BRANCH, NORMAL, holds, limit_state

FOUR_BRANCH_PF = 4.457331e-3  # by quadrature
TWO = {"x1": NORMAL, "x2": NORMAL}


def assert_right(summary, truth):
    assert summary["status"] == "converged"
    assert summary["reliability"]["pf"] == pytest.approx(truth, rel=0.05)
    assert holds(summary["reliability"], truth)


def test_four_branch_with_its_mean():
    summary = analyse(limit_state(FOUR_BRANCH, reliability={"mean": "g"}))
    assert_right(summary, FOUR_BRANCH_PF)
    assert summary["mean"]["value"] == pytest.approx(2.1511, rel=0.01)
    assert summary["evaluations"]["used"] < 90


def test_a_first_design_that_sees_no_failure_keeps_exploring():
    task: Task = learning_task(load_study(limit_state(FOUR_BRANCH)).compiled)
    model = load_study(limit_state(FOUR_BRANCH)).compiled.model
    near_the_mean = np.random.default_rng(0).uniform(-1, 1, (2, 12))
    step, data = Step(State(), dict(zip(TWO, near_the_mean, strict=True))), {}
    assert (model.evaluate(step.batch)["g"] > 0).all()
    while step.state.phase != "done":
        if size(step.batch):
            data = stack([data, step.batch | model.evaluate(step.batch)])
        step = task.advance(data, step.state)
    assert step.state.history[-1].estimates["pf"].value == pytest.approx(FOUR_BRANCH_PF, rel=0.05)


def test_a_steep_branch_that_the_mean_hides_is_found():
    truth = 1 - stats.norm.cdf(3.2) * stats.norm.cdf(3.1)
    assert_right(analyse(limit_state("minimum(3.2 - x1, 8*(3.1 + x2))")), truth)


def test_a_probability_of_1e_8():
    g = f"{float(stats.norm.isf(1e-8))} - (x1 + x2)/sqrt(2)"
    assert_right(analyse(limit_state(g)), 1e-8)


def test_forty_variables():
    names = [f"x{i}" for i in range(40)]
    study = limit_state(f"3.5*sqrt(40) - ({' + '.join(names)})", dict.fromkeys(names, NORMAL))
    assert_right(analyse(study | {"learning": {"batch": 16}}), stats.norm.sf(3.5))


@pytest.mark.parametrize(
    ("failure", "truth"),
    [
        ("a <= 0 or b >= 2500", 1 - stats.norm.cdf(3) * stats.norm.cdf(2.5)),
        ("a <= 0 and b >= 2500", stats.norm.sf(3) * stats.norm.sf(2.5)),
    ],
)
def test_series_and_parallel_systems_in_mixed_units(failure, truth):
    model = {"kind": "expression", "outputs": {"a": "3 - x1", "b": "1000*x2"}}
    assert_right(
        analyse({"variables": TWO, "model": model, "reliability": {"failure": failure}}), truth
    )


def test_correlated_lognormal_variables_through_a_users_function():
    variables = {
        "strength": {"distribution": "lognormal", "mean": 10, "cov": 0.1},
        "load": {"distribution": "lognormal", "mean": 5, "cov": 0.2},
    }
    r, s = np.sqrt(np.log1p([0.01, 0.04]))
    beta = (np.log(2) - r**2 / 2 + s**2 / 2) / np.sqrt(r**2 + s**2 - 2 * 0.4 * r * s)
    correlation = [("strength", "load", 0.4)]
    summary = failure_probability(
        lambda strength, load: strength - load, variables, correlation=correlation
    )
    assert_right(summary, stats.norm.sf(beta))


def test_a_variable_that_the_limit_state_ignores_changes_nothing():
    alone = analyse(limit_state("2.5 - x1", {"x1": NORMAL}))
    assert analyse(limit_state("2.5 - x1"))["reliability"] == alone["reliability"]
    assert_right(analyse(limit_state("2.5 - x1 + 0*x2")), stats.norm.sf(2.5))


@pytest.mark.parametrize("g", ["-1 + 0*x1", "-5 - x1**2 - x2**2"])
def test_a_limit_state_that_always_fails(g):
    summary = analyse(limit_state(g))
    assert (summary["status"], summary["reliability"]["pf"]) == ("converged", 1)
    assert summary["evaluations"]["used"] < 40


@pytest.mark.parametrize("g", ["1 + 0*x1", "5 + x1**2 + x2**2"])
def test_a_limit_state_that_never_fails_gets_an_upper_bound(g):
    summary = analyse(limit_state(g))
    result = summary["reliability"]
    assert (summary["status"], result["pf"]) == ("converged", 0)
    assert 0 < result["interval"][1] < 1e-8
    assert str(result["samples"]) in summary["warnings"][0]
    assert summary["evaluations"]["used"] < 50


def test_a_spent_budget_gives_the_best_estimate_marked_not_converged():
    summary = analyse(limit_state(FOUR_BRANCH, learning={"max_evaluations": 18}))
    assert (summary["status"], summary["evaluations"]["used"]) == ("not_converged", 18)
    assert summary["reliability"]["pf"] > 0
    assert "max_evaluations" in summary["warnings"][0]


def test_the_papers_u_rule_and_stop():
    study = limit_state("3 - x1 - 0.1*x2**2", learning={"failure_rule": "u", "stop": "min_u"})
    truth = stats.norm.expect(lambda x2: stats.norm.sf(3 - 0.1 * x2**2))
    assert_right(analyse(study), truth)


@pytest.mark.parametrize("rule", ["variance_reduction", "svdm", "mse", "mmd"])
def test_every_rule_learns_a_mean(rule):
    study = limit_state("exp(x1/2) + x2**2", learning={"mean_rule": rule})
    summary = analyse(study | {"reliability": {"mean": "g"}})
    assert summary["status"] == "converged"
    assert summary["mean"]["value"] == pytest.approx(np.exp(1 / 8) + 1, rel=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_mean_of_a_long_tail(sign):
    study = limit_state(f"{sign} * exp(1.8 * x1 + 2.4 * x2)") | {"reliability": {"mean": "g"}}
    summary = analyse(study)
    assert summary["status"] == "converged"
    assert summary["mean"]["value"] == pytest.approx(sign * np.exp(3**2 / 2), rel=0.01)


def test_a_region_where_the_solver_fails_widens_the_interval():
    def g(x1, x2):
        if x2 > 2.5:
            raise ArithmeticError("diverged")
        return 2.8 - x1

    summary = failure_probability(g, TWO)
    known = stats.norm.sf(2.8)
    failures = summary["evaluations"]["failures"]
    assert summary["status"] == "not_converged"
    assert holds(summary["reliability"], known)
    assert holds(summary["reliability"], known + 0.3 * stats.norm.sf(2.5))
    assert all(f["inputs"]["x2"] > 2.5 and "diverged" in f["reason"] for f in failures)
    assert len({tuple(f["inputs"].values()) for f in failures}) == summary["evaluations"]["failed"]


def test_a_solver_that_always_fails_stops_early_in_its_own_words():
    def g(x1, x2):
        raise OSError("no licence")

    with pytest.raises(RunError, match=r"10 of 10 solves failed.*no licence"):
        failure_probability(g, TWO)


def test_an_undefined_limit_state_is_never_counted_as_safe():
    with pytest.raises(InputError, match="undefined"):
        analyse(limit_state("x1", reliability={"failure": "sqrt(g) <= 0.1"}))


def test_the_result_does_not_depend_on_the_threads():
    study = limit_state("3 - x1 - 0.1*x2**2", reliability={"mean": "g"})
    assert analyse(study, threads=1) == analyse(study, threads=3)


def test_no_tensor_is_made_without_its_device():
    study = limit_state(FOUR_BRANCH, learning={"device": "cpu", "max_evaluations": 22})
    study["reliability"]["mean"] = "g"
    with torch.device("meta"):
        checked = analyse(study)
    assert checked == analyse(study)


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA device")
def test_the_whole_loop_on_cuda():
    assert_right(analyse(limit_state(FOUR_BRANCH, learning={"device": "cuda"})), FOUR_BRANCH_PF)
