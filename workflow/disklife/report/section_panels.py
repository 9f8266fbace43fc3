"""The disk's section with its stresses, before and after."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from disklife.arrays import Array
from disklife.errors import SolveError
from disklife.fields.tensors import von_mises
from disklife.report.contents import Contents, Panel, long_form
from disklife.report.style import new_figure
from disklife.structure.disk import Solution, tensors
from disklife.structure.outline import half_section
from disklife.study.models.section import SectionModel


def panels(contents: Contents) -> Iterator[Panel]:
    compiled, model = contents.compiled, contents.compiled.model
    if not isinstance(model, SectionModel):
        return
    try:
        solutions = {
            place: model.solution(
                compiled.inputs.centre, compiled.inputs.nominal(contents.design(place))
            )
            for place in contents.summary.designs
        }
    except SolveError:
        return  # the warnings say that the optimum has no solve
    stresses = {place: von_mises(tensors(solution.stress)) for place, solution in solutions.items()}
    yield _panel("Section and stress", "von Mises stress (MPa)", "viridis", solutions, stresses)
    temperatures = {place: solution.temperature for place, solution in solutions.items()}
    if np.ptp(temperatures["start"]) > 0.01:
        yield _panel("Temperature", "temperature (°C)", "cividis", solutions, temperatures)


def _panel(
    title: str, label: str, colours: str, solutions: dict[str, Solution], fields: dict[str, Array]
) -> Panel:
    figure, all_axes = new_figure(len(solutions))
    values = np.concatenate(list(fields.values()))
    levels = np.array(MaxNLocator(16).tick_values(values.min(), values.max()))
    height = max(solution.z.max() for solution in solutions.values())
    for axes, (place, solution) in zip(all_axes, solutions.items(), strict=True):
        filled = _draw(axes, solution, fields[place], levels, colours)
        outputs = solution.outputs()
        heading = f"bore {outputs['bore_von_mises']:.0f} MPa, {outputs['mass']:.3g} kg"
        axes.set(
            title=f"{place}: {heading}" if len(solutions) > 1 else heading,
            ylim=(-1.08 * height, 1.08 * height),
        )
        if np.ptp(solution.r) < 12 * height:
            axes.set_aspect("equal")
    figure.colorbar(filled, ax=all_axes, label=label, format="%.4g", shrink=0.85)
    data = {
        p: {"r (mm)": s.r.round(4), "z (mm)": s.z.round(4), label: fields[p].round(3)}
        for p, s in solutions.items()
    }
    return Panel(
        title,
        "Every variable is at its mean; the material is elastic.",
        figure,
        long_form(data, "design"),
    )


def _draw(
    axes: Axes, solution: Solution, field: Array, levels: Array, colours: str
) -> ScalarMappable:
    edges = [edge for edge in half_section(solution.disk.profile) if edge.role != "midplane"]
    r, z = np.concatenate([edge.point(np.linspace(0, 1, 12)) for edge in edges], axis=1)
    for side in (1, -1):
        mesh = Triangulation(solution.r, side * solution.z, solution.triangles)
        filled = axes.tricontourf(mesh, field, levels=levels, cmap=colours)
        axes.plot(r, side * z, color="black", linewidth=0.7)
    margin = 0.03 * np.ptp(r)
    axes.set(
        xlabel="radius (mm)",
        ylabel="axial position (mm)",
        xlim=(r.min() - margin, r.max() + margin),
    )
    axes.grid(visible=False)
    return filled
