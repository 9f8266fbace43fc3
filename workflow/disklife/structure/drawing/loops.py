"""Plane geometry of closed loops of edges."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from disklife.arrays import Array
from disklife.structure.drawing.curves import contacts, curvature, extremes, kink, point_at
from disklife.structure.outline import Edge, Outline


class Box(NamedTuple):
    """The lower left and upper right corners of a bounding box."""

    low: complex
    high: complex

    @property
    def size(self) -> float:
        return abs(self.high - self.low)

    def holds(self, other: "Box") -> bool:
        margins = (other.low - self.low, self.high - other.high)
        return all(margin.real > 0 and margin.imag > 0 for margin in margins)


def bounds(edges: Iterable[Edge]) -> Box:
    points = [point for edge in edges for point in extremes(edge)]
    x, y = [point.real for point in points], [point.imag for point in points]
    return Box(complex(min(x), min(y)), complex(max(x), max(y)))


def innermost(outline: Outline) -> int:
    """Return the index of the edge whose middle has the least radius; of equals, the least z."""
    middles = [point_at(edge, 0.5) for edge in outline]
    radii = [middle.real for middle in middles]
    least = min(radii) + 1e-6 * max(radii)
    tied = (index for index, radius in enumerate(radii) if radius <= least)
    return min(tied, key=lambda index: middles[index].imag)


def turned_round(outline: Outline) -> Outline:
    return tuple(edge.reversed() for edge in reversed(outline))


def on_axis(edge: Edge) -> bool:
    return not (edge.sweep or edge.start.real or edge.end.real)


def with_axis(outline: Iterable[Edge]) -> Outline:
    return tuple(replace(edge, role="axis") if on_axis(edge) else edge for edge in outline)


def encloses(loop: Sequence[Edge], point: complex) -> bool:
    """Return whether the loop winds round a point that is not on it."""
    winding = 0.0
    for edge in loop:
        angle = cmath.phase((edge.end - point) * (edge.start - point).conjugate())
        if angle * edge.sweep < 0:
            centre = edge.start + (edge.end - edge.start) / (1 - cmath.exp(1j * edge.sweep))
            if abs((point - centre) * curvature(edge)) < 1:  # between the arc and its chord
                angle += math.copysign(math.tau, edge.sweep)
        winding += angle
    return abs(winding) > math.pi


def crossing(loop: Sequence[Edge], tolerance: float = 1e-7) -> tuple[int, complex] | None:
    """Return an edge and the place at which the loop crosses, touches or doubles back on itself."""
    for index, edge in enumerate(loop):
        if abs(kink(loop[index - 1], edge)) > math.pi - 1e-6:
            return index, edge.start
    for i, j in near_pairs(loop, loop, tolerance):
        if i >= j:
            continue
        a, b = loop[i], loop[j]
        joints = [(a, b)] * (j == i + 1) + [(b, a)] * (j - i == len(loop) - 1)
        if joints and _part_for_good(*joints[0]):
            continue
        for point in contacts(a, b, tolerance):
            if all(abs(point - before.end) > 1e3 * tolerance for before, _ in joints):
                return i, point
    return None


def first_contact(some: Sequence[Edge], others: Sequence[Edge], reach: float) -> complex | None:
    """Return a place at which any of `some` edges comes within `reach` of any of the `others`."""
    pairs = near_pairs(some, others, reach)
    return next((p for i, j in pairs for p in contacts(some[i], others[j], reach)), None)


def near_pairs(some: Sequence[Edge], others: Sequence[Edge], reach: float) -> list[list[int]]:
    """Return the pairs of indices whose edges' boxes overlap. No arc may exceed 180 degrees."""
    (left, right, bottom, top), theirs = _boxes(some, reach)[:, :, None], _boxes(others, reach)
    near = (left <= theirs[1]) & (right >= theirs[0]) & (bottom <= theirs[3]) & (top >= theirs[2])
    return list(np.argwhere(near).tolist())


def _boxes(edges: Sequence[Edge], reach: float) -> Array:
    start, end = np.array([e.start for e in edges]), np.array([e.end for e in edges])
    margin = reach + np.abs(end - start) / 2 * np.tan(np.abs([e.sweep for e in edges]) / 4)
    x, y = np.sort([start.real, end.real], axis=0), np.sort([start.imag, end.imag], axis=0)
    return np.array([x[0] - margin, x[1] + margin, y[0] - margin, y[1] + margin])


def _part_for_good(before: Edge, after: Edge) -> bool:
    """Seen from their joint, an arc stays within half its sweep of its chord."""
    opening = abs(cmath.phase((before.start - before.end) / (after.end - after.start)))
    return opening > (abs(before.sweep) + abs(after.sweep)) / 2 + 1e-6
