"""A section with its edges' names, to show what was understood of a drawing."""

from collections.abc import Sequence
from itertools import cycle, groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from disklife.arrays import Array
from disklife.report.style import COLOURS, new_figure, shortened
from disklife.structure.outline import Edge

_FONT = 8  # points


def section_figure(edges: Sequence[tuple[Edge, str]], title: str) -> Figure:
    """The labels stand in a column on each side, so that none hides another."""
    figure, (axes,) = new_figure()
    curves = [
        (label, np.hstack([edge.point(np.linspace(0, 1, 21)) for edge, _ in run]))
        for label, run in groupby(edges, lambda pair: pair[1])
    ]
    r, z = np.hstack([points for _, points in curves])
    # The axis lies level, as in an engine's drawing, which leaves room for the labels.
    axes.fill(z, r, color="#E8E8E8")
    middles, sides = [], []
    for (label, points), colour in zip(curves, cycle(COLOURS[:4]), strict=False):
        axes.plot(points[1], points[0], color=colour, linewidth=2, solid_capstyle="butt")
        middle = points.shape[1] // 2
        middles.append((label, points[::-1, middle], colour))
        step_r = points[0, middle + 1] - points[0, middle - 1]
        step_z = points[1, middle + 1] - points[1, middle - 1]
        # To the side that the edge faces, unless it lies far out on an arm.
        offset = (points[1, middle] - np.median(z)) / np.ptp(z)
        level = abs(step_r) < 0.2 * abs(step_z)
        sides.append(offset > 0 if level or abs(offset) > 0.25 else step_r < 0)
    lines = 0
    for right in (False, True):
        column = [middle for middle, side in zip(middles, sides, strict=True) if side == right]
        lines = max(lines, _label(axes, column, r, z, right))
    axes.set(xlabel="axial position z (mm)", ylabel="radius r (mm)", title=title, aspect="equal")
    reach = 0.55 * np.ptp(r)
    axes.set(
        xlim=(z.min() - reach, z.max() + reach),
        ylim=(r.min() - 0.1 * np.ptp(r), r.max() + 0.1 * np.ptp(r)),
    )
    height = float(np.clip(1.5 + 1.9 * _FONT * lines / 72, 7, 60))
    figure.set_size_inches(
        min(height * (np.ptp(z) + 2 * reach) / (1.2 * np.ptp(r)) + 0.5, 60), height
    )
    return figure


def _label(
    axes: Axes, column: list[tuple[str, Array, str]], r: Array, z: Array, right: bool
) -> int:
    """Spread the labels over the section's height in their edges' order, and count their lines."""
    column = sorted(column, key=lambda item: item[1][1])
    counts = np.array([label.count("\n") + 1.6 for label, _, _ in column])
    heights = r.min() + np.ptp(r) * (1.1 * (counts.cumsum() - counts / 2) / counts.sum() - 0.05)
    beside = z.max() + 0.15 * np.ptp(r) if right else z.min() - 0.15 * np.ptp(r)
    for (label, middle, colour), height in zip(column, heights, strict=True):
        axes.annotate(
            "\n".join(shortened(line, 28) for line in label.splitlines()),
            (middle[0], middle[1]),
            (beside, height),
            ha="left" if right else "right",
            va="center",
            fontsize=_FONT,
            color=colour,
            arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.5, "relpos": (not right, 0.5)},
        )
    return int(counts.sum())
