"""Probes for failure regions that the surrogate has no reason to suspect.

A region beyond a plane at distance β from the origin has probability Φ(−β), and shows itself
only to a solve beyond that plane. So before an estimate is trusted, the directions in which no
solve has gone far enough get one.
"""

import numpy as np
from scipy.special import ndtri

from disklife.arrays import Array
from disklife.probability.sampling import stream
from disklife.probability.space import Design
from disklife.reliability.emulator import Emulator
from disklife.reliability.importance import FLOOR
from disklife.reliability.problem import Table
from disklife.reliability.target import Target

MAX_PROBES = 12
# A region under this share of the estimate is not worth a solve.
_NEGLIGIBLE = 0.05
_OVERSHOOT = 1.0
_SPARE = 64


def probes(emulator: Emulator, target: Target, design: Design, count: int) -> Table:
    """Return up to `count` points in the directions that have been seen least."""
    space = emulator.problem.space
    seen = space.only(emulator.problem.inputs)
    if not seen.dimension or target.centre is None:
        return {}
    beta = float(-ndtri(max(_NEGLIGIBLE * target.reference_pf, FLOOR)))
    columns = [list(space.variables).index(name) for name in seen.variables]
    directions = _directions(target.centre[columns], emulator.learning.seed)
    reach = (directions @ seen.scores(emulator.data, design).T).max(axis=1)
    # Modes of failure mostly hang on one variable, so the random directions come last.
    delay = np.where(np.arange(len(reach)) > len(reach) - _SPARE - 1, 2 * beta, 0.0)
    picks: list[Array] = []
    while len(picks) < count and (unseen := reach < beta).any():
        direction = directions[np.where(unseen, reach + delay, np.inf).argmin()]
        picks.append((beta + _OVERSHOOT) * direction)
        reach = np.maximum(reach, directions @ picks[-1])
    u = np.reshape(picks, (-1, seen.dimension))
    return space.points(np.zeros((len(u), space.dimension)), design) | seen.points(u, design)


def _directions(centre: Array, seed: int) -> Array:
    """Return the mirror of the known failure point, the axes, and random directions."""
    axes = np.eye(len(centre))
    spare = stream(seed, "directions").standard_normal((_SPARE, len(centre)))
    directions = np.vstack([-centre, axes, -axes, spare])
    lengths = np.linalg.norm(directions, axis=1)
    return np.asarray(directions[lengths > 0] / lengths[lengths > 0, None])
