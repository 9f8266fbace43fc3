"""The solves that each learning target needs for the bore of turbine_bore, at one tolerance.

Errors are taken against 10,240 real solves, with the curve's scatter integrated by quadrature.
"""

import argparse
import time

import numpy as np
from ruamel.yaml import YAML
from scipy import special, stats

from common import DEFAULT_STUDY, STORE, markdown
from disklife import analyse
from disklife.store.evaluation import solve
from disklife.study.load import load_study

CAP, LIMIT = 500, 1000
REPLICATES, SIZE = 10, 1024


def bore_study():
    study = YAML(typ="safe").load(DEFAULT_STUDY)
    del study["optimize"], study["safe_life"], study["report"]
    study["life"]["sites"] = ["bore"]
    return study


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


def true_mean_and_pf():
    compiled, results = load_study(bore_study()).compiled, []
    for replicate in range(REPLICATES):
        unit = stats.qmc.Sobol(compiled.space.dimension, rng=replicate).random(SIZE)
        points = compiled.space.points(special.ndtri(unit), compiled.inputs.start)
        solves = solve(compiled.evaluator, points, STORE)
        assert solves.ran.all()
        life = compiled.outputs.exact("life")
        results.append(np.mean(over_scatter(life, points | solves.table), axis=1))
    return np.mean(results, axis=0)


def row(target, seed, mean, pf):
    learning = {"batch": 8, "target": target, "max_evaluations": CAP}
    started = time.process_time()
    summary = analyse(bore_study() | {"seed": seed, "learning": learning}, store=STORE)
    errors = summary["life"]["mean"] / mean - 1, summary["reliability"]["pf"] / pf - 1
    cells = [target, seed, summary["evaluations"]["used"], summary["status"]]
    return [*cells, *(f"{error:+.1%}" for error in errors), f"{time.process_time() - started:.0f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(1, parser.parse_args().seeds + 1)
    mean, pf = true_mean_and_pf()
    markdown(
        ["target", "seed", "solves", "status", "error of mean life", "error of Pf", "CPU s"],
        (row(t, seed, mean, pf) for t in ("response", "log_life", "life") for seed in seeds),
    )
