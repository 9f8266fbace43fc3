"""A study's life and Pf at its start and optimum, against 5120 real solves at each.

    python benchmarks/brute_force.py STUDY SUMMARY.json [VARIABLE ...]

Every solve is judged over its whole surface, at each of a grid of the curve's scatter, which is
then integrated. No surrogate and no choice of hot spots takes part. The VARIABLEs are drawn with
twice their spread and weighted back, for a Pf that comes from their tails.
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy import interpolate, optimize, special, stats

from common import markdown
from disklife.study.load import load_study

REPLICATES, SIZE = 10, 512
SCATTER, FINE = np.linspace(-6, 6, 49), np.linspace(-6, 6, 6001)
WEIGHTS = stats.norm.pdf(FINE) / stats.norm.pdf(FINE).sum()


def log_lives(compiled, design, widened, replicate):
    """Return ln life (disks, FINE) of one scrambled Sobol sample of real solves, and weights."""
    solve = compiled.model.field_solver(compiled.inputs.centre)
    (reader,) = compiled.evaluator.field_lives
    unit = stats.qmc.Sobol(compiled.space.dimension, rng=replicate).random(SIZE)
    spread = np.array([2 if name in widened else 1 for name in compiled.space.variables])
    u = special.ndtri(unit) * spread
    weights = (stats.norm.pdf(u) / stats.norm.pdf(u, scale=spread)).prod(axis=1)
    points, lives = compiled.space.points(u, design), []
    for row in range(SIZE):
        point = compiled.inputs.constants | {name: v[row] for name, v in points.items()}
        columns = point | {compiled.life.scatter: SCATTER[:, None]}
        sites = reader.minima(solve(point).field, columns, len(SCATTER))
        lives.append(np.min([minima.log_life.min(axis=1) for *_, minima in sites], axis=0))
    return interpolate.PchipInterpolator(SCATTER, lives, axis=1)(FINE), weights / weights.sum()


def statistics(logs, weights, limit):
    def failed_by(log_life):
        return weights @ (logs <= log_life) @ WEIGHTS

    median = optimize.brentq(lambda x: failed_by(x) - 0.5, 0, 70, xtol=1e-6)
    return failed_by(np.log(limit)), np.exp(median), weights @ np.exp(logs) @ WEIGHTS


def rows(compiled, summary, widened):
    limit = float(compiled.study.reliability.failure.removeprefix("life <="))
    for place, ours in (("optimum", summary["optimum"]), ("start", summary)):
        design, life = ours.get("design", compiled.inputs.start), ours["life"]
        found = [
            statistics(*log_lives(compiled, design, widened, i), limit) for i in range(REPLICATES)
        ]
        errors = stats.t.ppf(0.975, REPLICATES - 1) * stats.sem(found)
        stated = {
            "Pf": (ours["reliability"]["pf"], *ours["reliability"]["interval"]),
            "median": (life["median"], *life["median_interval"]),
            "mean": (life["mean"], *life["mean_interval"]),
        }
        for name, truth, error in zip(stated, np.mean(found, axis=0), errors, strict=True):
            value, low, high = stated[name]
            holds = "yes" if low <= truth <= high else "no"
            interval = f"{value:.5g} [{low:.5g} to {high:.5g}]"
            yield [place, name, interval, f"{truth:.5g} ± {error:.2g}", holds]


if __name__ == "__main__":
    result = json.loads(Path(sys.argv[2]).read_bytes())
    header = ["design", "result", f"{result['evaluations']['used']} solves", "brute force"]
    markdown(
        [*header, "within ours"], rows(load_study(Path(sys.argv[1])).compiled, result, sys.argv[3:])
    )
