"""Cutting a solid of revolution with Open CASCADE. `step.py` runs this in a process of its own."""

import math
import pickle
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from netgen import occ

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.structure.drawing.biarcs import fitted
from disklife.structure.drawing.chains import Piece, Stroke, healed, pieces_of
from disklife.structure.drawing.choice import cavity_fault
from disklife.structure.drawing.curves import distance, place, point_at, split_arc
from disklife.structure.drawing.drawing import Drawing, finished, tidied
from disklife.structure.drawing.limits import CURVE_FIT, ROUNDING
from disklife.structure.drawing.loops import bounds
from disklife.structure.outline import Edge

# Open CASCADE integrates over spline faces to about this share. Small features are found by
# their edges instead.
_AGREEMENT = 1e-3
_PLAIN = (
    "Export the disk as a full turn without holes, slots or blades, or its section as DXF. Give a "
    "hole as a site's `stress_concentration`."
)


class Line(NamedTuple):
    """A trial axis. `origin` is its point nearest to the model's origin, where z = 0."""

    origin: Array
    direction: Array

    @property
    def name(self) -> str | None:
        along = np.flatnonzero(self.direction)
        return "xyz"[along[0]] if len(along) == 1 and not self.origin.any() else None

    def __str__(self) -> str:
        if self.name:
            return f"the {self.name} axis"
        return f"the line through {_triple(self.origin)} mm along {_triple(self.direction)}"

    def polar(self, point: Array) -> complex:
        z = (point - self.origin) @ self.direction
        return complex(np.linalg.norm(point - self.origin - z * self.direction), z)


class Cut(NamedTuple):
    """A section through `axis`, and why it does not make the solid, if it does not."""

    axis: Line
    pieces: list[Piece]
    has_fits: bool
    misfit: float
    fault: str | None


def section_of(path: Path, axis: str) -> Drawing:
    solid, notes = _one_solid(path), []
    cut = _best_cut(solid)
    if axis and cut.axis.name != axis:
        stated = _cut(solid, Line(np.zeros(3), np.eye(3)["xyz".index(axis)]))
        if stated.fault and not cut.fault:
            remedy = f"Set `axis` to {cut.axis.name}" if cut.axis.name else "Leave `axis` out"
            raise InputError(
                f"the solid turns about {cut.axis}, not about {stated.axis}, where {stated.fault}. "
                f"{remedy}."
            )
        cut = cut if stated.fault else stated
    if cut.fault:
        raise InputError(
            f"the solid is no body of revolution: about {cut.axis}, {cut.fault}. {_PLAIN}"
        )
    if len(cut.pieces) > 1:
        raise InputError(cavity_fault(cut.pieces[1].edges, "r, z"))
    if not cut.axis.name:
        notes.append(f"The solid turns about {cut.axis}, and z is measured from that point.")
    if cut.has_fits:
        notes.append(
            f"Free curves were replaced by tangent arcs, within {CURVE_FIT:g} of their size."
        )
    return finished(tidied(cut.pieces[0].strokes), complex, notes)


def _one_solid(path: Path) -> Any:
    shape = occ.OCCGeometry(str(path)).shape
    solids = list(shape.solids)
    if not solids:
        raise InputError(
            f"the file has no solid, only {len(shape.faces)} loose face(s), or it is damaged. "
            "Export the disk as one closed solid."
        )
    if len(solids) > 1:
        volumes = ", ".join(f"{solid.mass:.7g}" for solid in solids[:5])
        raise InputError(
            f"the file has {len(solids)} solids (volumes in mm³: {volumes}). Export the disk "
            "alone, as one solid."
        )
    # Open CASCADE makes what solid it can of a damaged one, and leaves the other faces loose.
    if (loose := len(shape.faces) - len(solids[0].faces)) > 0:
        raise InputError(
            f"{loose} face(s) are not part of the solid, which may be damaged. Export it alone."
        )
    return solids[0]


def _best_cut(solid: Any) -> Cut:
    """Try the axis of the largest circles, then the principal axes of inertia."""
    inertia = np.array([[solid.inertia[i, j] for j in range(3)] for i in range(3)])
    moments, directions = np.linalg.eigh(inertia)
    odd = 0 if moments[1] - moments[0] > moments[2] - moments[1] else 2
    trials = [*_largest_circle(solid), (_array(solid.center), directions[:, odd])]
    cuts = []
    for point, direction in trials:
        cuts.append(_cut(solid, _line(point, direction, _size(solid))))
        if not cuts[-1].fault:
            return cuts[-1]
    return min(cuts, key=lambda cut: round(cut.misfit, 3))


def _largest_circle(solid: Any) -> list[tuple[Array, Array]]:
    """Return the centre and normal of the longest circular edge, if there is one."""
    for edge in sorted(_edges(solid), key=lambda edge: -edge.mass):
        a, b, c, check = (_along(edge, share) for share in (0, 0.3, 0.6, 0.85))
        normal = np.cross(b - a, c - a)
        if (twice_area := np.linalg.norm(normal)) < 1e-3 * edge.mass**2:
            continue
        mixed = (b - a) @ (b - a) * (c - a) - (c - a) @ (c - a) * (b - a)
        centre = a + np.cross(mixed, normal) / (2 * twice_area**2)
        if math.isclose(math.dist(check, centre), math.dist(a, centre), rel_tol=1e-6):
            return [(centre, normal / twice_area)]
    return []


def _line(point: Array, direction: Array, size: float) -> Line:
    """Return the line without round-off, heading the way that its largest component is positive."""
    direction = np.where(np.abs(direction) < 1e-6, 0.0, direction)
    direction /= math.copysign(math.hypot(*direction), direction[np.abs(direction).argmax()])
    origin = point - (point @ direction) * direction
    return Line(np.where(np.abs(origin) < 1e-6 * size, 0.0, origin), direction)


