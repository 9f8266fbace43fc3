"""Pictures of a field: contours on its planes, and life on its surface."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from disklife.arrays import Array
from disklife.fields.field import Field
from disklife.report.style import new_figure, shortened
from disklife.report.verdict import number
from disklife.results.summary import HotSpot

_PRISM = ((0, 1, 2), (3, 4, 5), (0, 1, 4), (0, 4, 3), (1, 2, 5), (1, 5, 4), (2, 0, 3), (2, 3, 5))
# The colours of a life map span this factor, and so many hot spots are marked.
_LIFE_SPAN, _MARKED = 1e3, 5


@dataclass(frozen=True)
class FieldView:
    """A field with the `life` at each point of its surface, if the study has one."""

    field: Field
    life: Array | None = None
    hot_spots: Sequence[HotSpot] = ()


@dataclass(frozen=True)
class Plane:
    """A cut through a field: its `triangles`, and the coordinate that is drawn upward."""

    field: Field
    triangles: Array
    up: int

    @property
    def xy(self) -> Array:
        return self.field.points[:, [0, self.up]]

    @property
    def mirrors(self) -> tuple[Array, ...]:
        return (np.array([1, 1]), np.array([1, -1]))[: 1 + self.field.mirrored]

    def draw_outline(self, axes: Axes) -> None:
        sides = np.sort(self.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
        sides, counts = np.unique(sides, axis=0, return_counts=True)
        segments = self.xy[sides[counts == 1]]
        if self.field.mirrored:
            segments = segments[np.abs(segments[..., 1]).max(axis=1) > 1e-4]
        for mirror in self.mirrors:
            axes.add_collection(LineCollection(list(segments * mirror), color="black", lw=0.6))
        upward = "across the blade" if self.is_mid_plane else "axial position"
        axes.set(xlabel="radius (mm)", ylabel=f"{upward} (mm)")
        axes.grid(visible=False)
        axes.margins(0.05, 0.12)
        axes.use_sticky_edges = False
        axes.autoscale_view()
        if self.is_mid_plane:
            self._frame_the_rim(axes)
        width, height = np.ptp(self.xy, axis=0) * [1, len(self.mirrors)]
        axes.set_aspect("equal" if width < 12 * height or self.is_mid_plane else "auto")

    @property
    def is_mid_plane(self) -> bool:
        return self.up == 1 and self.field.points.shape[1] == 3

    def _frame_the_rim(self, axes: Axes) -> None:
        radius, reach = self.xy[self.xy[:, 1].argmax()]
        axes.set(xlim=(radius - 2 * reach, radius + reach), ylim=(-1.05 * reach, 1.05 * reach))


def planes(field: Field) -> list[Plane]:
    """Return the section, or a sector's plane through its blade and its mid-plane."""
    if field.points.shape[1] == 2:
        return [Plane(field, field.cells, 1)]
    faces = field.cells[:, _PRISM].reshape(-1, 3)
    flat = np.abs(field.points[faces]).max(axis=1) < 1e-6
    return [Plane(field, faces[flat[:, 1]], 2), Plane(field, faces[flat[:, 2]], 1)]


def _grid(views: Mapping[str, FieldView]) -> tuple[Figure, list[Axes]]:
    """Return axes for each design's planes: sections side by side, or a row for each sector."""
    field = next(iter(views.values())).field
    if field.points.shape[1] == 3:
        return new_figure(2, len(views))
    figure, axes = new_figure(len(views))
    width, height = np.ptp(field.points, axis=0) * [1, 1 + field.mirrored]
    across = float(np.clip(4.0 * width / height, 3.6, 7.2 if len(views) == 1 else 4.0))
    figure.set_size_inches(2 + across * len(views), 1.5 + np.clip(across * height / width, 1.6, 4))
    return figure, axes


def _each_plane(
    views: Mapping[str, FieldView], axes: Sequence[Axes]
) -> Iterator[tuple[Axes, FieldView, Plane]]:
    shown = ((title, view, plane) for title, view in views.items() for plane in planes(view.field))
    for plot, (title, view, plane) in zip(axes, shown, strict=True):
        yield plot, view, plane
        plane.draw_outline(plot)
        plot.set_title("the rim's mid-plane" if plane.is_mid_plane else title)


def contour_figure(views: Mapping[str, FieldView], quantity: str) -> Figure:
    """Draw "von_mises" or "temperature" for each of `views`, which are named by their titles."""
    figure, axes = _grid(views)
    _draw_contours(figure, axes, views, quantity)
    return figure


