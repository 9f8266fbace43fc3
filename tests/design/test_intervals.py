"""Interval variables, on problems with closed forms."""

import itertools

import numpy as np
import pytest
from scipy.stats import qmc

import disklife as dl
from disklife.probability.sampling import unit_design
from disklife.reliability.intervals import eta
from disklife.study.load import load_study
from disklife.surrogate.quadratic import Quadratic
from studies import NORMAL, ROOT, limit_state

SURROGATES = ["gp", "quadratic"]


def interval(lower, upper):
    return {"distribution": "interval", "lower": lower, "upper": upper}


@pytest.mark.parametrize("surrogate", SURROGATES)
def test_eta_is_exact_on_a_linear_margin(surrogate):
    variables = {"x": interval(1, 3), "y": interval(0, 1)}
    result = dl.analyse(
        limit_state("12 - 2 * x + 4 * y", variables, learning={"surrogate": surrogate})
    )
    (margin,) = result["intervals"]["margins"]
    assert (margin["least"], margin["greatest"]) == pytest.approx((6, 14))
    assert result["intervals"]["eta"] == pytest.approx(20 / 8)
    assert margin["worst_case"] == pytest.approx({"x": 3, "y": 0})


@pytest.mark.parametrize("surrogate", SURROGATES)
def test_a_worst_case_inside_the_box_is_found(surrogate):
    # Every corner is safe, but the margin falls to -0.1 at (0.3, -0.2).
    variables = {"x": interval(-1, 1), "y": interval(-1, 1)}
    g = "(x - 0.3)**2 + (y + 0.2)**2 - 0.1"
    result = dl.analyse(limit_state(g, variables, learning={"surrogate": surrogate}))
    assert result["intervals"]["eta"] == pytest.approx((3.03 - 0.1) / (3.03 + 0.1), abs=1e-3)
    assert result["intervals"]["margins"][0]["worst_case"] == pytest.approx(
        {"x": 0.3, "y": -0.2}, abs=0.03
    )


def bar(limit, surrogate="gp"):
    return {
        "design": {"a": {"lower": 8, "upper": 14}},
        "variables": {"area": interval("a - 0.5", "a + 0.5"), "force": interval(900, 1100)},
        "model": {"kind": "expression", "outputs": {"stress": "force / area"}},
        "learning": {"surrogate": surrogate},
        "optimize": {
            "minimize": "a",
            "subject_to": [{"failure": f"stress >= {limit}", "min_eta": 1}],
        },
    }


@pytest.mark.parametrize("surrogate", SURROGATES)
def test_the_reliable_and_the_deterministic_bar(surrogate):
    result = dl.analyse(bar(100, surrogate))
    assert result["status"] == "converged"
    assert 11.5 <= result["optimum"]["design"]["a"] < 11.6
    assert result["optimum"]["deterministic"]["design"]["a"] == pytest.approx(10, rel=0.01)
    assert result["optimum"]["deterministic"]["intervals"]["eta"] < 0.2
    assert result["optimum"]["intervals"]["eta"] >= 1


def test_a_margin_that_no_interval_moves_keeps_its_sign():
    study = bar(200)
    study["optimize"]["subject_to"].append({"failure": "a <= 9", "min_eta": 1})
    result = dl.analyse(study | {"reliability": {"failure": "a >= 10"}})
    assert (result["status"], result["intervals"]["eta"]) == ("converged", -1e6)
    assert result["optimum"]["design"]["a"] == pytest.approx(9, abs=1e-3)


def test_no_reliable_design_is_said_to_be_infeasible():
    result = dl.analyse(bar(75))
    assert (result["status"], result["optimum"]["design"]["a"]) == ("infeasible", pytest.approx(14))


def test_the_example_disk_is_safe_at_every_corner_that_matters():
    path = ROOT / "config" / "examples" / "interval_disk" / "study.yaml"
    result, compiled = dl.analyse(path), load_study(path).compiled
    optimum, plain = result["optimum"], result["optimum"]["deterministic"]
    assert (result["status"], result["evaluations"]["used"] <= 80) == ("converged", True)
    assert plain["intervals"]["eta"] < 1
    assert plain["objective"] < optimum["objective"]
    # An independent search: real solves give each variable's direction, and so both corners.
    solve, middle = (
        compiled.model.solver(compiled.inputs.centre),
        compiled.inputs.nominal(optimum["design"]),
    )
    reach = {
        n: np.sqrt(3) * v.at(optimum["design"]).std for n, v in compiled.inputs.variables.items()
    }
    moved = {name: solve(middle | {name: middle[name] + step}) for name, step in reach.items()}
    centre = solve(middle)
    for margin in optimum["intervals"]["margins"]:
        output, limit = margin["failure"].split(" >= ")
        steps = {n: np.sign(moved[n][output] - centre[output]) * reach[n] for n in reach}
        corners = ({n: middle[n] + side * steps[n] for n in steps} for side in (1, -1))
        least, greatest = (float(limit) - solve(corner)[output] for corner in corners)
        assert (greatest + least) / (greatest - least) >= 0.99


