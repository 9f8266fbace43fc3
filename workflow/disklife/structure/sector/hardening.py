"""Points of a material with Chaboche's kinematic hardening. Tensors are (points, 3, 3)."""

from dataclasses import dataclass

import numpy as np

from disklife.arrays import Array
from disklife.errors import SolveError
from disklife.fields.tensors import components, deviator, dot, matrices, von_mises

IDENTITY = np.eye(3)


@dataclass(frozen=True)
class Hardening:
    """dαi = ⅔·Ci·dεp − γi·αi·dp. `limits` are Ci/γi (points, terms) and `rates` the γi."""

    yield_strength: Array
    limits: Array
    rates: Array


@dataclass(frozen=True)
class Memory:
    """The plastic strain, and the back stresses (points, terms, 3, 3)."""

    plastic: Array
    back: Array

    @classmethod
    def virgin(cls, points: int, terms: int = 3) -> "Memory":
        return cls(np.zeros((points, 3, 3)), np.zeros((points, terms, 3, 3)))


@dataclass(frozen=True)
class Points:
    """Lamé's constants at each point, and its hardening unless it is elastic."""

    shear: Array
    lame: Array
    hardening: Hardening | None = None

    def stress(self, elastic_strain: Array) -> Array:
        swelling = (self.lame * np.einsum("pii->p", elastic_strain))[:, None, None] * IDENTITY
        return np.asarray(2 * self.shear[:, None, None] * elastic_strain + swelling)

    def utilisation(self, strain: Array, memory: Memory) -> Array:
        """Return the distance from the yield surface's centre over its radius, if none yielded."""
        assert self.hardening is not None
        trial = 2 * self.shear[:, None, None] * (strain - memory.plastic)
        return np.asarray(
            von_mises(components(trial - memory.back.sum(1))) / self.hardening.yield_strength
        )

    def strained(self, strain: Array, memory: Memory) -> Memory:
        """Return the memory after a step to `strain`; the same object if nothing yields.

        The back stresses are integrated exactly for a fixed direction of flow, so a proportional
        step may be of any size.
        """
        if not self.hardening or not (at := self.utilisation(strain, memory) > 1 + 1e-9).any():
            return memory
        shear, back, rates = self.shear[at], memory.back[at], self.hardening.rates
        strength, limits = self.hardening.yield_strength[at], self.hardening.limits[at]
        trial = (
            2
            * shear[:, None, None]
            * matrices(deviator(components(strain[at] - memory.plastic[at])))
        )
        flow = np.zeros(len(shear))
        for _ in range(50):
            kept = np.exp(-rates * flow[:, None])
            relative = trial - np.einsum("pk,pkij->pij", kept, back)
            size = von_mises(components(relative))
            direction = relative / size[:, None, None]
            excess = size - 3 * shear * flow - (limits * (1 - kept)).sum(1) - strength
            if (np.abs(excess) < 1e-11 * size).all():
                break
            aligned = 1.5 * dot(components(direction[:, None]), components(back))
            slope = (kept * rates * (limits - aligned)).sum(1)
            flow = flow + excess / (3 * shear + slope)
        else:
            raise SolveError("the plastic strain does not converge. Check the cyclic curve.")
        after = Memory(memory.plastic.copy(), memory.back.copy())
        after.plastic[at] += 1.5 * flow[:, None, None] * direction
        gained = (limits * (1 - kept))[..., None, None] * direction[:, None]
        after.back[at] = kept[..., None, None] * back + gained
        return after
