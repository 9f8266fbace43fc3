"""How often the default 95% bound on the 99.9% survival life lies below the true one.

    python benchmarks/curve_coverage.py [DATA SETS PER CASE] [TRUTH ...]

The tests are synthetic: equal groups at five strain levels, lognormal about a known curve.
"""

import sys
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from disklife.errors import InputError
from disklife.fitting.curve_bound import cycles_at, lower_bound
from disklife.fitting.curve_fit import fit_strain_life
from disklife.materials.curves import Specimens

CONFIDENCE, SURVIVAL = 0.95, 0.999


@dataclass(frozen=True)
class Truth:
    """σf′/E, b, εf′ and c; the strain range; the sd of lg N at its low and its high end."""

    constants: tuple[float, float, float, float]
    strains: tuple[float, float]
    scatter: tuple[float, float]
    # Tests with run-outs stop at the median life of this level, counted from the lowest strain.
    stop_level: int = 0

    def parts(self, y):
        elastic, b, plastic, c = self.constants
        return elastic * 10 ** (b * y), plastic * 10 ** (c * y)

    def levels(self):
        """Return the five strains, with the median and the sd of lg 2N at each."""
        strain = np.geomspace(*self.strains, 5)
        y = np.array([brentq(lambda y, e=e: sum(self.parts(y)) - e, 0, 12) for e in strain])
        return strain, y, np.interp(y, y[[-1, 0]], self.scatter[::-1])


TRUTHS = {
    "growing": Truth((0.0075, -0.08, 0.5, -0.7), (0.0035, 0.012), (0.25, 0.10)),
    "constant": Truth((0.0075, -0.08, 0.5, -0.7), (0.0035, 0.012), (0.15, 0.15)),
    # The median curve and the plastic line's scatter that Gao and Bai give for GH4133.
    "gh4133": Truth((0.02346, -0.1817, 198.54, -1.4114), (0.0042, 0.007), (0.128, 0.092)),
    # A harsher case: all of the lowest level and half of the next run out.
    "cut_short": Truth((0.0075, -0.08, 0.5, -0.7), (0.0035, 0.012), (0.25, 0.10), 1),
}


def coverage(truth, split, tests, runouts, data_sets, seed):
    """Return the share covered at low, middle and high strain, and the number of refused fits."""
    strain, median, sd = truth.levels()
    level = np.arange(tests) % 5
    parts = truth.parts(median[level]) if split else ()
    true_life = 10 ** (median - ndtri(SURVIVAL) * sd)[::2] / 2
    stop = median[truth.stop_level] if runouts else np.inf
    rng, covered = np.random.default_rng(seed), []
    for y in rng.normal(median[level], sd[level], (data_sets, tests)):
        specimens = Specimens.of(strain[level], 10 ** np.minimum(y, stop) / 2, y > stop, *parts)
        try:
            curve = fit_strain_life(specimens).curve
        except InputError:
            continue
        bound = lower_bound(curve, CONFIDENCE, SURVIVAL, strain[::2])
        covered.append(cycles_at(bound, strain[::2]) <= true_life)
    return np.mean(covered, axis=0), data_sets - len(covered)


def main(data_sets="1000", *names):
    print("| Truth | Strain given | Tests | Run-outs | Low | Middle | High | Refused |")
    print("|---" * 8 + "|")
    cases = product(names or TRUTHS, (True, False), (20, 200), (False, True))
    for seed, (name, split, tests, runouts) in enumerate(cases, 100):
        if TRUTHS[name].stop_level and not runouts:
            continue
        shares, refused = coverage(TRUTHS[name], split, tests, runouts, int(data_sets), seed)
        cells = [name, "parts" if split else "total", tests, "yes" if runouts else "no"]
        cells += [*(f"{100 * share:.1f}" for share in shares), refused]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
