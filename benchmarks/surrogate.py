"""Prediction and a whole learning round on a large pool, beside gpytorch's own prediction.

Ten inputs, 300 training points, float64, one thread. The limit state is synthetic, with a Pf near
0.5%. gpytorch gets the same kernel and the best of several settings and chunk sizes.
"""

import subprocess
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import gpytorch
import numpy as np
import torch

from common import markdown, seconds
from disklife.reliability.learner import learn, train
from disklife.reliability.problem import Learning, stack
from disklife.reliability.state import State
from disklife.study.load import load_study
from disklife.study.task import learning_task
from disklife.surrogate.covariance import single_threaded
from disklife.surrogate.process import GaussianProcess

INPUTS, POINTS, POOL = 10, 300, 10**6
NAMES = [f"x{i}" for i in range(INPUTS)]
LIMIT_STATE = f"3 - ({'+'.join(NAMES)}) / sqrt(10) + 0.3 * sin(2 * x0) * x1 - 0.2 * x2**2"


def learnt():
    """Return the problem, its solves, and the state left by the round before the last four."""
    variables = {name: {"distribution": "normal", "mean": 0, "std": 1} for name in NAMES}
    model = {"kind": "expression", "outputs": {"g": LIMIT_STATE}}
    study = {"variables": variables, "model": model, "reliability": {"failure": "g <= 0"}}
    compiled = load_study(study).compiled
    task = learning_task(compiled)
    points = task.first_step(count=POINTS - 4).batch
    data = points | compiled.model.evaluate(points)
    step = learn(*train(task.problem, task.learning, data, State("learn")))
    return task.problem, stack([data, step.batch | compiled.model.evaluate(step.batch)]), step.state


def one_round(problem, data, state, pool):
    step = learn(*train(problem, Learning(min_pool=pool), data, state))
    assert step.state.history[-1].estimates["pf"].samples >= pool


class Peer(gpytorch.models.ExactGP):
    def __init__(self, x, y, kernel):
        noise = gpytorch.constraints.GreaterThan(1e-10)
        super().__init__(x, y, gpytorch.likelihoods.GaussianLikelihood(noise_constraint=noise))
        self.likelihood.noise, self.kernel = 1e-6, kernel

    def forward(self, x):
        return gpytorch.distributions.MultivariateNormal(0 * x[:, 0], self.kernel(x))


def peer_seconds(x, y, kernel, pool):
    kernel.lengthscale = 3.0
    x, y, pool = map(torch.from_numpy, (x, y, pool))

    def timed(fast, chunk, points):
        model = Peer(x, y, kernel).double().eval()
        with torch.no_grad(), gpytorch.settings.fast_pred_var(fast), gpytorch.settings.debug(False):
            model(points[:9]).variance  # noqa: B018 (fills its caches)
            parts = points.split(chunk)
            return seconds(lambda: [(p.mean, p.variance) for p in map(model, parts)], 1)

    settings = product((True, False), (256, 384, 512, 768, 1024, 2048))
    return timed(*min(settings, key=lambda s: timed(*s, pool[:16384])), pool)


def main():
    problem, data, state = learnt()
    if len(sys.argv) > 1:
        one_round(problem, data, state, int(sys.argv[1]))
        # getrusage would report the parent's peak.
        return print(int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10)
    x, y = np.column_stack([data[name] for name in NAMES]), np.array(data["g"])
    pool, settings = np.random.default_rng(0).standard_normal((POOL, INPUTS)), state.hyperparameters
    kernels = {
        "gaussian": gpytorch.kernels.RBFKernel(ard_num_dims=INPUTS),
        "matern52": gpytorch.kernels.MaternKernel(2.5, ard_num_dims=INPUTS),
        "matern32": gpytorch.kernels.MaternKernel(1.5, ard_num_dims=INPUTS),
    }
    rows = []
    for name in dict.fromkeys(["gaussian", "matern52", settings["g"].kernel]):
        peer = peer_seconds(x, y, kernels[name], pool)
        own = replace(settings["g"], kernel=name)
        process = GaussianProcess(x, y, own, np.zeros(INPUTS, bool), torch.device("cpu"))
        jobs = {f"mean and variance, {name}": lambda p=process: p.predict(pool)}
        if name == settings["g"].kernel:
            jobs[f"a whole round, {name}"] = lambda: one_round(problem, data, state, POOL)
        for label, job in jobs.items():
            ours = seconds(job, 2)
            rows.append([label, f"{ours:.2f}", f"{peer:.2f}", f"{peer / ours:.1f}"])
    markdown(["a million points", "ours, s", "gpytorch's prediction, s", "ratio"], rows)
    peak = subprocess.check_output([sys.executable, __file__, str(10 * POOL)], text=True)
    return print(f"\nPeak memory of a round on ten million points: {peak.strip()} MB")


if __name__ == "__main__":
    with single_threaded():
        main()
