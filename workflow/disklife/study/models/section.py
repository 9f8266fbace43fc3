"""The `analytic` and `axisymmetric` models of a rotating disk's section."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field

from disklife.structure.disk import Solution, output_names, sites
from disklife.structure.outline import GeometryError, half_section
from disklife.study.models.model import ModelSite, Point, Review, Solver
from disklife.study.models.spinning import Spinning
from disklife.study.sections import Quantity, Section


class SectionModel(Spinning):
    rim_traction: Quantity = 0.0

    @abstractmethod
    def solution(self, centre: Point, point: Point) -> Solution: ...

    def output_names(self) -> list[str]:
        return [*output_names(self.profile), *self.burst_names]

    def sites(self) -> dict[str, ModelSite]:
        order = ("radial", "hoop", "axial", None, None, "shear")
        return {
            site: ModelSite(
                tuple(f"{site}_{c}_stress" if c else 0.0 for c in order), f"{site}_temperature"
            )
            for site in sites(self.profile)
        }

    def solver(self, centre: Point) -> Solver:
        return lambda point: self.solution(centre, point).outputs()


class AnalyticModel(SectionModel):
    kind: Literal["analytic"]

    solver_version = "d5c3463a229440de8c4231bf6eb3b7dd714e1a636449bf0fcecf7760e7b48f7d"

    def solution(self, centre: Point, point: Point) -> Solution:
        from disklife.structure.analytic import solve_analytic

        return solve_analytic(self.disk(point, self.rim_traction))

    def typical_seconds(self) -> float:
        return 0.005


class MeshSection(Section):
    order: int = Field(3, ge=2, le=6)
    refinement: float = Field(1.0, ge=0.25, le=8)


class AxisymmetricModel(SectionModel):
    kind: Literal["axisymmetric"]
    mesh: MeshSection = Field(default_factory=MeshSection)

    solver_version = "992b63ef3bd2e20384fdeb4d1476fb789cd154847a3c76b832d0fee794ba0628"

    def solution(self, centre: Point, point: Point, refinement: float | None = None) -> Solution:
        from disklife.structure.axisymmetric import solve_axisymmetric

        disk, fineness = self.disk(point, self.rim_traction), refinement or self.mesh.refinement
        return solve_axisymmetric(disk, self._reference(centre), self.mesh.order, fineness)

    def identity(self, centre: Point) -> dict[str, Any]:
        return super().identity(centre) | {"meshed": self._reference(centre)}

    def typical_seconds(self) -> float:
        return 0.05 * (self.mesh.refinement * self.mesh.order / 3) ** 2

    def check(self, nominal: Point) -> list[str]:
        return super().check(nominal) + self.sharp_corner_warnings(nominal)

    def review(self, centre: Point, point: Point, used: Sequence[str]) -> Review:
        return self.mesh_review(
            used, self.mesh.refinement, lambda level: self.solution(centre, point, level).outputs()
        )

    def _reference(self, centre: Point) -> list[list[float]] | None:
        """Return the profile to mesh, or None if there is none and each sample needs its own."""
        try:
            half_section(profile := self.profile_at(centre))
        except GeometryError:
            return None
        return profile
