"""A solution's fields at the vertices, for pictures and for ParaView."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import ngsolve as ng
import numpy as np

from disklife.arrays import Array
from disklife.fields.tensors import components, von_mises
from disklife.structure.sector.rotor import CYLINDRICAL
from disklife.structure.sector.solid import values
from disklife.structure.sector.solution import SectorSolution

_FACES = ((0, 1, 2), (3, 4, 5), (0, 1, 4), (0, 4, 3), (1, 2, 5), (1, 5, 4), (2, 0, 3), (2, 3, 5))


@dataclass(frozen=True)
class Fields:
    """`values` at full load, by name. Stress components are cylindrical."""

    solution: SectorSolution
    values: dict[str, Array]

    @classmethod
    def of(cls, solution: SectorSolution) -> "Fields":
        mesh, step = solution.mesh, solution.full_load
        vertices = np.arange(mesh.solid.nodes.vertices)
        across = np.zeros((len(vertices), 3, 3))
        across[mesh.gauged] = mesh.free_directions()
        stress, _, plastic = solution.states(vertices, mesh.solid.everywhere, across)[step]
        found = {
            "displacement": solution.path[step][1].reshape(3, -1)[:, vertices].T,
            "temperature": solution.temperature[vertices],
            "von_mises": von_mises(components(stress)),
            "plastic_strain": von_mises(components(plastic)) / 1.5,
        }
        return cls(
            solution, found | {f"{c}_stress": stress[:, i, j] for c, (i, j) in CYLINDRICAL.items()}
        )

    @property
    def points(self) -> Array:
        solid = self.solution.mesh.solid
        return solid.points[: solid.nodes.vertices]

    def triangles_on(self, plane: Array) -> Array:
        """Return the triangles whose corners are all among the nodes `plane`."""
        triangles = self.solution.mesh.solid.prisms[:, _FACES].reshape(-1, 3)
        return np.asarray(triangles[np.isin(triangles, plane).all(axis=1)])

    def vtu(self) -> bytes:
        mesh, functions = self.solution.mesh.solid.mesh, []
        for field in self.values.values():
            space = ng.H1(mesh) if field.ndim == 1 else ng.VectorH1(mesh)
            functions.append(ng.GridFunction(space))
            values(functions[-1])[:] = field.T.ravel()
        with tempfile.TemporaryDirectory() as folder:
            name = str(Path(folder, "fields"))
            ng.VTKOutput(mesh, functions, list(self.values), name, floatsize="single").Do()
            return Path(f"{name}.vtu").read_bytes()
