"""The material's P-ε-N and S-N curves."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from disklife.materials.curves import Curve
from disklife.materials.properties import Material
from disklife.report.contents import Contents, Panel, long_form
from disklife.report.style import COLOURS, new_figure
from disklife.study.material import ROOM_TEMPERATURE

_CYCLES = np.geomspace(10, 1e7, 61)
_SURVIVAL = 0.999


def curve_panels(contents: Contents) -> Iterator[Panel]:
    compiled = contents.compiled
    if not compiled.life:
        return
    typical = {
        name: float(np.nanmean(values))
        for name, values in contents.solves.items()
        if np.isfinite(values).any()
    }
    material = compiled.life.material.build(typical | compiled.inputs.nominal())
    with_stress = "youngs_modulus" in material
    figure, axes = new_figure(1 + with_stress)
    data = {}
    for index, curve in enumerate(material.curves):
        colour, heat = (
            COLOURS[index % len(COLOURS)],
            "" if curve.temperature is None else f"{curve.temperature:g} °C, ",
        )
        levels = [
            ("median", 0.0, "solid"),
            (f"{_SURVIVAL:.1%} survive", -ndtri(_SURVIVAL), "dashed"),
        ]
        for label, u, line in levels[: 1 + curve.has_scatter]:
            data[heat + label] = columns = _points(material, curve, u)
            for plot, values in zip(axes, list(columns.values())[1:], strict=True):
                plot.loglog(_CYCLES, values, color=colour, linestyle=line, label=heat + label)
        if (tests := curve.tests) and tests.cycles is not None:
            for marks, marker, label in (
                (~tests.runout, "o", "tests"),
                (tests.runout, ">", "run-outs"),
            ):
                if marks.any():
                    axes[0].plot(
                        tests.cycles[marks],
                        tests.strain[marks],
                        marker,
                        color=colour,
                        fillstyle="none",
                        label=heat + label,
                    )
    for plot, label in zip(
        axes, ("strain amplitude (mm/mm)", "stress amplitude (MPa)"), strict=False
    ):
        plot.set(xlabel="life (cycles)", ylabel=label)
    axes[0].set_ylim(top=min(axes[0].get_ylim()[1], 0.05))
    axes[0].legend()
    caption = "Fully reversed loading. The stress is that of the elastic line."
    yield Panel("Strain-life and stress-life curves", caption, figure, long_form(data, "curve"))


def _points(material: Material, curve: Curve, u: float) -> dict[str, np.ndarray]:
    constants = curve.at(u)
    elastic = constants.sigma_f_over_e * (2 * _CYCLES) ** constants.b
    strain = elastic + constants.epsilon_f * (2 * _CYCLES) ** constants.c
    columns = {"life (cycles)": _CYCLES, "strain amplitude (mm/mm)": strain}
    if "youngs_modulus" in material:
        temperature = ROOM_TEMPERATURE if curve.temperature is None else curve.temperature
        columns["stress amplitude (MPa)"] = elastic * material["youngs_modulus"].at(temperature)
    return columns
