"""A study's life on one field: at every point, and as the columns of its spots."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby

import numpy as np

from disklife.arrays import Array, Columns
from disklife.errors import SolveError
from disklife.fatigue.hot_spots import LogLife, Zones, find_minima, worst_points
from disklife.fields.field import Field
from disklife.fields.lines import axial_line
from disklife.fields.tensors import NAMES, von_mises
from disklife.probability.space import Space
from disklife.study.expression import expression
from disklife.study.life import SiteSection
from disklife.study.life_model import LifeModel
from disklife.study.loading import concentration
from disklife.study.models.field_model import Zone
from disklife.study.models.model import Point
from disklife.study.sites import Place, spot_columns

# A place counts once a solve shows that this much more load would make it crack first.
CRITICAL_RESERVE = 0.04
# Each variable that only the life reads is tried at these normal scores, which may move the worst
# point: where the curves' scatter grows with temperature, the weakest disks crack at the hot end.
_SCORES = (-2.0, -4.0, 2.0, 4.0)
_ANY = "any"  # stands for a spot's name, where all points are assessed at once
_RESERVE = "reserve"


@dataclass(frozen=True)
class Peak:
    """A local minimum of life. Its stress includes the site's concentration."""

    name: str
    position: list[float]
    life: float
    von_mises: float
    temperature: float


@dataclass(frozen=True)
class FieldLife:
    """`nominal` holds the start's values. Variables of `space` that no solve sees give levels."""

    life: LifeModel
    nominal: Point
    space: Space

    @cached_property
    def levels(self) -> tuple[dict[str, Array], Array]:
        """The variables' values as columns (levels, 1), and which levels are rare."""
        read = self.life.reads("life") - self.life.model.input_names()
        varied = [name for name in self.space.variables if name in read]
        scores = np.vstack(
            [np.zeros((1, len(varied))), np.kron(np.eye(len(varied)), np.c_[_SCORES,])]
        )
        columns = {}
        for name, score in zip(varied, scores.T[..., None], strict=True):
            marginal = self.space.variables[name].at(self.space.start)
            columns[name] = np.where(score == 0, marginal.nominal, marginal.from_normal(score))
        return columns, np.abs(scores).sum(axis=1) > 3

    @cached_property
    def columns(self) -> list[str]:
        """The names of the values that `spots` gives."""
        return [
            f"{place.spot(level)}_{name}"
            for place in self.life.places
            for level in range(len(self.levels[1]))
            for name in (*_value_names(place.kind), _RESERVE)
        ]

    def spots(self, field: Field, known: Point) -> Array:
        """Return the `columns` of one solve, whose inputs and outputs are `known`."""
        levels, rare = self.levels
        columns: Columns = {**self.nominal, **known, **levels}
        row = []
        for places, present, zones in self._groups(field, columns):
            worst = worst_points(zones, self._log_life(present, columns, len(rare)), rare)
            for place in places:
                # An edge that this shape lacks repeats the worst one, and so adds nothing.
                index = present.index(place) if place in present else worst.reserve[0].argmin()
                reserve = worst.reserve[:, index] + (0 if place in present else np.inf)
                values = [worst.values[name][:, index] for name in _value_names(place.kind)]
                row.append(np.column_stack([*values, reserve]).ravel())
        return np.concatenate(row)

    def critical(self, spots: Mapping[str, Array], asked: Collection[str]) -> LifeModel:
        """Return the life of the places that solves have shown to count, and of any `asked` for."""
        critical = {}
        for place in self.life.places:
            names = (f"{place.spot(level)}_{_RESERVE}" for level in range(len(self.levels[1])))
            least = np.array([np.fmin.reduce(spots[name], initial=np.inf) for name in names])
            if f"{place.name}_life" in asked and place.name != place.site:
                critical[place] = tuple(sorted({0, *np.flatnonzero(least < np.inf).tolist()}))
            else:
                critical[place] = tuple(np.flatnonzero(least < CRITICAL_RESERVE).tolist())
        return replace(self.life, critical=critical)

    def survey(self, field: Field, known: Point) -> tuple[list[Peak], Array]:
        """Return one disk's peaks, and its life at each point of the surface that is assessed."""
        columns, peaks = {**self.nominal, **known}, []
        on_surface, grids = np.full(len(field.surface.nodes), np.nan), dict(field.surface.grids())
        for _, places, zones in self._groups(field, columns):
            minima = find_minima(zones, self._log_life(places, columns, 1))
            stress = von_mises(np.array([zones.values[f"{c}_stress"] for c in NAMES]))
            stress *= concentration(self.life.section.sites[places[0].site], columns)
            for index, (place, grid) in enumerate(zip(places, zones.grids, strict=True)):
                if place.zone and place.site != place.name:
                    on_surface[grids[place.zone]] = np.exp(minima.everywhere[0, grid])
                if minima.peak[0, index]:
                    point, life = minima.point[0, index], float(np.exp(minima.log_life[0, index]))
                    at = zones.points[point].round(4).tolist()
                    heat = zones.values["temperature"][point]
                    peaks.append(Peak(place.name, at, life, float(stress[point]), float(heat)))
        return peaks, on_surface

    def _groups(
        self, field: Field, columns: Columns
    ) -> Iterator[tuple[list[Place], list[Place], Zones]]:
        """Yield each site's places, those that the field has, and their points."""
        grids, values = dict(field.surface.grids()), field.surface_values()
        for name, group in groupby(self.life.places, lambda place: place.site):
            places = list(group)
            if at := self.life.section.sites[name].at:
                r, z = (float(expression(value)(columns).flat[0]) for value in at)
                points, along = axial_line(field, r, z)
                order = np.arange(len(points))
                yield places, places, Zones(points, order, along, [order[None]])
                continue
            present = {place: grids[place.zone] for place in places if place.zone in grids}
            if not present:
                raise SolveError(f"this shape has no edge left for the site '{name}'.")
            chosen = np.concatenate([grid.ravel() for grid in present.values()])
            position = np.zeros(len(field.surface.nodes), int)
            position[chosen] = np.arange(len(chosen))
            nodes, own = field.surface.nodes[chosen], {n: v[chosen] for n, v in values.items()}
            zones = Zones(field.points[nodes], nodes, own, [position[g] for g in present.values()])
            yield places, list(present), zones

    def _log_life(self, places: list[Place], columns: Columns, levels: int) -> LogLife:
        def log_life(values: dict[str, Array], zone: Array) -> Array:
            lives = np.empty((levels, len(zone)))
            for kind, place in {place.kind: place for place in places}.items():
                alike = np.array([place.kind == kind for place in places])[zone]
                own = {f"{_ANY}_{name}": column[..., alike] for name, column in values.items()}
                life, _ = self.life.assess(self._sites[place.site, kind], {**columns, **own})
                lives[:, alike] = self.life.in_cycles(life)
            if not (lives > 0).all():
                raise SolveError("the life is undefined on the surface. Check the material.")
            return np.log(lives)

        return log_life

    @cached_property
    def _sites(self) -> dict[tuple[str, Zone], SiteSection]:
        places = {(place.site, place.kind): place for place in self.life.places}
        return {key: self.life.spot_site(place, _ANY) for key, place in places.items()}


@cache
def _value_names(kind: Zone) -> list[str]:
    """Return those of a field's surface values that a life reads in such a zone."""
    site = spot_columns(_ANY, kind)
    tensors = [tensor for instant in site.history for tensor in instant] or [site.stress]
    names = [*(name for tensor in tensors for name in tensor), site.temperature]
    names += site.vibration[:1] if site.vibration else []
    return [str(name).removeprefix(f"{_ANY}_") for name in names]
