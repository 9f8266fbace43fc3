"""Start-stop cycles with Chaboche's hardening, repeated until the loop is stable.

Speed squared and thermal strain rise and fall together, at the properties of the hot disk.
Plastic strain acts as a load on the elastic stiffness, so nothing is factorised again.
"""

from typing import TypeAlias

import numpy as np
from scipy import sparse

from disklife.arrays import Array
from disklife.errors import SolveError
from disklife.fields.tensors import components, von_mises
from disklife.structure.sector.hardening import IDENTITY, Hardening, Memory, Points
from disklife.structure.sector.linear import Operator
from disklife.structure.sector.statics import Statics

# Load factors, each with its displacement. A cycle ends with full load and then rest.
LoadPath: TypeAlias = list[tuple[float, Array]]

MAX_CYCLES = 100
_STEPS = 2
_MAX_ITERATIONS, _REMEMBERED = 200, 15
_TOLERANCE = 1e-6
# The loop is stable when no stress at its end moves by more than this share of the yield strength.
_STABLE = 5e-3


class Cycling:
    """One sample's plastic analysis. `inverse` is close to that of the stiffness in `basis`."""

    def __init__(
        self,
        statics: Statics,
        basis: sparse.csr_array,
        inverse: Operator,
        load: Array,
        hardening: Hardening,
    ) -> None:
        self.statics, self.basis, self.inverse, self.load = statics, basis, inverse, load
        self.points = Points(statics.shear, statics.lame, hardening)
        self._thermal = statics.thermal_strain[:, None, None] * IDENTITY
        self._limit = _STABLE * hardening.yield_strength

    def run(self, elastic: Array) -> LoadPath:
        """Return every step up to the end of the stable cycle, given the `elastic` solution."""
        self.memory, self.path = Memory.virgin(len(self._thermal)), [(0.0, 0 * elastic)]
        per_load, strain, residual = self._strain(1.0, elastic), 0 * self._thermal, None
        for _ in range(MAX_CYCLES):
            strain = self._ramp(1.0, elastic, strain, per_load)
            loaded = self.memory
            strain = self._ramp(-1.0, elastic, strain, per_load)
            if self.memory is loaded:
                return self.path  # it has shaken down
            before, residual = residual, self.points.stress(strain - self.memory.plastic)
            if (
                before is not None
                and (von_mises(components(residual - before)) < self._limit).all()
            ):
                return self.path
        raise SolveError(f"the loop is not stable after {MAX_CYCLES} cycles: the disk ratchets.")

    def _ramp(self, change: float, elastic: Array, strain: Array, per_load: Array) -> Array:
        """Change the load factor, in steps from where yielding starts. Return the last strain."""
        start, displacement = self.path[-1]

        def utilisation(share: float) -> float:
            return float(
                self.points.utilisation(strain + share * change * per_load, self.memory).max()
            )

        if (most := utilisation(1.0)) <= 1 + 1e-9:
            self.path.append((start + change, displacement + change * elastic))
            return np.asarray(strain + change * per_load)
        # The first ramp starts from the yield surface's centre, the others from its far side.
        onset = 1 / most if len(self.path) == 1 else 2 / (most + 1)
        for factor in start + change * np.linspace(onset, 1, _STEPS + 1)[1:]:
            guess = self.path[-1][1] + (factor - self.path[-1][0]) * elastic
            displacement, strain, self.memory = self._equilibrium(factor, guess)
            self.path.append((round(float(factor), 12), displacement))
        return strain

    def _equilibrium(self, factor: float, displacement: Array) -> tuple[Array, Array, Memory]:
        """Iterate on the elastic stiffness, with Anderson's (1965) acceleration."""
        trials, steps = list[Array](), list[tuple[Array, Array]]()
        scale = self.inverse(self.load @ self.basis) @ (self.load @ self.basis)
        for _ in range(_MAX_ITERATIONS):
            strain = self._strain(factor, displacement)
            memory = self.points.strained(strain, self.memory)
            plastic = np.ascontiguousarray(memory.plastic.T)
            relief = self.statics.quadrature.divergence(self.statics.stress(plastic))
            residual = (factor * self.load + relief - self.statics.apply(displacement)) @ self.basis
            step = self.inverse(residual)
            if step @ residual <= _TOLERANCE**2 * scale:
                return displacement, strain, memory
            if np.abs(strain).max() > 0.5:
                break
            trials = [*trials[-_REMEMBERED:], displacement + self.basis @ step]
            steps = [*steps[-_REMEMBERED:], (step, residual)]
            moves, forces = (np.array(part) for part in zip(*steps, strict=True))
            # The mixture of the latest trials whose residual has the least energy.
            energy = moves @ forces.T
            size = np.sqrt(energy.diagonal())
            weights = np.linalg.lstsq(energy / size / size[:, None], 1 / size, 1e-12)[0] / size
            displacement = weights @ np.array(trials) / weights.sum()
        raise SolveError(
            "the plastic solve diverges: the load may be beyond what the disk can bear."
        )

    def _strain(self, factor: float, displacement: Array) -> Array:
        gradient = self.statics.quadrature.gradient(displacement)
        return np.asarray((gradient + gradient.swapaxes(0, 1)).T / 2 - factor * self._thermal)
