"""Smooth curves as chains of arcs that share their tangents, so that no false corner appears."""

import cmath
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeAlias

from disklife.errors import InputError
from disklife.structure.drawing.curves import distance, place, split_arc
from disklife.structure.drawing.limits import CURVE_FIT, MAX_EDGES
from disklife.structure.outline import Edge

# From a parameter to the point there, and the derivative.
Curve: TypeAlias = Callable[[float], tuple[complex, complex]]

_SAMPLES = 16
_FLAT = 1e-7  # radians


def fitted(curve: Curve, breaks: Sequence[float]) -> list[Edge]:
    """Return arcs along a curve that is smooth between consecutive parameters of `breaks`."""
    spans = list(pairwise(breaks))
    points = [point for span in spans for point in _samples(curve, *span)]
    tolerance = CURVE_FIT * max(abs(point - points[0]) for point in points)
    edges: list[Edge] = []
    spans.reverse()
    while spans:
        low, high = spans.pop()
        if (arcs := _fit(curve, low, high, tolerance)) is None:
            spans += [((low + high) / 2, high), (low, (low + high) / 2)]
        else:
            edges += [part for arc in arcs for part in split_arc(arc)]
        if len(edges) + len(spans) > 2 * MAX_EDGES:
            raise InputError(
                f"the curve from {place(points[0])} needs more than the {MAX_EDGES} edges that an "
                "outline may have. Draw it with fewer points, or as arcs."
            )
    return edges


def _samples(curve: Curve, low: float, high: float) -> list[complex]:
    inner = (low + (high - low) * i / _SAMPLES for i in range(1, _SAMPLES))
    return [curve(t)[0] for t in (low, *inner, high)]


def _fit(curve: Curve, low: float, high: float, tolerance: float) -> list[Edge] | None:
    """Return one edge or a biarc with the span's end tangents, if it stays near the curve."""
    points = _samples(curve, low, high)
    start, end = points[0], points[-1]
    if max(abs(point - start) for point in points) <= tolerance:
        return [Edge(start, end)] if start != end else []
    if abs(end - start) < tolerance / 10:
        return None
    # Just inside the span, since a spline may have a corner, or stand still, at its ends.
    inset = 1e-8 * (high - low)
    first = cmath.phase(curve(low + inset)[1] / (end - start))
    last = cmath.phase(curve(high - inset)[1] / (end - start))
    if max(abs(first), abs(last)) > 1.6:
        return None
    if abs(first + last) < 1e-6:
        arcs = [_arc(start, end, last - first)]
    else:
        # The joint of the biarc whose two chords are equally long.
        lean = (first - last) / 4
        joint = start + (end - start) / 2 * cmath.exp(1j * lean) / cmath.cos(lean)
        arcs = [_arc(start, joint, 2 * (lean - first)), _arc(joint, end, 2 * (last + lean))]
    near = all(min(distance(arc, point) for arc in arcs) <= tolerance for point in points)
    return arcs if near else None


def _arc(start: complex, end: complex, sweep: float) -> Edge:
    return Edge(start, end, sweep if abs(sweep) > _FLAT else 0.0)
