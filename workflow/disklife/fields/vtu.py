"""A field as a VTU file, for ParaView."""

import tempfile
from pathlib import Path

import meshio
import numpy as np

from disklife.arrays import Array
from disklife.fields.field import CYLINDRICAL, Field


def vtu(field: Field, surface_life: Array | None = None) -> bytes:
    """Return the field at full load. A section lies in the x-y plane, with x its radius.

    `life` is NaN below the surface. So that it shows on a section, its edges are cells too.
    """
    values = {f"{c}_stress": part for c, part in zip(CYLINDRICAL, field.total_stress, strict=True)}
    values |= {"von_mises": field.von_mises, "temperature": field.temperature, **field.extras}
    if surface_life is not None:
        values["life"] = np.full(len(field.points), np.nan)
        np.fmin.at(values["life"], field.surface.nodes, surface_life)
    if field.points.shape[1] == 3:
        cells = [("wedge", _upright(field.points, field.cells))]
    else:
        lines = [field.surface.nodes[grid[:, 0]] for _, grid in field.surface.grids()]
        segments = np.vstack([np.column_stack([line[:-1], line[1:]]) for line in lines])
        cells = [("triangle", field.cells), ("line", segments)]
    point_data = {name: _in_3d(data).astype(np.float32) for name, data in values.items()}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "field.vtu")
        meshio.write(path, meshio.Mesh(_in_3d(field.points), cells, point_data))
        return path.read_bytes()


def _in_3d(values: Array) -> Array:
    return values if values.ndim == 1 else np.pad(values, ((0, 0), (0, 3 - values.shape[1])))


def _upright(points: Array, prisms: Array) -> Array:
    """Turn each prism so that its first triangle's normal points inward, as meshio expects."""
    a, b, c, d = (points[prisms[:, corner]] for corner in range(4))
    inverted = np.einsum("ij,ij->i", np.cross(b - a, c - a), d - a) < 0
    return np.where(inverted[:, None], prisms[:, [0, 2, 1, 3, 5, 4]], prisms)
