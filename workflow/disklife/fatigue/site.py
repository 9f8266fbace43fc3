"""The life of one site: its loading, over a mission, by a law."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from disklife.arrays import Array, Values
from disklife.fatigue.alloy import Alloy
from disklife.fatigue.counting import Cycles
from disklife.fatigue.critical_plane import History
from disklife.fatigue.damage import corten_dolan, miner
from disklife.fatigue.equivalent import equivalent_cycle, proportional_history
from disklife.fatigue.laws.law import Law
from disklife.fatigue.notch import Cycle, elastic_cycle, neuber_cycle
from disklife.fatigue.strain_life import FAILS_AT_ONCE
from disklife.fields.tensors import signed_von_mises, trace

START_STOP = Cycles(np.zeros(1), np.ones(1), np.ones(1))


@dataclass(frozen=True)
class Elastic:
    """The elastic stress tensor (6, ...) at a load factor of 1, in MPa.

    `cycles` holds the load factors of a mission. With `neuber`, yielding is allowed for.
    """

    stress: Array
    cycles: Cycles = START_STOP
    neuber: bool = True
    least_factor: Values | None = None  # replaces the low end of a single cycle


Loading: TypeAlias = Elastic | Cycle | History


@dataclass(frozen=True)
class Vibration:
    """`count` cycles in each mission, of this stress amplitude (MPa), at the greatest load."""

    stress_amplitude: Values
    count: Values


@dataclass(frozen=True)
class SiteLife:
    """`major` is the mission's largest cycle, and `major_life` its own life in cycles."""

    missions: Array
    major: Cycle = field(repr=False)
    major_life: Array = field(repr=False)


def site_life(
    loading: Loading,
    law: Law,
    alloy: Alloy,
    vibration: Vibration | None = None,
    corten_dolan_exponent: Values | None = None,
) -> SiteLife:
    """Sum the damage by Miner's rule, or by Corten and Dolan's if its exponent is given."""
    levels = list(_levels(loading, law, alloy))
    major, major_life, _ = levels[-1]
    if vibration:
        amplitude, mean = np.abs(vibration.stress_amplitude), major.max_stress
        cycle = Cycle(amplitude / alloy.youngs_modulus, mean, mean + amplitude)
        levels.append((cycle, law.uniaxial(cycle, alloy), np.maximum(vibration.count, 0)))
    cycles, lives, counts = zip(*levels, strict=True)
    if corten_dolan_exponent is None:
        missions = miner(lives, counts)
    else:
        shortest = np.min(np.broadcast_arrays(*lives), axis=0)
        stresses = [cycle.stress_amplitude for cycle in cycles]
        missions = corten_dolan(shortest, stresses, counts, corten_dolan_exponent)
    at_once = np.minimum(missions, FAILS_AT_ONCE)
    return SiteLife(np.where(major_life <= FAILS_AT_ONCE, at_once, missions), major, major_life)


def _levels(loading: Loading, law: Law, alloy: Alloy) -> Iterator[tuple[Cycle, Array, Values]]:
    """Yield each cycle with its life and count, the largest last."""
    if isinstance(loading, Cycle):
        yield loading, law.uniaxial(loading, alloy), 1.0
    elif isinstance(loading, History):
        yield equivalent_cycle(loading, alloy), law.multiaxial(loading, alloy), 1.0
    else:
        stress, counted = signed_von_mises(loading.stress), loading.cycles
        lows = list(counted.low) if loading.least_factor is None else [loading.least_factor]
        envelope = stress * lows[-1], stress * counted.high[-1]
        for low, high, count in zip(lows, counted.high, counted.count, strict=True):
            if loading.neuber:
                within = envelope if len(lows) > 1 else None
                cycle = neuber_cycle(stress * low, stress * high, alloy.cyclic, within)
            else:
                cycle = elastic_cycle(stress * low, stress * high, alloy.youngs_modulus)
            if law.planar and loading.stress[1:].any():
                history = proportional_history(loading.stress, cycle, alloy)
                yield cycle, law.multiaxial(history, alloy), count
            else:
                # Sines's mean stress, as for a tensor history.
                mean = cycle.mean_stress * trace(loading.stress) / np.where(stress, stress, 1.0)
                cycle = Cycle(cycle.strain_amplitude, mean, mean + cycle.stress_amplitude)
                yield cycle, law.uniaxial(cycle, alloy), count
