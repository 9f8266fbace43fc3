"""The field of a solved section: values joined at the nodes, and stress on its edges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from disklife.arrays import Array
from disklife.fields.field import Field, Surface
from disklife.fields.tensors import in_surface_frame
from disklife.structure.disk import tensors
from disklife.structure.edges import EdgeCondition
from disklife.structure.outline import Outline


@dataclass(frozen=True)
class Numbering:
    """`node` gives the node of each element's points in turn, and `triangles` join the nodes.

    `edges` holds, for each edge of the outline, its nodes in order and their shares of it.
    """

    node: Array
    triangles: Array
    edges: Sequence[tuple[Array, Array]]

    def averaged(self, values: Array) -> Array:
        """Return `values` (points, columns) at the nodes, as the mean of the elements there."""
        sums = np.column_stack([np.bincount(self.node, column) for column in values.T])
        return np.asarray(sums / np.bincount(self.node)[:, None])


@dataclass(frozen=True)
class Section:
    """An outline with what acts on each edge, and each one's zone if it is surface."""

    outline: Outline
    conditions: Sequence[EdgeCondition]
    zones: Sequence[str | None]
    mirrored: bool = False


def section_field(
    section: Section, numbering: Numbering, values: Array, stresses: Mapping[str, Array]
) -> Field:
    """`values` are r, z, temperature and both displacements; `stresses` (points, 4) are by load."""
    points, temperature, displacement = np.split(numbering.averaged(values), [2, 3], axis=1)
    stress = np.array([tensors(numbering.averaged(part)) for part in stresses.values()])
    edges = {zone: index for index, zone in enumerate(section.zones) if zone}
    on_edges = [_on_edge(section, numbering, i, tuple(stresses), stress) for i in edges.values()]
    surface = Surface(
        {zone: (len(numbering.edges[index][0]), 1) for zone, index in edges.items()},
        np.concatenate([numbering.edges[index][0] for index in edges.values()]),
        np.concatenate(on_edges, axis=-1),
    )
    return Field(
        points,
        numbering.triangles,
        tuple(stresses),
        stress,
        temperature[:, 0],
        surface,
        section.mirrored,
        {"displacement": displacement},
    )


def _on_edge(
    section: Section, numbering: Numbering, index: int, loads: Sequence[str], stress: Array
) -> Array:
    """Return the stress (loads, 6, nodes) on one edge, in its own frame."""
    edge, condition = section.outline[index], section.conditions[index]
    nodes, shares = numbering.edges[index]
    flat = edge.normal(shares)
    normal = np.column_stack([flat.real, 0 * shares, flat.imag])
    hoop = np.broadcast_to([0.0, 1.0, 0.0], normal.shape)
    local = np.array([in_surface_frame(part[:, nodes], hoop, normal) for part in stress])
    if condition.support:
        return local
    # Equilibrium gives the stress across the surface exactly; the elements only add their error.
    local[:, 2:] = 0
    spin = local[loads.index("spin")]
    spin[2] = condition.normal_traction + condition.radial_traction * flat.real
    spin[5] = condition.radial_traction * flat.imag
    if condition.pressure:
        local[loads.index("pressure"), 2] = -condition.pressure
    return local
