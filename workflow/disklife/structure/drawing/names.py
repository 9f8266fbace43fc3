"""The names of an outline's edges: its layers, its bore and rim, and a number for each."""

import keyword
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.structure.drawing.curves import distance, kink, place, point_at
from disklife.structure.drawing.loops import bounds, innermost
from disklife.structure.outline import Edge, Outline

# Edges by their indices.
Groups = dict[str, tuple[int, ...]]

# Outputs and sites begin with these already.
RESERVED = ("peak", "surface", "max", "min", "mean", "life")
# A spline arrives as many tangent arcs that turn by less than this.
_SLIGHT = math.radians(20)
# A layer with more edges than this, or with most of them, says nothing of a place.
_FEW = 4
# A point names the edge within this share of the section's size, if no other is nearly as near.
_NEAR, _CLEARLY_NEARER = 0.02, 1.5

_SIDES = {"bore": -1, "rim": 1}
# Shares of the radius: a land this near the rim is part of it, and one a step below may be.
_LEVEL, _STEP = 0.005, 0.1
# Cosines of an edge's slope, to be part of a bore or rim and to rival it. A chamfer does neither.
_ALIKE, _SIMILAR = 0.9, 0.75
# Rivals matter from this share of its width.
_SHARE = 0.1


def bore_and_rim(outline: Outline) -> Groups:
    """Return the innermost and the outermost edges, with those that carry on from them."""
    found = {}
    for name in _SIDES:
        reach, facing = _toward(outline, name)
        tolerance = _LEVEL * abs(reach.max()) + 1e-6 * np.abs(reach).max()
        level = (reach.min(axis=1) >= reach.max() - tolerance) & (facing > _ALIKE)
        if not level.any():
            # Without a cylinder there, the farthest edge that faces that way.
            level[np.where(facing > 0.5 * facing.max(), reach[:, 1], -np.inf).argmax()] = True
        alike = facing > _ALIKE * facing[level].max()
        while (joining := alike & ~level & (np.roll(level, 1) | np.roll(level, -1))).any():
            level |= joining
        found[name] = tuple(np.flatnonzero(level).tolist())
    return found


def rivals(outline: Outline, name: str) -> list[int]:
    """Return the edges that the "bore" or "rim" leaves out, though its load might be theirs too."""
    (reach, facing), own = _toward(outline, name), list(bore_and_rim(outline)[name])
    close = reach.max(axis=1) >= reach[own].min() - _STEP * abs(reach.max())
    others = close & (facing > _SIMILAR * facing[own].max())
    others[own] = False
    widths = np.array([abs((edge.end - edge.start).imag) for edge in outline])
    matters = widths[others].sum() > _SHARE * widths[own].sum()
    return np.flatnonzero(others).tolist() if matters else []


def _toward(outline: Outline, name: str) -> tuple[Array, Array]:
    """Return how far each edge's start, middle and end reach that way, and how it faces it."""
    ends = np.array([(e.start.real, point_at(e, 0.5).real, e.end.real) for e in outline])
    facing = np.array([complex(edge.normal(np.array(0.5))).real for edge in outline])
    return _SIDES[name] * ends, _SIDES[name] * facing


def layer_groups(layers: Sequence[str]) -> Groups:
    """Return the edges of each layer, under a name that an expression can hold."""
    groups: Groups = {}
    for index, layer in enumerate(layers):
        name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", layer)).strip("_")
        name = name.lower() if name.lower() in ("bore", "rim") else name
        if name not in ("", "0"):
            plain = name.isidentifier() and not keyword.iskeyword(name) and name not in RESERVED
            name = name if plain else f"layer_{name}"
            groups[name] = (*groups.get(name, ()), index)
    return {name: edges for name, edges in groups.items() if name.isidentifier()}


def numbered(outline: Outline, named: Mapping[str, tuple[int, ...]]) -> Groups:
    """Return `edge1`, … for the lines and `fillet1`, … for the arcs, anticlockwise from the bore.

    The numbers of the `named` ones are skipped, and their edges stay apart from others.
    """
    first, runs = innermost(outline), list[list[int]]()
    for index in (*range(first, len(outline)), *range(first)):
        alike = runs and all(
            (index in edges) == (runs[-1][-1] in edges) for edges in named.values()
        )
        if alike and _one_curve(outline[runs[-1][-1]], outline[index]):
            runs[-1].append(index)
        else:
            runs.append([index])
    free = {
        kind: (name for name in map(f"{kind}{{}}".format, count(1)) if name not in named)
        for kind in ("edge", "fillet")
    }
    return {next(free["fillet" if outline[run[0]].sweep else "edge"]): tuple(run) for run in runs}


def _one_curve(before: Edge, after: Edge) -> bool:
    slight = before.sweep * after.sweep > 0 and max(abs(before.sweep), abs(after.sweep)) < _SLIGHT
    return slight and abs(kink(before, after)) < 1e-3


def zone_names(runs: Groups, named: Mapping[str, tuple[int, ...]]) -> list[str]:
    """Return each edge's zone: its most specific name, with a number where that has several."""
    zones: dict[int, str] = {}
    for number, run in runs.items():
        names = [n for n, edges in named.items() if run[0] in edges]
        members = {n: [r for r in runs.values() if r[0] in named[n]] for n in names}
        names = [n for n in names if len(members[n]) <= min(_FEW, max(len(runs) / 2, 1))]
        zone = name = min(reversed(names), key=lambda n: len(members[n]), default=number)
        if len(members.get(name, ())) > 1:
            zone = f"{name}_{members[name].index(run) + 1}"
        zones |= dict.fromkeys(run, number if zone != name and zone in named else zone)
    return [zones[index] for index in sorted(zones)]


def edge_at(outline: Outline, point: complex) -> int:
    """Return the edge that `point` lies on or beside."""
    distances = np.array([distance(edge, point) for edge in outline])
    nearest, second = distances.argsort()[:2]
    where, middle = place(point, "r, z"), place(point_at(outline[nearest], 0.5), "r, z")
    size = bounds(outline).size
    if distances[nearest] > _NEAR * size:
        raise InputError(
            f"no edge lies at {where}. The nearest is {distances[nearest]:.3g} mm away, with its "
            f"middle at {middle}."
        )
    if distances[second] < _CLEARLY_NEARER * distances[nearest] + 1e-6 * size:
        raise InputError(
            f"{where} lies by two edges. Give a point near the middle of one: {middle}."
        )
    return int(nearest)
