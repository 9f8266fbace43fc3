"""Checks that a `life` section can give a life, made without solving the model."""

import numpy as np

from disklife.errors import InputError
from disklife.study.expression import expression
from disklife.study.inputs import Inputs
from disklife.study.life import SiteSection
from disklife.study.life_model import SCATTER, LifeModel
from disklife.study.loading import concentration
from disklife.study.models.field_model import FieldModel
from disklife.study.models.model import CheapModel, Point
from disklife.study.sections import KeyedError, names_in
from disklife.tables.table import LARGEST_BARE_STRAIN

_SIGNS = {"sigma_f": 1, "b": -1, "epsilon_f": 1, "c": -1}
_POSITIVE = ("youngs_modulus", "yield_strength", "cyclic_coefficient", "cyclic_exponent")
_FULL_LOAD = 0.99


def check_life(life: LifeModel, inputs: Inputs) -> list[str]:
    """Raise KeyedError for the first fault; return the warnings."""
    nominal = inputs.nominal()
    known = {SCATTER: 0.0} | dict(nominal)
    if isinstance(life.model, CheapModel):
        outputs = life.model.evaluate({name: np.full(1, v) for name, v in known.items()})
        known |= {name: float(value[0]) for name, value in outputs.items()}
    # Any value serves for what only a solve can give: this looks for missing properties.
    columns = dict.fromkeys([*life.model.output_names(), *life.spot_columns], 1e-3) | known
    for curve in life.material.strain_life:
        for key, sign in _SIGNS.items():
            if (value := getattr(curve, key)) is not None and not sign * expression(value)(
                columns
            ) > 0:
                side = "above" if sign > 0 else "below"
                raise KeyedError(
                    ("material", "strain_life", key), f"{key} must be {side} 0. Correct it."
                )
    seen = life.model.input_names() | inputs.constants.keys()
    for name, site in life.section.sites.items():
        # A solve is read once, at one place.
        for unseen in sorted(names_in(site.at) & (nominal.keys() - seen)):
            raise KeyedError(
                ("sites", name, "at"),
                f"a place cannot follow '{unseen}', which the model does not read. Give a number.",
            )
        _check_place(life, name, site, columns)
    for name, site in ((n, life.points[p]) for n, points in life.sites.items() for p in points):
        strains = [site.strain_amplitude, site.strain_range]
        strains += [value for step in site.history or () for value in step.strain]
        for strain in (value for value in strains if value is not None):
            if abs(size := float(expression(strain)(columns))) >= LARGEST_BARE_STRAIN:
                raise KeyedError(
                    ("sites", name),
                    f"a strain of {size:g} looks like percent. As a fraction: {size / 100:g}.",
                )
        try:
            _, alloy = life.assess(site, columns)
        except KeyedError:
            raise
        except InputError as error:
            raise KeyedError(("material",), str(error)) from None
        for key in _POSITIVE:
            if (
                key in alloy.material
                and names_in(site.temperature) <= set(known)
                and not alloy[key] > 0
            ):
                raise KeyedError(
                    ("material", key), f"{key} must be above 0 at '{name}'. Correct it."
                )
    return _mission_warnings(life)


def _mission_warnings(life: LifeModel) -> list[str]:
    """A mission scales all of the model's stress with speed squared, even what does not spin."""
    mission, own = life.section.mission, all(s.loadings for s in life.section.sites.values())
    if not mission or own or not isinstance(life.model, FieldModel):
        return []
    if "pressure" in (steady := life.model.steady_loads()):
        raise KeyedError(
            ("mission",),
            "a mission would scale the edges' pressure with speed squared. If the pressure does "
            "that, give it as a negative traction; else remove the mission.",
        )
    if "thermal" not in steady or (peak := mission.loads(life.model_rpm).max()) > _FULL_LOAD:
        return []
    return [
        f"The mission peaks at {np.sqrt(peak):.0%} of the model's speed, and so takes only "
        f"{peak:.0%} of its thermal stress. The life may be too long. Solve at the mission's peak."
    ]


def _check_place(life: LifeModel, name: str, site: SiteSection, nominal: Point) -> None:
    if not (factor := float(concentration(site, nominal))) >= 1:
        raise KeyedError(
            ("sites", name, "stress_concentration"),
            f"{factor:g} would lower the stress. Give the factor Kt, which is 1 or more.",
        )
    if site.at and isinstance(life.model, FieldModel):
        r, z = (float(expression(value)(nominal)) for value in site.at)
        if (inside := life.model.holds(nominal, r, z)) is None:
            raise KeyedError(("sites", name, "at"), "this needs a section. Name an edge instead.")
        if not inside:
            raise KeyedError(
                ("sites", name, "at"), f"r = {r:g}, z = {z:g} lies outside the section. Move it."
            )