def _cut(solid: Any, axis: Line) -> Cut:
    size = _size(solid)
    strokes, has_fits = [], False
    for edge in _edges(solid * _half_plane(solid, axis)):
        parts, is_fit = _flattened(edge, axis, size)
        strokes += [Stroke(part) for part in parts]
        has_fits |= is_fit
    pieces = pieces_of(healed(strokes, ROUNDING * size, []))
    if not pieces or not all(piece.closed for piece in pieces):
        return Cut(axis, [], False, math.inf, "a half-plane cuts no closed section from it")
    swept = np.array([_swept(piece.edges) for piece in pieces])
    volume, surface = swept[0, 0] - swept[1:, 0].sum(), swept[:, 1].sum()
    own_volume, own_surface = abs(solid.mass), sum(face.mass for face in solid.faces)
    misfit = abs(volume / own_volume - 1)
    fault = (
        f"its section sweeps {volume:.7g} mm³ (2πrA), against its volume of {own_volume:.7g} mm³"
    )
    if misfit > _AGREEMENT:
        return Cut(axis, pieces, has_fits, misfit, fault)
    if (point := _feature(solid, axis, pieces)) is not None:
        where = f"{_triple(point)}, or {place(axis.polar(point), 'r, z')}"
        fault += f", and it has an edge off that section at {where}"
    elif abs(surface / own_surface - 1) > _AGREEMENT:
        fault += f", and {surface:.7g} mm², against its surface of {own_surface:.7g} mm²"
    else:
        return Cut(axis, pieces, has_fits, misfit, None)
    return Cut(axis, pieces, has_fits, misfit, fault)


def _half_plane(solid: Any, axis: Line) -> Any:
    # At an odd angle, clear of the seams of the faces.
    first = np.cross(axis.direction, np.eye(3)[np.abs(axis.direction).argmin()])
    outward = math.cos(0.37) * first + math.sin(0.37) * np.cross(axis.direction, first)
    centre = axis.polar(_array(solid.center))
    reach = 2 * _size(solid) + centre.real
    outward *= reach / np.linalg.norm(outward)
    low, high = (axis.origin + (centre.imag + z) * axis.direction for z in (-reach, reach))
    corners = [occ.Pnt(*point) for point in (low, low + outward, high + outward, high)]
    return occ.Face(occ.Wire([occ.Segment(corners[i - 1], corners[i]) for i in range(4)]))


def _flattened(edge: Any, axis: Line, size: float) -> tuple[list[Edge], bool]:
    """Return an edge of the cut in the r-z plane, and whether that took a fit."""

    def at(share: float) -> complex:
        return axis.polar(_along(edge, share))

    start, middle, end = at(0), at(0.5), at(1)
    if abs(end - start) > 1e-3 * edge.mass:
        turn = 2 * float(np.angle((end - middle) / (middle - start)))
        for shape in (Edge(start, end), Edge(start, end, turn)):
            if all(distance(shape, at(i / 23)) < 1e-7 * size for i in range(1, 23)):
                return split_arc(shape), False

    def curve(share: float) -> tuple[complex, complex]:
        return at(share), at(min(share + 1e-6, 1)) - at(max(share - 1e-6, 0))

    return fitted(curve, (0, 0.5, 1)), True


def _swept(loop: list[Edge]) -> tuple[float, float]:
    """Return the volume π·∮r² dz, which is 2π·r̄·A, and the surface 2π·∮r ds of a loop."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    shares = (nodes + 1) / 2
    volume = surface = 0.0
    for edge in loop:
        r = np.array([point_at(edge, share).real for share in shares])
        volume += math.pi * edge.length * (weights / 2) @ (r**2 * edge.normal(shares).real)
        surface += math.pi * edge.length * weights @ r
    return abs(volume), surface


def _feature(solid: Any, axis: Line, pieces: list[Piece]) -> Array | None:
    """Return a point of the solid's edges that is off the section, as those of any hole are."""
    outline = [edge for piece in pieces for edge in piece.edges]
    tolerance = ROUNDING * bounds(outline).size
    for edge in _edges(solid):
        for point in (_along(edge, share) for share in (0, 0.21, 0.5, 0.83)):
            polar = axis.polar(point)
            near = (e for e in outline if abs(polar - e.start) < abs(e.end - e.start) + tolerance)
            if not any(distance(other, polar) <= tolerance for other in near):
                return point
    return None


def _edges(shape: Any) -> list[Any]:
    """Return each edge once, without those of no length, as at a cone's tip."""
    return [edge for edge in dict.fromkeys(shape.edges) if edge.mass > 1e-7]


def _along(edge: Any, share: float) -> Array:
    low, high = edge.parameter_interval
    return _array(edge.Value(low + share * (high - low)))


def _array(point: Any) -> Array:
    return np.array([point.x, point.y, point.z])


def _size(solid: Any) -> float:
    return math.dist(*map(_array, solid.bounding_box))


def _triple(vector: Array) -> str:
    return f"({', '.join(f'{round(value, 6) + 0.0:.6g}' for value in vector)})"


def main(source: str, answer: str, axis: str) -> None:
    result: Drawing | InputError
    try:
        result = section_of(Path(source), axis)
    except InputError as error:
        result = error
    except Exception as error:  # Open CASCADE meets damage with errors of many kinds
        detail = " ".join(str(error).split())[:200].replace(source, "the file")
        result = InputError(f"the file is damaged or has no solid ({detail}). Export it again.")
    Path(answer).write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
