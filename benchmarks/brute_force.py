"""Mean life and Pf of turbine_bore at its start and optimum, against 10,240 real solves at each.

The scatter u of the life curve costs no solve, so it is integrated for each solve by quadrature.
No surrogate takes part. Solves are kept in results/benchmarks, so a second run is quick.
"""

import numpy as np
from scipy import special, stats

from common import DEFAULT_STUDY, STORE, markdown
from disklife import analyse
from disklife.store.evaluation import solve
from disklife.study.load import load_study

REPLICATES, SIZE = 10, 1024
LIMIT = 1000


def over_scatter(life, solved):
    """Return each solved disk's mean life, and its chance of a life of LIMIT or less."""
    nodes, weights = special.roots_hermitenorm(48)
    lives = np.array([life(solved | {"u": np.full(SIZE, u)}) for u in nodes])
    low, high = np.full(SIZE, -8.0), np.full(SIZE, 8.0)
    for _ in range(30):
        middle = (low + high) / 2
        fails = life(solved | {"u": middle}) <= LIMIT
        low, high = np.where(fails, middle, low), np.where(fails, high, middle)
    return weights @ lives / weights.sum(), special.ndtr(low)


def brute_force(design=None):
    """Return mean life and Pf, each with the half-width of its 95% interval."""
    compiled, results = load_study(DEFAULT_STUDY).compiled, []
    for replicate in range(REPLICATES):
        unit = stats.qmc.Sobol(compiled.space.dimension, rng=replicate).random(SIZE)
        points = compiled.space.points(special.ndtri(unit), design or compiled.inputs.start)
        solves = solve(compiled.evaluator, points, STORE)
        assert solves.ran.all()
        results.append(
            np.mean(over_scatter(compiled.outputs.exact("life"), points | solves.table), axis=1)
        )
    errors = stats.t.ppf(0.975, REPLICATES - 1) * stats.sem(results)
    return list(zip(np.mean(results, axis=0), errors, strict=True))


def rows(summary):
    for place, ours in (("start", summary), ("optimum", summary["optimum"])):
        stated = {
            "mean life": (ours["life"]["mean"], *ours["life"]["mean_interval"]),
            "Pf": (ours["reliability"]["pf"], *ours["reliability"]["interval"]),
        }
        for name, (truth, error) in zip(stated, brute_force(ours.get("design")), strict=True):
            value, low, high = stated[name]
            agree = abs(value - truth) <= np.hypot((high - low) / 2, error)
            interval = f"{value:.5g} [{low:.5g} to {high:.5g}]"
            yield [place, name, interval, f"{truth:.5g} ± {error:.2g}", "yes" if agree else "no"]


if __name__ == "__main__":
    result = analyse(DEFAULT_STUDY, store=STORE)
    header = ["design", "result", f"{result['evaluations']['used']} solves", "brute force"]
    markdown([*header, "agree"], rows(result))
