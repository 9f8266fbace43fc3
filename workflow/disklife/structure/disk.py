"""What the disk models take and what they give."""

import math
from collections.abc import Callable, Iterator, Sequence, Sized
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from disklife.arrays import Array, Values
from disklife.errors import SolveError
from disklife.fields.tensors import von_mises
from disklife.materials.properties import Material, Property
from disklife.structure.outline import Profile, half_section

STRESS_FREE = 20.0  # °C
COMPONENTS = ("radial", "hoop", "axial", "shear")
BURST = ("burst_margin", "burst_speed_rpm", "burst_speed_rad_s")
_NORMAL = np.array([1.0, 1.0, 1.0, 0.0])


def sites(profile: Sequence[Sized]) -> list[str]:
    """Return the places that have outputs of their own.

    `bore` and `rim` lie on the mid-plane. `peak` is where the von Mises stress is greatest, and
    `fillet1`, `fillet2`, … where it is greatest on each fillet, counted from the bore.
    """
    fillets = sum(len(row) > 2 for row in profile)
    return ["bore", "rim", "peak", *(f"fillet{number + 1}" for number in range(fillets))]


def output_names(profile: Sequence[Sized]) -> list[str]:
    tensors = [f"{component}_{kind}" for kind in ("stress", "strain") for component in COMPONENTS]
    quantities = [*tensors, "von_mises", "temperature"]
    return [
        *(f"{site}_{quantity}" for site in sites(profile) for quantity in quantities),
        *("max_von_mises", "peak_radius", "mean_hoop_stress", "min_temperature"),
        *("max_temperature", "rim_growth", "volume", "mass", "inertia"),
    ]


@dataclass(frozen=True)
class Conduction:
    """Steady conduction between these temperatures (°C), with insulated faces."""

    bore: float
    rim: float

    def temperature(self, potential: Array, conductivity: Property | None) -> Array:
        """Return T where Laplace's equation gives `potential`, 0 at the bore and 1 at the rim.

        Kirchhoff's transform, ∫k dT, takes in a conductivity that varies, with no iteration.
        """
        grid = np.linspace(self.bore, self.rim, 2001)
        k = np.ones(2000) if conductivity is None else conductivity.at((grid[1:] + grid[:-1]) / 2)
        if (k <= 0).any():
            raise SolveError("the conductivity is not above 0 throughout. Check the material.")
        return np.asarray(np.interp(potential, np.append(0, np.cumsum(k)) / k.sum(), grid))


# One temperature, a function of r and z, or conduction.
Temperature: TypeAlias = float | Callable[[Array, Array], Values] | Conduction


@dataclass(frozen=True)
class Disk:
    """A disk symmetric about its mid-plane. `rim_traction` pulls outward, in MPa."""

    profile: Profile
    material: Material
    speed_rad_s: float = 0.0
    rim_traction: float = 0.0
    temperature: Temperature = STRESS_FREE

    def temperatures(self, r: Array, z: Array, potential: Array) -> Array:
        """Return the temperature at points; `potential` is that of `Conduction.temperature`."""
        field = self.temperature
        if isinstance(field, Conduction):
            return field.temperature(potential, self.material.properties.get("conductivity"))
        return np.broadcast_to(field(r, z) if callable(field) else field, r.shape).astype(float)

    def strength(self, temperature: Array) -> Array:
        """Return the ultimate strength, or 0 for a material that has none."""
        known = self.material.properties.get("ultimate_strength")
        return np.maximum(known.at(temperature), 0) if known else 0 * temperature

    def burst(self, mean_hoop_stress: float, mean_strength: float) -> dict[str, float]:
        """Return the speed at which the mean hoop stress reaches the section's mean strength.

        Thermal stress has no mean, and all other load is taken to grow with speed squared. The
        margin is burst speed over speed, up to 1000.
        """
        if "ultimate_strength" not in self.material:
            return {}
        margin = math.sqrt(mean_strength / max(mean_hoop_stress, 1e-6 * mean_strength, 1e-9))
        speed = margin * abs(self.speed_rad_s)
        return dict(zip(BURST, (margin, speed * 30 / math.pi, speed), strict=True))


