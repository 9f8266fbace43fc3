"""A sector's fields on its two planes of symmetry."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from disklife.arrays import Array
from disklife.report.contents import Contents, Panel, long_form
from disklife.report.style import new_figure

if TYPE_CHECKING:
    from disklife.structure.sector.fields import Fields


def panels(contents: Contents) -> Iterator[Panel]:
    if not (fields := contents.sector_fields):
        return
    yield _panel("Sector and stress", "von_mises", "von Mises stress (MPa)", "viridis", fields)
    if any(np.ptp(field.values["temperature"]) > 0.01 for field in fields.values()):
        yield _panel("Temperature", "temperature", "temperature (°C)", "cividis", fields)


def _panel(title: str, key: str, label: str, colours: str, fields: dict[str, "Fields"]) -> Panel:
    figure, all_axes = new_figure(2, len(fields))
    values = np.concatenate([field.values[key] for field in fields.values()])
    levels, data = np.array(MaxNLocator(16).tick_values(values.min(), values.max())), {}
    for row, (place, field) in enumerate(fields.items()):
        mesh, (x, y, z) = field.solution.mesh, field.points.T
        whole, close = all_axes[2 * row : 2 * row + 2]
        prefix, stress = f"{place}: " * (len(fields) > 1), field.values["von_mises"]
        draw = partial(_draw, field, field.values[key], levels, colours)
        filled = draw(whole, z, mesh.supports.centre)
        whole.set(title=f"{prefix}through the blade", ylabel="axial position (mm)")
        site = max(
            (n for n in mesh.regions if n != "face"),
            key=lambda name: stress[mesh.regions[name].vertices].max(),
        )
        if site.startswith("fillet"):
            draw(close, z, mesh.supports.centre)
            region = mesh.regions[site]
            (radius, _, height), reach = (
                field.points[region.vertices[:, 0]].mean(0),
                4 * region.distance[-1],
            )
            close.set(title=f"{prefix}{site}", ylabel="axial position (mm)")
            close.set(xlim=(radius - reach, radius + reach), ylim=(height - reach, height + reach))
        else:
            draw(close, y, mesh.supports.midplane)
            _outline_rim(close, field)
            close.set(title=f"{prefix}the rim's mid-plane", ylabel="across the blade (mm)")
        shown = np.isin(range(len(x)), np.append(mesh.supports.centre, mesh.supports.midplane))
        columns = {"x (mm)": x, "y (mm)": y, "z (mm)": z, label: field.values[key]}
        data[place] = {name: column[shown].round(4) for name, column in columns.items()}
    figure.colorbar(filled, ax=all_axes, label=label, format="%.4g", shrink=0.85)
    caption = (
        "At full load, with every variable at its mean. The folder fields holds the 3D fields."
    )
    return Panel(title, caption, figure, long_form(data, "design"))


def _draw(
    field: "Fields",
    values: Array,
    levels: Array,
    colours: str,
    axes: Axes,
    height: Array,
    plane: Array,
) -> ScalarMappable:
    for side in (1, -1):
        triangles = Triangulation(field.points[:, 0], side * height, field.triangles_on(plane))
        filled = axes.tricontourf(triangles, values, levels=levels, cmap=colours)
    axes.set(xlabel="radius (mm)", aspect="equal")
    axes.grid(visible=False)
    return filled


def _outline_rim(axes: Axes, field: "Fields") -> None:
    shape, outer = field.solution.mesh.shape, field.solution.rotor.disk.profile[-1][0]
    for edge in (edge for outline in shape.outlines[1:] for edge in outline):
        if edge.role not in ("centre", "side", "joint"):
            along, across = edge.point(np.linspace(0, 1, 12))
            axes.plot(along, across, along, -across, color="black", linewidth=0.6)
    reach = shape.half_angle * outer
    axes.set(
        xlim=(shape.rim[0].start.real - 0.3 * reach, outer + reach),
        ylim=(-1.05 * reach, 1.05 * reach),
    )
