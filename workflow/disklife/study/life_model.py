"""A study's `life` section as functions of the variables and the model's outputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from disklife.arrays import Array, Columns
from disklife.errors import InputError
from disklife.fatigue.alloy import Alloy
from disklife.fatigue.counting import Cycles
from disklife.fatigue.laws import LAWS
from disklife.fatigue.site import START_STOP, Loading, SiteLife, site_life
from disklife.materials.curves import StrainLife, interpolate
from disklife.study.expression import expression
from disklife.study.life import SURFACE, LifeSection, SiteSection
from disklife.study.loading import elastic_loading, local_loading, vibration
from disklife.study.material import MaterialSection
from disklife.study.models.model import Model
from disklife.study.sections import Formula, KeyedError, names_in
from disklife.study.sites import (
    Place,
    model_site,
    places_of,
    spot_columns,
    with_loading,
    with_temperature,
)

# Stands for "no damage" wherever a number is needed.
ENDLESS = 1e30
SCATTER = "life_scatter"
_STRUCTURAL_ONLY = ("density", "expansion", "conductivity", "ultimate_strength")


def known_life(point: str) -> str:
    """Return the name of a column that no expression can read."""
    return f"life of {point}"


@dataclass(frozen=True)
class LifeModel:
    """`model_rpm` is the model's nominal speed, to which a mission in rpm refers.

    `critical` gives the levels at which each place has come near to cracking first. Until solves
    have shown that, every place counts. Sites that the user did not name are not `strict`.
    """

    section: LifeSection
    model: Model
    model_rpm: float | None = None
    critical: Mapping[Place, tuple[int, ...]] | None = None
    strict: bool = True

    @cached_property
    def material(self) -> MaterialSection:
        """The model's material with the section's own entries on top."""
        entries = {
            key: value
            for material in (self.model.life_material(), self.section.material)
            for key, value in material or ()
            if value and key not in _STRUCTURAL_ONLY
        }
        if "strain_life" not in entries:
            raise KeyedError(
                ("material",),
                "the material has no strain_life curve. Add one, or name a material such as FGH96.",
            )
        return MaterialSection.model_construct(**entries)

    @cached_property
    def scatter(self) -> float | str:
        """A curve's scatter is never left out in silence: without a variable, it gets one."""
        if self.section.scatter is not None:
            return self.section.scatter
        lines = (line for c in self.material.strain_life for line in (c.elastic, c.plastic) if line)
        return Formula(SCATTER) if any(x.sd_intercept or x.sd_slope for x in lines) else 0.0

    @cached_property
    def places(self) -> list[Place]:
        sites = self.section.sites.items()
        return [place for name, site in sites for place in places_of(name, site, self.model)]

    @cached_property
    def points(self) -> dict[str, SiteSection]:
        """All that is assessed, each with its whole loading: the spots, and the other sites."""
        points = {spot: self.spot_site(p, spot) for p in self.places for spot in self._spots(p)}
        for name, site in self.section.sites.items():
            if site.loadings:
                points[name] = with_temperature(name, site, self.material)
            elif all(place.site != name for place in self.places):
                given = model_site(name, site, self.model)
                points[name] = with_loading(name, given, self.section, strict=self.strict)
        return points

    @cached_property
    def sites(self) -> dict[str, tuple[str, ...]]:
        """The `points` of each site that counts, and of each such zone of the surface."""
        sites: dict[str, tuple[str, ...]] = {
            n: (n,) for n in self.section.sites if n in self.points
        }
        for place in self.places:
            if spots := self._spots(place):
                sites[place.name] = (*sites.get(place.name, ()), *spots)
        return sites

    @cached_property
    def spot_columns(self) -> list[str]:
        spots = {spot for place in self.places for spot in self._spots(place)}
        names = names_in([self.points[spot] for spot in spots])
        return sorted(name for name in names if name.startswith(tuple(f"{s}_" for s in spots)))

    @cached_property
    def cycles(self) -> Cycles:
        try:
            return (
                self.section.mission.cycles(self.model_rpm) if self.section.mission else START_STOP
            )
        except InputError as error:
            raise KeyedError(("mission",), str(error)) from None

    @cached_property
    def units(self) -> dict[str, float]:
        """The names of the whole life, each with its value for a life of one cycle."""
        units, mission = {"life": 1.0}, self.section.mission
        if mission:
            units["life_missions"] = 1 / float(self.cycles.count.sum())
        if mission and mission.hours:
            units["life_hours"] = mission.hours * units["life_missions"]
        elif self.section.cycles_per_hour:
            units["life_hours"] = 1 / self.section.cycles_per_hour
        return units

    @property
    def other_units(self) -> dict[str, float]:
        """The factors from cycles to "missions" and "hours", where the study defines them."""
        return {n.removeprefix("life_"): f for n, f in self.units.items() if n != "life"}

    @cached_property
    def quantities(self) -> dict[str, tuple[tuple[str, ...], float]]:
        """Every name that this section gives, with its sites and its factor on their cycles."""
        shortest = {name: (tuple(self.sites), factor) for name, factor in self.units.items()}
        if on_surface := tuple(dict.fromkeys(p.name for p in self.places if p.site != p.name)):
            shortest[f"{SURFACE}_life"] = (tuple(n for n in on_surface if n in self.sites), 1.0)
        return shortest | {f"{site}_life": ((site,), 1.0) for site in self.sites}

    def points_of(self, quantity: str) -> list[str]:
        return [point for site in self.quantities[quantity][0] for point in self.sites[site]]

    def reads(self, quantity: str) -> set[str]:
        return set().union(*map(self.point_reads, self.points_of(quantity)))

    def point_reads(self, point: str) -> set[str]:
        return names_in(self.points[point]) | self._all_read

    @cached_property
    def _all_read(self) -> set[str]:
        return names_in([self.material, self.scatter])

    def point_life(self, point: str, columns: Columns) -> Array:
        """Return the cycles of one of the `points`, from the column `known_life` if it is there."""
        if (known := columns.get(known_life(point))) is not None:
            return np.asarray(known)
        return self.in_cycles(self.assess(self.points[point], columns)[0])

    def value(self, quantity: str, columns: Columns) -> Array:
        lives = [self.point_life(point, columns) for point in self.points_of(quantity)]
        return np.asarray(reduce(np.minimum, lives) * self.quantities[quantity][1])

    def in_cycles(self, life: SiteLife) -> Array:
        at_once = life.major_life <= 0.5
        return np.asarray(
            np.minimum(life.missions * np.where(at_once, 1, self.cycles.count.sum()), ENDLESS)
        )

    def assess(
        self, site: SiteSection, columns: Columns, curve: StrainLife | None = None
    ) -> tuple[SiteLife, Alloy]:
        """Return a site's life, on `curve` instead of the sampled one if that is given."""
        with np.errstate(all="ignore"):
            material = self.material.build(columns)
            temperature = expression(site.temperature)(columns)
            curve = curve or interpolate(
                material.curves, temperature, expression(self.scatter)(columns)
            )
            alloy, law = Alloy(material, temperature, curve), site.law or self.section.law
            stressless = not site.is_elastic and not (site.history or site.vibration)
            if stressless and site.mean_stress is site.max_stress is None and law == "morrow":
                law = "coffin_manson"  # the same without mean stress, and needs no modulus
            damage = self.section.damage or ("corten_dolan" if site.vibration else "miner")
            exponent = alloy["corten_dolan_exponent"] if damage == "corten_dolan" else None
            loading: Loading
            if site.stress:
                loading = elastic_loading(
                    site, columns, self.cycles, self.section.notch == "neuber"
                )
            else:
                loading = local_loading(site, columns, alloy, stressless and law == "coffin_manson")
            hours = self.units.get("life_hours", 0.0) * self.cycles.count.sum()
            life = site_life(loading, LAWS[law], alloy, vibration(site, columns, hours), exponent)
            return life, alloy

    def spot_site(self, place: Place, spot: str) -> SiteSection:
        """Return the site of `place`, with its loading read from the columns of `spot`."""
        columns = spot_columns(spot, place.kind)
        return with_loading(place.site, columns, self.section, strict=self.strict)

    def _spots(self, place: Place) -> list[str]:
        levels = self.critical.get(place, ()) if self.critical is not None else (0,)
        return [place.spot(level) for level in levels]
