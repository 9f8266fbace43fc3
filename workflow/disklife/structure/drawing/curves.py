"""Plane geometry of single edges. Points are complex numbers; curvature is positive to the left."""

import cmath
import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from disklife.structure.outline import Edge

_QUARTER = math.pi / 2 + 1e-6


class Carrier(NamedTuple):
    """The whole line or circle that passes through `point` with the unit vector `heading`."""

    point: complex
    heading: complex
    curvature: float

    def spoke(self, point: complex) -> complex:
        """Return (`point` - centre) / (own point - centre), which is 1 for a line."""
        return 1 + 1j * self.curvature * (point - self.point) / self.heading

    def through(self, point: complex) -> "Carrier":
        """Return the parallel line, or concentric circle, through `point`."""
        spoke = self.spoke(point)
        return Carrier(point, self.heading * spoke / abs(spoke), self.curvature / abs(spoke))


def heading(edge: Edge, share: float) -> complex:
    chord = edge.end - edge.start
    return chord / abs(chord) * cmath.exp(1j * edge.sweep * (share - 0.5))


def curvature(edge: Edge) -> float:
    return 2 * math.sin(edge.sweep / 2) / abs(edge.end - edge.start)


def point_at(edge: Edge, share: float) -> complex:
    half = edge.sweep / 2
    reach = math.sin(half * share) / math.sin(half) if half else share
    return edge.start + (edge.end - edge.start) * reach * cmath.exp(1j * half * (share - 1))


def carrier(edge: Edge, share: float = 0.0) -> Carrier:
    return Carrier(point_at(edge, share), heading(edge, share), curvature(edge))


def kink(before: Edge, after: Edge) -> float:
    """Return the turn to the left, in radians, where one edge meets the next."""
    return cmath.phase(heading(after, 0) / heading(before, 1))


def same_curve(before: Edge, after: Edge) -> bool:
    """Return whether `after` goes on along the line or circle of `before`."""
    same_bend = math.isclose(curvature(before), curvature(after), rel_tol=1e-4)
    return same_bend and abs(kink(before, after)) < 1e-4


def split_arc(edge: Edge, widest: float = _QUARTER) -> list[Edge]:
    """Return the edge in as few equal parts as keep each within the `widest` turn."""
    count = math.ceil(abs(edge.sweep) / widest)
    if count <= 1:
        return [edge]
    points = [edge.start, *(point_at(edge, i / count) for i in range(1, count)), edge.end]
    return [replace(edge, start=a, end=b, sweep=edge.sweep / count) for a, b in pairwise(points)]


def extremes(edge: Edge) -> list[complex]:
    """Return the ends, and the points where an arc reaches furthest along either coordinate."""
    points = [edge.start, edge.end]
    if edge.sweep:
        first = cmath.phase(heading(edge, 0))
        shares = ((quarter * math.pi / 2 - first) / edge.sweep for quarter in range(-6, 7))
        points += [point_at(edge, share) for share in shares if 0 < share < 1]
    return points


def distance(edge: Edge, point: complex) -> float:
    """Return how far `point` is from the nearest point of the edge."""
    middle = carrier(edge, 0.5)
    local, spoke = (point - middle.point) / middle.heading, middle.spoke(point)
    if edge.sweep:
        beside = abs(cmath.phase(spoke)) <= abs(edge.sweep) / 2
    else:
        beside = abs(local.real) <= abs(edge.end - edge.start) / 2
    if beside:
        return abs(middle.curvature * abs(local) ** 2 - 2 * local.imag) / (1 + abs(spoke))
    return min(abs(point - edge.start), abs(point - edge.end))


def meeting(a: Carrier, b: Carrier, side: float, *, nearest: bool = False) -> complex | None:
    """Return where `b` crosses `a` towards its left (`side` > 0) or its right.

    If they miss, return None, or with `nearest` a point of `a` that is close to `b` if any is.
    Along `a`, p(s) = point + heading·s / (1 - i·curvature·s/2), which makes this one quadratic
    in s for lines and circles alike, and keeps it accurate for nearly flat arcs.
    """
    apart = (a.point - b.point) / b.heading
    slope = a.heading / b.heading * (b.curvature * apart - 1j).conjugate()
    constant = b.curvature * abs(apart) ** 2 - 2 * apart.imag
    linear = 2 * slope.real
    square = constant * a.curvature**2 / 4 - a.curvature * slope.imag + b.curvature
    discriminant = linear**2 - 4 * square * constant
    if discriminant < 0:
        if not nearest:
            return None
        top, bottom = -linear, 2 * square
    elif (root := math.copysign(math.sqrt(discriminant), side)) * linear > 0:
        top, bottom = 2 * constant, -linear - root
    else:
        top, bottom = root - linear, 2 * square
    divisor = bottom - 0.5j * a.curvature * top
    return a.point + a.heading * top / divisor if divisor else None


def contacts(a: Edge, b: Edge, tolerance: float) -> list[complex]:
    """Return the points at which two edges cross or touch."""
    met = (meeting(carrier(a), carrier(b), side, nearest=True) for side in (1, -1))
    points = [*(point for point in met if point is not None), a.start, a.end, b.start, b.end]
    return [p for p in points if distance(a, p) <= tolerance and distance(b, p) <= tolerance]


def place(point: complex, names: str = "") -> str:
    """Return a point as a message gives it: "(50, 3)", or "(r, z) = (50, 3)" with `names`."""
    numbers = ", ".join(f"{round(value, 9) + 0.0:.7g}" for value in (point.real, point.imag))
    return f"({names}) = ({numbers})" if names else f"({numbers})"