@pytest.mark.parametrize(("size", "dimension"), [(7, 2), (31, 9), (600, 3)])
def test_a_uniform_design_is_more_even_than_latin_hypercubes(size, dimension):
    names = list(map(str, range(dimension)))
    others = [qmc.discrepancy(unit_design("lhs", size, names, seed)) for seed in range(20)]
    assert qmc.discrepancy(unit_design("uniform", size, names, 0)) < min(others)


def test_a_full_quadratic_has_the_textbook_statistics():
    rng = np.random.default_rng(1)
    x = rng.uniform([100, 0], [101, 1e-3], (15, 2))
    t = (x - [100, 0]) / [1, 1e-3]
    y = t[:, 0] * t[:, 1] + rng.normal(0, 0.05, 15)
    terms = np.column_stack(
        [t[:, 0] ** i * t[:, 1] ** j for i, j in itertools.product(range(3), repeat=2) if i + j < 3]
    )
    residuals = [
        terms[k] @ np.linalg.lstsq(np.delete(terms, k, 0), np.delete(y, k))[0] - y[k]
        for k in range(15)
    ]
    surface = Quadratic.fit(x, y)
    assert surface.adjusted_r2 == pytest.approx(
        1 - np.linalg.lstsq(terms, y)[1][0] / 9 / y.var(ddof=1)
    )
    assert surface.leave_one_out_error() == pytest.approx(np.sqrt(np.mean(np.square(residuals))))


def test_too_few_runs_keep_the_terms_that_matter_and_say_so():
    variables = {f"x{i}": interval(-1, 1) for i in range(9)}
    g = "20 + 3 * x0 * x5 + x2**2 + " + " + ".join(variables)
    study = limit_state(g, variables, learning={"surrogate": "quadratic"}, sampling={"size": 31})
    result = dl.analyse(study)
    assert result["surfaces"]["g"]["adjusted_r2"] == pytest.approx(1)
    assert any("31 runs are too few for all 55 terms" in warning for warning in result["warnings"])
    with pytest.raises(dl.InputError, match="9 inputs need 13 runs"):
        dl.analyse(study | {"sampling": {"size": 10}})


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (limit_state("x + y", {"x": interval(0, 1), "y": NORMAL}), "do not mix"),
        (
            limit_state("x", {"x": interval(0, 1) | {"mean": 1}}),
            "lower and upper, and nothing else",
        ),
        (
            limit_state("x", {"x": interval(0, 1)}, reliability={"mean": "g"}),
            "needs random variables",
        ),
        (bar(100) | {"variables": {"area": NORMAL, "force": 1}}, "η needs interval variables"),
        (limit_state("x1", learning={"surrogate": "quadratic"}), "interval variables only"),
    ],
)
def test_what_intervals_cannot_answer_is_refused(study, message):
    with pytest.raises(dl.InputError, match=message):
        dl.analyse(study)


def test_a_margin_that_spans_decades_has_its_optimum_and_its_sign():
    study = bar(0) | {"variables": {"y": interval("a / 2 - 1.5", "a / 2 + 1.5")}}
    study["model"] = {"kind": "expression", "outputs": {"n": "10**y"}}
    study["optimize"]["subject_to"][0]["failure"] = "n <= 1000"
    result = dl.analyse(study)
    # A hundredth more η than is asked costs 0.8 here.
    assert (result["status"], 9 < result["optimum"]["design"]["a"] < 10.2) == ("converged", True)
    assert eta(-1e5, 1e30) < 1


def test_a_plain_constraint_is_judged_in_its_own_unit():
    study = bar(1000, "quadratic") | {"design": {"a": {"lower": 5000, "upper": 12_000}}}
    study["model"]["outputs"]["m"] = "(1e4 / a)**4"
    study["optimize"] = {"maximize": "a", "subject_to": ["m >= 1.2"]}
    optimum = dl.analyse(study)["optimum"]
    assert optimum["feasible"] == (optimum["nominal"]["m"] >= 1.2)


def test_eta_heeds_every_solve_within_the_intervals():
    dip = "2 + x - 5 * exp(-(10 * (x - 0.2857))**2)"  # on a run of the uniform design
    study = limit_state(dip, {"x": interval(-1, 1)}, learning={"surrogate": "quadratic"})
    assert dl.analyse(study)["intervals"]["margins"][0]["least"] < -2.7
    holed = limit_state("2 + x + 0 * sqrt(abs(x - 0.3) - 0.2)", {"x": interval(-1, 1)})
    assert dl.analyse(holed)["status"] == "not_converged"
