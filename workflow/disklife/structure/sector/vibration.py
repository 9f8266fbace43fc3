"""Modes of blade and disk with nodal diameters, and their damped response to a travelling force.

Prestress and spin softening are included; Coriolis forces are not.
"""

from dataclasses import dataclass

import ngsolve as ng
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from disklife.arrays import Array
from disklife.errors import SolveError
from disklife.fields.tensors import components, deviator, dot
from disklife.structure.sector.linear import Operator, as_sparse, factorise, reduced
from disklife.structure.sector.solid import values
from disklife.structure.sector.statics import Statics

_MOST_MODES = 40


def nodal_diameters(order: int, blades: int) -> int:
    """Return the nodal diameters that an engine `order` excites."""
    return min(order % blades, -order % blades)


def matrices(
    statics: Statics, displacement: Array, speed: float
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return stiffness and mass, about the static `displacement` at `speed` in rad/s."""
    solid, at_nodes = statics.quadrature.solid, statics.at_nodes
    state = ng.GridFunction(solid.vectors)
    values(state)[:] = displacement
    swelling = solid.field(at_nodes.thermal_strain) * ng.Id(3)
    prestress = statics.stress_function(ng.grad(state) - swelling)
    u, v = solid.scalars.TnT()
    work = ((prestress * ng.grad(u)) * ng.grad(v)).Compile()
    stiffening = as_sparse(ng.BilinearForm(work * statics.quadrature.dx))
    mass = as_sparse(ng.BilinearForm(solid.field(at_nodes.density) * u * v * ng.dx))
    softened = stiffening - speed**2 * mass
    extra = sparse.block_diag([softened, softened, stiffening], format="csr")
    return statics.matrix() + extra, sparse.block_diag([mass] * 3, format="csr")


@dataclass(frozen=True)
class Modes:
    """`shapes` (unknowns, modes) have unit modal mass; `squares` are ω² in (rad/s)²."""

    basis: sparse.csr_array
    flexibility: Operator
    squares: Array
    shapes: Array

    @classmethod
    def of(
        cls,
        stiffness: sparse.csr_array,
        mass: sparse.csr_array,
        basis: sparse.csr_array,
        count: int,
        reach: float = 0.0,
    ) -> "Modes":
        """Return the lowest `count` modes, and more until one lies beyond `reach` in rad/s."""
        stiffness, mass = reduced(stiffness, basis), reduced(mass, basis)
        flexibility = factorise(stiffness)
        inverse = LinearOperator(stiffness.shape, flexibility, dtype=float)
        start = np.cos(np.arange(mass.shape[0]) ** 2.0)  # any fixed vector without a pattern
        while count <= _MOST_MODES:
            try:
                squares, shapes = eigsh(
                    stiffness, count, mass, 0, v0=start, tol=1e-7, OPinv=inverse
                )
            except ArpackError:
                raise SolveError("the modes do not converge. Check the material.") from None
            if not squares.min() > 0:
                raise SolveError("the rotor is unstable at this speed: a mode has no stiffness.")
            if squares.max() >= reach**2:
                return cls(basis, flexibility, np.sort(squares), shapes[:, squares.argsort()])
            count *= 2
        raise SolveError(f"over {_MOST_MODES} modes lie near or below the excitation. Lower it.")

    @property
    def frequencies(self) -> Array:
        return np.asarray(np.sqrt(self.squares) / (2 * np.pi))

    def response(self, force: Array, frequency: float, damping: float) -> Array:
        """Return the complex unknowns under a `force` on them, at `frequency` in rad/s.

        The modes that are left out respond statically.
        """
        damper = 2j * damping * frequency * np.sqrt(self.squares)
        gains = 1 / (self.squares - frequency**2 + damper) - 1 / self.squares
        return np.asarray(self.flexibility(force) + self.shapes @ (gains * (force @ self.shapes)))


def amplitude(stress: Array) -> Array:
    """Return the greatest von Mises stress that a complex amplitude reaches over its period."""
    s = deviator(components(stress))
    return np.asarray(np.sqrt(0.75 * (dot(s, s.conj()).real + np.abs(dot(s, s)))))
