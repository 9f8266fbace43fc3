"""The speed of `fit_lives`, and how often its tests reject and its bounds hold when a fit is true.

python benchmarks/life_fits.py [SAMPLES PER CASE]
"""

import sys
import time

import numpy as np

from disklife.fitting.life_distributions import Lognormal, Weibull
from disklife.fitting.life_fit import fit_lives

TRUTHS = {"weibull3": Weibull(2.0, 1000, 500), "lognormal": Lognormal(7.0, 0.4)}


def main(samples="200"):
    rng = np.random.default_rng(1)
    for n in (1000, 10_000, 20_000):
        lives, start = TRUTHS["lognormal"].quantile(rng.random(n)), time.process_time()
        fit_lives(lives, seed=1)
        print(f"{n} lives: {time.process_time() - start:.2f} s of CPU")
    print("| Truth | Lives | Fitted | Rejected, % | Own bound holds, % | Quoted bound holds, % |")
    print("|---" * 6 + "|")
    for name, n in (("weibull3", 30), ("weibull3", 1000), ("lognormal", 30)):
        truth, rows = TRUTHS[name], []
        for seed in range(int(samples)):
            result = fit_lives(truth.quantile(rng.random(n)), seed=seed)
            fit, quoted, life = result.fits[name], result.b0_1, truth.quantile(1e-3)
            if fit.b0_1_lower:
                rows.append(
                    [fit.rejected, fit.b0_1_lower <= life, not quoted or quoted.lower <= life]
                )
        shares = " | ".join(f"{100 * share:.1f}" for share in np.mean(rows, axis=0))
        print(f"| {name} | {n} | {len(rows)} | {shares} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
