"""Between tensor cycles and their uniaxial equivalents."""

import numpy as np

from disklife.arrays import Array, Values
from disklife.fatigue.alloy import Alloy
from disklife.fatigue.critical_plane import History
from disklife.fatigue.notch import Cycle
from disklife.fields.tensors import deviator, signed_von_mises, trace, von_mises


def equivalent_cycle(history: History, alloy: Alloy) -> Cycle:
    """Return von Mises's strain amplitude between the instants farthest apart.

    The mean stress is Sines's: the sum of the mean normal stresses.
    """
    stress, strain = (np.moveaxis(tensor, -1, 0) for tensor in (history.stress, history.strain))
    modulus, poisson = alloy.youngs_modulus, alloy["poisson"]
    best = np.full((3, *stress.shape[1:-1]), -1.0)
    for step in range(stress.shape[-1] - 1):
        ranges = von_mises(strain[..., step + 1 :] - strain[..., step, None])
        other = step + 1 + ranges.argmax(axis=-1)
        here, there = (
            stress[..., step],
            np.take_along_axis(stress, other[None, ..., None], -1)[..., 0],
        )
        found = [ranges.max(axis=-1), von_mises(there - here), trace(here + there) / 2]
        best = np.where(found[0] <= best[0] * (1 + 1e-9), best, found)
    distortion, stress_range, mean = best
    # Elastic strain distorts by 1 + ν, and plastic strain by 1.5.
    elastic = np.minimum(stress_range / modulus, distortion / (1 + poisson))
    strain_range = elastic + (distortion - (1 + poisson) * elastic) / 1.5
    return Cycle(strain_range / 2, mean, mean + stress_range / 2)


def proportional_history(elastic_stress: Array, cycle: Cycle, alloy: Alloy) -> History:
    """Return the tensors of `cycle`, if stress keeps the ratios of `elastic_stress` (6, ...).

    Strain is counted from the cycle's middle, by Hooke's law and Hencky's flow rule.
    """
    size = signed_von_mises(elastic_stress)
    unit = elastic_stress / np.where(size == 0, 1.0, size)
    elastic = cycle.stress_amplitude / alloy.youngs_modulus
    poisson = alloy["poisson"]
    distortion = (1 + poisson) * elastic + 1.5 * (cycle.strain_amplitude - elastic)
    swelling: Values = (1 - 2 * poisson) * elastic * trace(unit) / 3
    strain = [part * distortion + swelling * (i < 3) for i, part in enumerate(deviator(unit))]
    ends = (cycle.mean_stress - cycle.stress_amplitude, cycle.max_stress)
    stress = np.stack([stack_components([part * end for part in unit]) for end in ends], axis=-2)
    amplitude = stack_components(strain)
    return History(*np.broadcast_arrays(stress, np.stack([-amplitude, amplitude], axis=-2)))


def stack_components(components: list[Values]) -> Array:
    return np.stack(np.broadcast_arrays(*components), axis=-1)
