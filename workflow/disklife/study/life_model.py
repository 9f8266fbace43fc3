"""A study's `life` section as functions of the variables and the model's outputs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disklife.arrays import Array, Columns, Values
from disklife.errors import InputError, suggest
from disklife.fatigue.alloy import Alloy
from disklife.fatigue.counting import Cycles
from disklife.fatigue.critical_plane import History
from disklife.fatigue.equivalent import stack_components
from disklife.fatigue.laws import LAWS
from disklife.fatigue.notch import Cycle
from disklife.fatigue.site import START_STOP, Elastic, Loading, SiteLife, Vibration, site_life
from disklife.materials.curves import StrainLife, interpolate
from disklife.study.expression import expression
from disklife.study.life import Instant, LifeSection, SiteSection, VibrationSection
from disklife.study.material import ROOM_TEMPERATURE, MaterialSection
from disklife.study.models.model import Model, ModelSite, Tensor
from disklife.study.sections import Formula, KeyedError, names_in

# Stands for "no damage" wherever a number is needed.
ENDLESS = 1e30
SCATTER = "life_scatter"
_STRUCTURAL_ONLY = ("density", "expansion", "conductivity", "ultimate_strength")


@dataclass(frozen=True)
class LifeModel:
    """`model_rpm` is the model's nominal speed, to which a mission in rpm refers."""

    section: LifeSection
    model: Model
    model_rpm: float | None = None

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
    def sites(self) -> dict[str, SiteSection]:
        return {name: self._completed(name, site) for name, site in self.section.sites.items()}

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
        whole = {name: (tuple(self.sites), factor) for name, factor in self.units.items()}
        return whole | {f"{site}_life": ((site,), 1.0) for site in self.sites}

    def reads(self, quantity: str) -> set[str]:
        sites = [self.sites[name] for name in self.quantities[quantity][0]]
        return names_in([sites, self.material, self.scatter])

    def value(self, quantity: str, columns: Columns) -> Array:
        sites, factor = self.quantities[quantity]
        lives = [self.in_cycles(self.assess(self.sites[name], columns)[0]) for name in sites]
        return np.asarray(np.min(np.broadcast_arrays(*lives), axis=0) * factor)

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
            loading = self._loading(site, columns, alloy, stressless and law == "coffin_manson")
            return site_life(
                loading, LAWS[law], alloy, self._vibration(site, columns), exponent
            ), alloy

    def of_model(self, name: str) -> SiteSection:
        return self._completed(name, SiteSection())

    def _completed(self, name: str, site: SiteSection) -> SiteSection:
        changes: dict[str, object] = {}
        if not site.loadings:
            known = self.model.sites()
            if name not in known:
                remedy = (
                    suggest(name, known) if known else "Give it a stress or a strain_amplitude."
                )
                raise KeyedError(("sites", name), f"the model has no site '{name}'. {remedy}")
            changes = self._from_model(name, site, known[name])
        elif site.temperature is None:
            first, *others = self.material.strain_life
            if others:
                raise KeyedError(
                    ("sites", name), "the curves depend on temperature. Give the site's."
                )
            changes["temperature"] = (
                ROOM_TEMPERATURE if first.temperature is None else first.temperature
            )
        return site.model_copy(update=changes)

    def _from_model(self, name: str, site: SiteSection, given: ModelSite) -> dict[str, object]:
        def tensor(names: Tensor) -> Tensor:
            return tuple(Formula(c) if isinstance(c, str) else c for c in names)

        changes: dict[str, object] = {"stress": tensor(given.stress)}
        if given.history:
            if self.section.mission or site.load_ratio is not None:
                raise KeyedError(
                    ("sites", name),
                    "the model's plastic cycle runs from rest to full speed. For a mission or a "
                    "load_ratio, remove its plasticity: Neuber's rule then allows for yielding.",
                )
            steps = (Instant(stress=tensor(a), strain=tensor(b)) for a, b in given.history)
            changes = {"history": tuple(steps), "shear_strain": "tensor"}
        if site.temperature is None:
            changes["temperature"] = Formula(given.temperature)
        if given.vibration and not site.vibration:
            if not self.section.has_hours and name in self.section.sites:
                raise KeyedError(
                    ("sites", name),
                    "this site vibrates, so its life needs a duration. "
                    "Give cycles_per_hour, or the mission's hours.",
                )
            if self.section.has_hours:
                amplitude, frequency = given.vibration
                changes["vibration"] = VibrationSection(
                    stress_amplitude=amplitude, frequency_hz=frequency
                )
        return changes

    def _loading(
        self, site: SiteSection, columns: Columns, alloy: Alloy, strain_only: bool
    ) -> Loading:
        def tensor(components: tuple[float | str, ...]) -> Array:
            return stack_components([expression(c)(columns) for c in components])

        if site.stress:
            ratio = None if site.load_ratio is None else expression(site.load_ratio)(columns)
            stress = np.moveaxis(tensor(site.stress), -1, 0)
            return Elastic(stress, self.cycles, self.section.notch == "neuber", ratio)
        if site.history:
            tensors = np.broadcast_arrays(
                *(tensor(t) for s in site.history for t in (s.stress, s.strain))
            )
            shear = 0.5 if site.shear_strain == "engineering" else 1.0
            strain = np.stack(tensors[1::2], axis=-2) * [1, 1, 1, shear, shear, shear]
            return History(np.stack(tensors[0::2], axis=-2), strain)
        if site.swt is not None:
            # The law sees only the product, so any split into stress and strain will do.
            parameter = expression(site.swt)(columns)
            stress = np.sign(parameter) * np.sqrt(np.abs(parameter) * alloy.youngs_modulus)
            return Cycle(np.abs(stress) / alloy.youngs_modulus, 0.0, stress)
        return _local_cycle(site, columns, alloy, strain_only)

    def _vibration(self, site: SiteSection, columns: Columns) -> Vibration | None:
        if not (vibration := site.vibration):
            return None
        if vibration.cycles is not None:
            count = expression(vibration.cycles)(columns)
        else:
            hours = self.units["life_hours"] * self.cycles.count.sum()
            count = expression(vibration.frequency_hz)(columns) * 3600 * hours
        return Vibration(expression(vibration.stress_amplitude)(columns), count)


def _local_cycle(site: SiteSection, columns: Columns, alloy: Alloy, strain_only: bool) -> Cycle:
    """Complete the stresses that are not given from the cyclic curve."""
    if site.strain_range is None:
        strain = np.abs(expression(site.strain_amplitude)(columns))
    else:
        strain = np.abs(expression(site.strain_range)(columns)) / 2
    if strain_only:
        return Cycle(strain, 0.0, strain)  # only the ratios of these stresses are ever used
    mean: Values = expression(site.mean_stress or 0.0)(columns)
    if site.max_stress is None:
        return Cycle(strain, mean, mean + alloy.cyclic.stress(strain))
    greatest = expression(site.max_stress)(columns)
    return Cycle(
        strain,
        greatest - alloy.cyclic.stress(strain) if site.mean_stress is None else mean,
        greatest,
    )
