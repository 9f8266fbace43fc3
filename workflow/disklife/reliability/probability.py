"""The failure probability on the surrogates, with an interval that holds their error."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtrit

from disklife.arrays import Array
from disklife.probability.sampling import normal_pool, stream
from disklife.reliability.acquisition import Candidates, least_u, misclassification
from disklife.reliability.emulator import Spread
from disklife.reliability.estimate import Estimate
from disklife.reliability.importance import FLOOR, Mixture
from disklife.reliability.pool import KEPT, MAX_POOL, LimitState, Tally, doubt, tally
from disklife.reliability.problem import rows
from disklife.reliability.target import SAMPLING_SHARE, Target

_PATHS = 400
_PATH_SCALES = np.sqrt(6 / chdtri(6, (np.arange(_PATHS) + 0.5) / _PATHS))
_OUT_OF_REACH = 25.0
_FEWEST = 512
_LARGEST_PLAIN_POOL = 2**22
# Errors of opposite sign cancel in Pf, but only so far may the stopping rule count on that:
# the probability expected to be misclassified stays under this many tolerances.
_CANCELLATION = 2.0


@dataclass(frozen=True)
class Accuracy:
    """Pf is wanted to `tolerance`, and twice as well at a `limit`, where it sets the design.

    With `side_only`, it is enough to know on which side of the limit Pf lies.
    """

    tolerance: float
    limit: float | None = None
    side_only: bool = False

    def allowed_error(self, pf: float) -> float:
        allowed = max(self.tolerance * pf, FLOOR - pf)
        if self.limit is None:
            return allowed
        clearance = min(abs(pf - self.limit) / 2, max(pf, self.limit) / 4)
        return max(
            allowed / 2, clearance if self.side_only else min(clearance, allowed), FLOOR - pf
        )


def failure_target(limit_state: LimitState, accuracy: Accuracy) -> Target:
    by_min_u = limit_state.emulator.learning.stop == "min_u"
    pool = _plain_pool(limit_state) if by_min_u else _filled_pool(limit_state, accuracy)
    sampling = _sampling_error(pool)
    pf, wrong, wavering, unknown_safe, unknown_failing = pool.means
    pf = min(pf, 1.0)
    allowed = accuracy.allowed_error(pf)
    # Only an estimate that might pass needs the larger sample, with its smaller noise.
    promising = wrong < _CANCELLATION * allowed
    count = (
        int(np.clip((wavering / (0.15 * allowed)) ** 2, _FEWEST, KEPT)) if promising else _FEWEST
    )
    u, weights = pool.doubtful.take(count)
    low, high = _surrogate_error(limit_state, u, weights / pool.doubted)
    # The process is never exactly right, so part of the doubt is taken not to cancel.
    surrogate = np.maximum([-low, high], wrong / _CANCELLATION)
    below, above = np.hypot(surrogate, sampling).tolist()
    if not limit_state.emulator.final:
        sampling = min(sampling, SAMPLING_SHARE * allowed)
    shortfall = float(np.hypot(surrogate.max(), sampling)) / allowed
    stuck = sampling > allowed and wrong < sampling
    if by_min_u:
        least = _least_u(limit_state, pool)
        stuck = least > 2 and not _resolves(pool)
        shortfall = 2.0 if stuck else 2 / max(least, 1e-9)
    interval = (
        max(pf - below - unknown_failing, 0.0) if pf >= FLOOR else 0.0,
        min(max(pf + above + unknown_safe, FLOOR), 1.0),
    )
    blurred = np.hypot(np.add(surrogate, (unknown_failing, unknown_safe)), sampling).max() > allowed
    by_failures = pool.unknown.take(256)[0] if blurred else u[:0]
    return Target(
        Estimate(pf, interval, pool.size),
        shortfall,
        _candidates(limit_state, *pool.doubtful.take(_FEWEST)),
        limit_state.points(by_failures[np.argsort((by_failures**2).sum(axis=1))]),
        pool.failing.take(128)[1] @ pool.failing.take(128)[0],
        limit_state.points(pool.failing.take(128)[0]),
        reference_pf=max(interval[1], accuracy.limit or 0.0),
        stuck=stuck,
    )


def _filled_pool(limit_state: LimitState, accuracy: Accuracy) -> Tally:
    """Grow an importance-sampling pool until its error is small beside the others."""
    emulator, key = limit_state.emulator, (limit_state.failure, *limit_state.design.values())
    mixture, so_far = emulator.pools.get(key) or (limit_state.mixture(), None)
    pool = tally(limit_state, mixture, emulator.learning.min_pool, so_far)
    share = SAMPLING_SHARE if emulator.final else 2.5
    while pool.size < MAX_POOL:
        pf, wrong, *_ = pool.means
        if _sampling_error(pool) <= share * max(accuracy.allowed_error(pf), wrong):
            break
        pool = tally(limit_state, mixture, 2 * pool.size, pool)
    emulator.pools[key] = mixture, pool
    return pool


def _sampling_error(pool: Tally) -> float:
    """Return it at 99%, as a pool that stops when its error looks small has more than that."""
    chunks = pool.sums[:, 0]
    return float(stdtrit(len(chunks) - 1, 0.995) * chunks.std(ddof=1) / np.sqrt(len(chunks)))


def _plain_pool(limit_state: LimitState) -> Tally:
    """Return the pool of AK-MCS: the same plain sample in every round, grown once all U > 2."""
    mixture = Mixture.shifted(np.zeros((1, limit_state.emulator.problem.space.dimension)))
    pool = tally(limit_state, mixture, limit_state.emulator.learning.min_pool)
    while (
        not _resolves(pool) and _least_u(limit_state, pool) > 2 and pool.size < _LARGEST_PLAIN_POOL
    ):
        pool = tally(limit_state, mixture, 2 * pool.size, pool)
    return pool


def _least_u(limit_state: LimitState, pool: Tally) -> float:
    points = limit_state.points(pool.doubtful.u)
    z = limit_state.z(points)[limit_state.emulator.is_new(points)]
    return float(np.abs(z).min(initial=np.inf))


def _resolves(pool: Tally) -> bool:
    pf = float(pool.sums[:, 0].mean())
    return 1 - pf < 0.05**2 * pf * pool.size


def _surrogate_error(limit_state: LimitState, u: Array, mass: Array) -> tuple[float, float]:
    """Return the 2.5% and 97.5% points of the change in Pf over paths of the posterior."""
    if not len(u):
        return 0.0, 0.0
    emulator, failure = limit_state.emulator, limit_state.failure
    points = limit_state.points(u)
    spreads, x = limit_state.spreads(points), emulator.features(points)
    margins = [np.repeat(spread.value[:, None], _PATHS, axis=1) for spread in spreads]
    for row, name in enumerate(emulator.uncertain(failure.responses)):
        # No path of a margin that is so far from zero changes its sign.
        if not any((s.effects[row] * (np.abs(s.z) < _OUT_OF_REACH)).any() for s in spreads):
            continue
        noise = stream(emulator.learning.seed, "paths", name).standard_normal((len(u), _PATHS))
        # The size of the errors is itself uncertain, which makes each path Student's t.
        errors = emulator.processes[name].paths(x, noise) * _PATH_SCALES
        for margin, spread in zip(margins, spreads, strict=True):
            margin += spread.effects[row, :, None] * errors
    failing_now = mass @ (failure.combine([spread.value for spread in spreads]) <= 0)
    low, high = np.quantile(mass @ (failure.combine(margins) <= 0) - failing_now, [0.025, 0.975])
    return float(low), float(high)


def _candidates(limit_state: LimitState, u: Array, mass: Array) -> Candidates:
    emulator, failure = limit_state.emulator, limit_state.failure
    new = emulator.is_new(limit_state.points(u))
    u, mass = u[new], mass[new]
    if not len(u):
        rng = stream(emulator.learning.seed, "anywhere")
        points = limit_state.points(normal_pool(_FEWEST, u.shape[1], rng))
        return Candidates(rows(points, ~emulator.unknown(points)), (), None)
    points = limit_state.points(u)
    spreads = limit_state.spreads(points)
    scores = np.array([spread.z for spread in spreads])
    z = failure.combine(scores)
    governing, column = (scores == z).argmax(axis=0), np.arange(len(u))
    margin = Spread(
        np.array([spread.value for spread in spreads])[governing, column],
        np.array([spread.effects for spread in spreads])[governing, :, column].T,
    )
    if emulator.learning.failure_rule == "u":
        return Candidates(points, failure.responses, least_u(margin))
    return Candidates(points, failure.responses, misclassification(margin, mass * doubt(z)))
