"""A whole section from the corners of a polygon, each with an optional fillet."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

from disklife.structure.drawing.curves import place
from disklife.structure.drawing.loops import crossing, turned_round, with_axis
from disklife.structure.outline import Edge, GeometryError, Outline, area

_SAME_POINT = 1e-4  # mm
_NOTHING = 1e-6  # mm or radians


def closed_outline(rows: Sequence[Sequence[float]]) -> Outline:
    """Return the outline through rows of [r, z] or [r, z, fillet radius], in mm.

    The edges follow the rows: the line from the first to the second, the second's fillet, and so
    on to the first's fillet. For clockwise rows that list is reversed. A line that its
    fillets use up is no edge.
    """
    corners, fillets = _corners(rows)
    edges, origins = _edges(corners, fillets)
    if found := crossing(edges):
        index, point = found
        raise _fault(origins[index], point, "the outline crosses or touches itself", "Move a point")
    enclosed = area(edges)
    if abs(enclosed) < _NOTHING:
        raise _fault(0, corners[0], "the outline encloses no area", "Move its points apart")
    return with_axis(edges if enclosed > 0 else turned_round(edges))


def _corners(rows: Sequence[Sequence[float]]) -> tuple[list[complex], list[float]]:
    for index, row in enumerate(rows):
        if len(row) not in (2, 3) or not all(map(math.isfinite, row)):
            raise GeometryError(index, f"got {list(row)}. Give [r, z] or [r, z, fillet radius].")
        if min(row[0], *row[2:], 0) < 0:
            point = complex(row[0], row[1])
            raise _fault(index, point, "a radius is negative", "Radii must be 0 or more")
    corners = [complex(row[0], row[1]) for row in rows]
    fillets = [row[2] if len(row) > 2 else 0.0 for row in rows]
    if len(rows) > 1 and abs(corners[-1] - corners[0]) < _SAME_POINT:
        point, fillet = corners.pop(), fillets.pop()
        if fillet and fillets[0] and fillet != fillets[0]:
            raise _fault(
                len(corners), point, "the first and last rows differ in fillet", "Give one"
            )
        fillets[0] = fillets[0] or fillet
    for index, corner in enumerate(corners):
        if len(corners) > 1 and abs(corner - corners[index - 1]) < _SAME_POINT:
            row_index = index or len(corners) - 1
            raise _fault(row_index, corner, "a point is repeated", "Remove it")
    if len(corners) < 3:
        point = corners[0] if corners else 0j
        raise _fault(0, point, "the outline encloses no area", "Give at least 3 points")
    return corners, fillets


def _edges(corners: list[complex], fillets: list[float]) -> tuple[Outline, list[int]]:
    """Return the edges in the rows' direction, and the row that each comes from."""
    count = len(corners)
    sides = [corners[(i + 1) % count] - corners[i] for i in range(count)]
    turns = [cmath.phase(sides[i] / sides[i - 1]) for i in range(count)]
    for index, turn in enumerate(turns):
        if abs(turn) > math.pi - _NOTHING:
            cause = "the outline doubles back on itself and encloses no area"
            raise _fault(index, corners[index], cause, "Move this point")
    setbacks = [f * math.tan(abs(turn) / 2) for f, turn in zip(fillets, turns, strict=True)]
    setbacks = [setback if setback > _NOTHING else 0.0 for setback in setbacks]
    edges: list[Edge] = []
    origins: list[int] = []
    for i, side in enumerate(sides):
        j = (i + 1) % count
        length, needed = abs(side), setbacks[i] + setbacks[j]
        if needed > length * (1 + 1e-9):
            larger = j if setbacks[j] > setbacks[i] else i
            cause = f"the fillets need {needed:.4g} mm of an edge {length:.4g} mm long"
            raise _fault(larger, corners[larger], cause, "Use a smaller fillet radius")
        end = corners[j] - side / length * setbacks[j]
        if length - needed > _NOTHING:
            edges.append(Edge(corners[i] + side / length * setbacks[i], end))
            origins.append(i)
        if setbacks[j]:
            onward = corners[j] + sides[j] / abs(sides[j]) * setbacks[j]
            edges.append(Edge(end, onward, turns[j], corner=j))
            origins.append(j)
    return _closed(edges), origins


def _closed(edges: list[Edge]) -> Outline:
    """Close the rounding error that is left where fillets use up a line."""
    pairs = zip(edges, edges[1:] + edges[:1], strict=True)
    return tuple(a if a.end == b.start else replace(a, end=b.start) for a, b in pairs)


def _fault(index: int, point: complex, cause: str, remedy: str) -> GeometryError:
    return GeometryError(index, f"{cause} at {place(point, 'r, z')}. {remedy}.")
