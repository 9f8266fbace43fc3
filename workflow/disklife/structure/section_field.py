"""The field of a solved section: values joined at the nodes, and stress on its edges."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from disklife.arrays import Array
from disklife.fields.field import Field, Surface
from disklife.fields.tensors import rotated, surface_axes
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
    graded: bool = False  # see SectionMesh


def section_field(
    section: Section, numbering: Numbering, values: Array, stresses: Mapping[str, Array]
) -> Field:
    """`values` are r, z, temperature and both displacements; `stresses` (points, 4) are by load."""
    points, temperature, displacement = np.split(numbering.averaged(values), [2, 3], axis=1)
    stress = np.array([tensors(numbering.averaged(part)) for part in stresses.values()])
    loads, solved, zones, nodes, local = (
        tuple(stresses),
        stress.copy(),
        dict[str, tuple[int, int]](),
        [],
        [],
    )
    for zone, run in _runs(section.zones):
        for index in run:
            # An edge shares its first node with the one before.
            on_edge, shares = (part[index != run[0] :] for part in numbering.edges[index])
            flat = section.outline[index].normal(shares)
            normal = np.column_stack([flat.real, 0 * shares, flat.imag])
            axes = surface_axes(np.broadcast_to([0.0, 1.0, 0.0], normal.shape), normal)
            found = np.array([rotated(part[:, on_edge], axes) for part in solved])
            _set_tractions(found, loads, section.conditions[index], flat)
            stress[..., on_edge] = [rotated(part, axes.swapaxes(1, 2)) for part in found]
            zones[zone] = (zones.get(zone, (0, 1))[0] + len(on_edge), 1)
            nodes.append(on_edge)
            local.append(found)
    surface = Surface(zones, np.concatenate(nodes), np.concatenate(local, axis=-1))
    return Field(
        points,
        numbering.triangles,
        loads,
        stress,
        temperature[:, 0],
        surface,
        section.mirrored,
        {"displacement": displacement},
    )


def _runs(zones: Sequence[str | None]) -> Iterator[tuple[str, list[int]]]:
    """Yield each zone with its edges in order, which may run on past the outline's last."""
    first = next((i for i, zone in enumerate(zones) if zone != zones[i - 1]), 0)
    for zone, run in groupby([*range(first, len(zones)), *range(first)], zones.__getitem__):
        if zone:
            yield zone, list(run)


def _set_tractions(
    stress: Array, loads: Sequence[str], condition: EdgeCondition, normal: Array
) -> None:
    """Equilibrium gives the stress across a surface exactly; the elements only add their error."""
    if condition.support:
        return
    stress[:, 2:] = 0
    spin = stress[loads.index("spin")]
    spin[2] = condition.normal_traction + condition.radial_traction * normal.real
    spin[5] = condition.radial_traction * normal.imag
    if condition.pressure:
        stress[loads.index("pressure"), 2] = -condition.pressure
