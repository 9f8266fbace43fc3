"""Life, stress and temperature at the nominal point of each design."""

from collections.abc import Iterator

import numpy as np

from disklife.arrays import Array
from disklife.fields.field import Field
from disklife.report.contents import Contents, Panel, long_form
from disklife.report.field_plots import FieldView, contour_figure, life_figure, planes
from disklife.report.verdict import hot_spot_rows

_NOMINAL = "At full load, with every variable at its mean. The folder fields holds them as VTU."


def panels(contents: Contents) -> Iterator[Panel]:
    if not (views := contents.fields):
        return
    titled = {_title(contents, place): view for place, view in views.items()}
    if all(view.life is not None for view in views.values()):
        yield _life_panel(views, titled)
    solid = next(iter(views.values())).field.points.shape[1] == 3
    shown = {"von_mises": f"{'Sector' if solid else 'Section'} and stress"}
    if any(np.ptp(view.field.temperature) > 0.01 for view in views.values()):
        shown["temperature"] = "Temperature"
    for quantity, title in shown.items():
        data = {place: _on_planes(view.field, quantity) for place, view in views.items()}
        yield Panel(title, _NOMINAL, contour_figure(titled, quantity), long_form(data, "design"))


def _title(contents: Contents, place: str) -> str:
    mass = contents.summary.designs[place].nominal.get("mass")
    parts = [f"peak {contents.fields[place].field.von_mises.max():.0f} MPa"]
    parts += [f"{mass:.4g} kg"] if mass else []
    return f"{place}: " * (len(contents.fields) > 1) + ", ".join(parts)


def _life_panel(views: dict[str, FieldView], titled: dict[str, FieldView]) -> Panel:
    data, rows = {}, []
    for place, view in views.items():
        assert view.life is not None
        surface = view.field.surface
        zones = np.repeat(list(surface.zones), [grid.size for _, grid in surface.grids()])
        data[place] = {"zone": zones, **_coordinates(view.field, surface.nodes)}
        data[place]["life (cycles)"] = view.life
        header, *found = hot_spot_rows(view.hot_spots)
        rows += [[f"{place}, " * (len(views) > 1) + name, *cells] for name, *cells in found]
    caption = "The life at every point of the surface, with every variable at its mean."
    figure = life_figure(titled)
    return Panel(
        "Life map and hot spots", caption, figure, long_form(data, "design"), [header, *rows]
    )


def _on_planes(field: Field, quantity: str) -> dict[str, Array]:
    nodes = np.unique(np.concatenate([plane.triangles for plane in planes(field)]))
    label = "temperature (°C)" if quantity == "temperature" else "von Mises stress (MPa)"
    return _coordinates(field, nodes) | {label: getattr(field, quantity)[nodes].round(3)}


def _coordinates(field: Field, nodes: Array) -> dict[str, Array]:
    names = "rz" if field.points.shape[1] == 2 else "xyz"
    return {f"{n} (mm)": x.round(4) for n, x in zip(names, field.points[nodes].T, strict=True)}