@dataclass(frozen=True)
class Elasticity:
    """Properties at each of a set of temperatures; `density` in t/mm³, to give MPa."""

    youngs_modulus: Array
    poisson: Array
    thermal_strain: Array
    density: Array

    @classmethod
    def at(cls, material: Material, temperature: Array) -> "Elasticity":
        if not (temperature > -273.15).all() or not np.isfinite(temperature).all():
            raise SolveError("the temperature is undefined or below absolute zero. Correct it.")
        modulus, poisson, density = (
            material[name].at(temperature) for name in ("youngs_modulus", "poisson", "density")
        )
        if not ((modulus > 0) & (density > 0) & (poisson > -1) & (poisson < 0.5)).all():
            raise SolveError(
                "youngs_modulus and density must be above 0, and poisson between -1 and 0.5, "
                "at every temperature in the disk. Check the material."
            )
        rise = temperature - STRESS_FREE
        # Uniform heating alone gives no stress, so only then may the expansion be left out.
        needed = "expansion" in material or np.ptp(temperature) > 0
        strain = material["expansion"].at(temperature) * rise if needed else 0 * rise
        return cls(modulus, poisson, strain, density * 1e-12)

    def lame(self) -> tuple[Array, Array]:
        """Return the shear modulus and Lamé's first parameter."""
        shear = self.youngs_modulus / (2 * (1 + self.poisson))
        return shear, 2 * shear * self.poisson / (1 - 2 * self.poisson)

    def stress(self, strain: Array) -> Array:
        """Return the stress for total strains (points, 4) ordered as COMPONENTS."""
        shear, lame = self.lame()
        elastic = strain - self.thermal_strain[:, None] * _NORMAL
        return np.asarray(
            2 * shear[:, None] * elastic + (lame * (elastic @ _NORMAL))[:, None] * _NORMAL
        )


def tensors(stress: Array) -> Array:
    """Return values (..., 4) ordered as COMPONENTS as the six of a cylindrical tensor (6, ...)."""
    radial, hoop, axial, shear = np.moveaxis(stress, -1, 0)
    return np.array([radial, hoop, axial, 0 * shear, 0 * shear, shear])


@dataclass(frozen=True)
class Solution:
    """Fields at points of the upper half section, joined by `triangles`, and its integrals.

    `stress` is (points, 4) in MPa, ordered as COMPONENTS. `moments` are ∫dA, ∫σθ dA, ∫r dA,
    ∫ρr dA, ∫ρr³ dA and ∫σu dA over the half section, σu being the ultimate strength.
    """

    disk: Disk
    r: Array
    z: Array
    triangles: Array
    stress: Array
    temperature: Array
    radial_displacement: Array
    moments: tuple[float, ...]

    def outputs(self) -> dict[str, float]:
        """Return every output. Strains leave out thermal growth."""
        equivalent = von_mises(tensors(self.stress))
        bore, rim = (
            int(np.hypot(self.r - r, self.z).argmin()) for r in (self.r.min(), self.r.max())
        )
        peak = int(equivalent.argmax())
        area, hoop_force, first, mass, inertia, strength = self.moments
        around = 4 * math.pi  # both halves, all the way round
        values = {
            **self._site("bore", bore, 0.0 if self.disk.profile[0][0] else None),
            **self._site("rim", rim, self.disk.rim_traction),
            **self._site("peak", peak),
            "peak_radius": self.r[peak],
            "mean_hoop_stress": hoop_force / area,
            "min_temperature": self.temperature.min(),
            "max_temperature": self.temperature.max(),
            "rim_growth": self.radial_displacement[rim],
            "volume": around * first,
            "mass": around * mass * 1e3,
            "inertia": around * inertia * 1e-3,
        }
        for number, index in enumerate(self._worst_on_fillets(equivalent), 1):
            values |= self._site(f"fillet{number}", index)
        values["max_von_mises"] = max(v for name, v in values.items() if name.endswith("mises"))
        ordered = {name: float(values[name]) for name in output_names(self.disk.profile)}
        return ordered | self.disk.burst(hoop_force / area, strength / area)

    def stress_at(self, r: float, z: float) -> Array:
        """Return the stress at one of the points, averaged over the elements that meet there."""
        return np.asarray(self.stress[np.hypot(self.r - r, self.z - z) < 1e-7].mean(axis=0))

    def _worst_on_fillets(self, equivalent: Array) -> Iterator[int]:
        points = self.r + 1j * self.z
        arcs = {edge.corner: edge for edge in half_section(self.disk.profile)}
        for corner, row in enumerate(self.disk.profile):
            if corner in arcs and (on_arc := arcs[corner].holds(points)).any():
                yield int(np.where(on_arc, equivalent, -1).argmax())
            elif len(row) > 2:
                yield int(np.abs(points - complex(row[0], row[1])).argmin())

    def _site(self, site: str, index: int, traction: float | None = None) -> dict[str, float]:
        stress, temperature = self.stress_at(self.r[index], self.z[index]), self.temperature[index]
        if traction is not None:
            # Equilibrium gives these exactly; the elements would add only their own error.
            stress[0], stress[3] = traction, 0.0
        modulus, poisson = (
            self.disk.material[n].at(temperature) for n in ("youngs_modulus", "poisson")
        )
        strain = ((1 + poisson) * stress - poisson * stress[:3].sum() * _NORMAL) / modulus
        return {
            **{
                f"{site}_{name}_stress": value
                for name, value in zip(COMPONENTS, stress, strict=True)
            },
            **{
                f"{site}_{name}_strain": value
                for name, value in zip(COMPONENTS, strain, strict=True)
            },
            f"{site}_von_mises": float(von_mises(tensors(stress))),
            f"{site}_temperature": temperature,
        }
