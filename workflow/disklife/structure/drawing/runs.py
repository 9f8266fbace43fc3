"""An outline as runs of edges, each on one line or circle, and which of them are fillets."""

import math
from dataclasses import dataclass

from disklife.structure.drawing.curves import curvature, kink, same_curve
from disklife.structure.outline import Edge, Outline

# Rounded coordinates leave a small kink at each end of a drawn fillet.
_TANGENT = math.radians(1)


@dataclass(frozen=True)
class Run:
    """One line, or the consecutive arcs of one circle, as their `indices` and as a `whole`."""

    indices: tuple[int, ...]
    whole: Edge


def radius_of(edge: Edge) -> float:
    """Return the radius of an arc in mm, or infinity for a line."""
    return 1 / abs(curvature(edge)) if edge.sweep else math.inf


def is_fillet(outline: Outline, index: int) -> bool:
    """Return whether the edge is an arc, or part of one, that is tangent to both neighbours."""
    runs = runs_of(outline)
    wanted = range(len(outline))[index]
    return any(wanted in run.indices and rounds_corner(runs, i) for i, run in enumerate(runs))


def runs_of(outline: Outline) -> list[Run]:
    """Return the runs in order. A full circle has none, since it starts nowhere."""
    count = len(outline)
    firsts = [i for i, e in enumerate(outline) if not (e.sweep and same_curve(outline[i - 1], e))]
    runs = []
    for first, following in zip(firsts, firsts[1:] + firsts[:1], strict=True):
        indices = tuple((first + i) % count for i in range((following - first) % count))
        if indices:
            sweep = sum(outline[i].sweep for i in indices)
            runs.append(Run(indices, Edge(outline[first].start, outline[indices[-1]].end, sweep)))
    return runs


def tangent(before: Run, after: Run) -> bool:
    curved = before.whole.sweep or after.whole.sweep
    return abs(kink(before.whole, after.whole)) < (_TANGENT if curved else 1e-4)


def rounds_corner(runs: list[Run], i: int) -> bool:
    before, run, after = runs[i - 1], runs[i], runs[(i + 1) % len(runs)]
    return bool(run.whole.sweep) and tangent(before, run) and tangent(run, after)