def life_figure(views: Mapping[str, FieldView]) -> Figure:
    figure, axes = _grid(views)
    _draw_life(figure, axes, views)
    return figure


def solve_figure(view: FieldView, title: str) -> Figure:
    """Draw one solve's stress, and below it the life."""
    if view.life is None:
        return contour_figure({title: view}, "von_mises")
    count, (width, height) = len(planes(view.field)), _grid({title: view})[0].get_size_inches()
    figure, axes = new_figure(count, 2)
    figure.set_size_inches(width, 2 * height)
    _draw_contours(figure, axes[:count], {title: view}, "von_mises")
    _draw_life(figure, axes[count:], {"": view})
    return figure


def _draw_contours(
    figure: Figure, axes: list[Axes], views: Mapping[str, FieldView], quantity: str
) -> None:
    label, colours = ("von Mises stress (MPa)", "viridis")
    if quantity == "temperature":
        label, colours = "temperature (°C)", "cividis"
    values = np.concatenate([getattr(view.field, quantity) for view in views.values()])
    levels = np.array(MaxNLocator(16).tick_values(values.min(), values.max() + 1e-3))
    for plot, view, plane in _each_plane(views, axes):
        for mirror in plane.mirrors:
            x, y = (plane.xy * mirror).T
            mesh, nodal = Triangulation(x, y, plane.triangles), getattr(view.field, quantity)
            filled = plot.tricontourf(mesh, nodal, levels=levels, cmap=colours)
    figure.colorbar(filled, ax=axes, label=label, format="%.4g", shrink=0.85)


def _draw_life(figure: Figure, axes: list[Axes], views: Mapping[str, FieldView]) -> None:
    shortest = min(float(np.nanmin(v.life)) for v in views.values() if v.life is not None)
    colours = ScalarMappable(LogNorm(shortest, _LIFE_SPAN * shortest), "plasma")
    for plot, view, plane in _each_plane(views, axes):
        assert view.life is not None
        x, y, *z = view.field.points.T
        # Seen along the hoop direction or along the axis, with the shortest lives on top.
        points = np.column_stack([np.hypot(x, y), *z]) if plane.up == 2 else plane.xy
        for mirror in plane.mirrors:
            metal = list((plane.xy * mirror)[plane.triangles])
            plot.add_collection(PolyCollection(metal, color="#E8E8E8", lw=0.3, rasterized=True))
            _draw_surface(plot, view, points * mirror, colours, plane.is_mid_plane)
        _mark(plot, view, plane)
    figure.colorbar(colours, ax=axes, label="life (cycles)", extend="max", shrink=0.85)


def _draw_surface(
    axes: Axes, view: FieldView, points: Array, colours: ScalarMappable, mid_plane: bool
) -> None:
    assert view.life is not None
    surface, style = view.field.surface, {"norm": colours.norm, "cmap": colours.cmap}
    lines = [np.stack([grid[:-1], grid[1:]], axis=-1).reshape(-1, 2) for _, grid in surface.grids()]
    if mid_plane:
        # Only the faces that run along the axis show as lines from there.
        z = view.field.points[surface.nodes, 2]
        grids = (grid for _, grid in surface.grids())
        lines = [line for line, grid in zip(lines, grids, strict=True) if np.ptp(z[grid[0]]) > 0]
    ends = np.vstack(lines)
    lives = view.life[ends].min(axis=1)
    order = np.argsort(-lives)
    segments = list(points[surface.nodes[ends[order]]])
    axes.add_collection(
        LineCollection(segments, array=lives[order], lw=3.5, capstyle="round", zorder=3, **style)
    )


def _mark(axes: Axes, view: FieldView, plane: Plane) -> None:
    for rank, spot in enumerate(view.hot_spots[:_MARKED], 1):
        x, y, *z = spot.position
        at = (np.hypot(x, y), z[0]) if plane.up == 2 else (x, y)
        axes.plot(*at, "o", color="black", fillstyle="none", markersize=9, zorder=4)
        side = 1 if at[1] >= np.median(plane.xy[:, 1]) or plane.field.mirrored else -1
        label = f"{rank} {shortened(spot.name, 16)}: {number(spot.life)}"
        axes.plot([], [], " ", label=label)
        axes.annotate(
            str(rank), at, (7, side * 8), textcoords="offset points", va="center", weight="bold"
        )
    if view.hot_spots and not plane.is_mid_plane:
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.2,
            ncols=3,
            handlelength=0,
            columnspacing=0.6,
            fontsize=8,
        )
