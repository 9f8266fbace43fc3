"""The lines and arcs of one DXF entity, in the drawing's x-y plane."""

import cmath
import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.math import Matrix44, Vec3, arc_angle_span_deg

from disklife.errors import InputError
from disklife.structure.drawing.biarcs import fitted
from disklife.structure.drawing.curves import heading, place, point_at, split_arc
from disklife.structure.drawing.limits import ROUNDING
from disklife.structure.outline import Edge

CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}


def edges_of(entity: DXFEntity, matrix: Matrix44) -> tuple[list[Edge], bool]:
    """Return the edges of one of the CURVES, placed by `matrix`, and whether they are a fit."""
    if isinstance(entity, Line):
        return _lines([entity.dxf.start, entity.dxf.end], matrix), False
    if isinstance(entity, Spline):
        return _spline(entity, matrix), True
    if isinstance(entity, Ellipse):
        shape = entity.construction_tool()
        plane = Matrix44.ucs(shape.major_axis, shape.minor_axis, shape.extrusion, shape.center)
        return _placed(_arcs(0j, 1, shape.start_param, shape.param_span), plane @ matrix)
    if isinstance(entity, Circle):
        first, span = 0.0, 360.0
        if isinstance(entity, Arc):
            first = entity.dxf.start_angle
            span = arc_angle_span_deg(first, entity.dxf.end_angle)
        centre = entity.dxf.center
        arcs = _arcs(_flat(centre), entity.dxf.radius, math.radians(first), math.radians(span))
        return _placed(arcs, _own_plane(entity, centre.z) @ matrix)
    if isinstance(entity, LWPolyline):
        rows = [(complex(x, y), float(bulge)) for x, y, bulge in entity.get_points("xyb")]
        plane = _own_plane(entity, entity.dxf.elevation)
        return _placed(_bulged(rows, entity.closed), plane @ matrix)
    assert isinstance(entity, Polyline)
    vertices = [v.dxf for v in entity.vertices if not v.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
    if entity.is_3d_polyline:
        points = [vertex.location for vertex in vertices]
        return _lines(points + points[:1] * entity.is_closed, matrix), False
    rows = [(_flat(vertex.location), vertex.bulge) for vertex in vertices]
    plane = _own_plane(entity, Vec3(entity.dxf.elevation).z)
    return _placed(_bulged(rows, entity.is_closed), plane @ matrix)


def _flat(point: Vec3) -> complex:
    if not all(abs(value) < 1e15 for value in (point.x, point.y)):
        raise ValueError(f"a point lies at {point.x}, {point.y}")
    return complex(point.x, point.y)


def _own_plane(entity: Circle | LWPolyline | Polyline, elevation: float) -> Matrix44:
    """Arcs and polylines are stored in a plane of their own; a mirrored one has x reversed."""
    ocs = entity.ocs()
    return Matrix44.ucs(ocs.ux, ocs.uy, ocs.uz, ocs.uz * elevation)


def _lines(points: Iterable[Vec3], matrix: Matrix44) -> list[Edge]:
    placed = list(matrix.transform_vertices(points))
    _check_level(placed)
    return [Edge(a, b) for a, b in pairwise(map(_flat, placed)) if a != b]


def _arcs(centre: complex, radius: float, first: float, span: float) -> list[Edge]:
    if radius < 0:
        raise ValueError(f"the arc about {place(centre)} has a negative radius")
    count = max(math.ceil(span / (math.pi / 2 + 1e-6)), 1)
    points = [centre + cmath.rect(radius, first + span * i / count) for i in range(count + 1)]
    return [Edge(a, b, span / count) for a, b in pairwise(points) if a != b]


def _bulged(rows: list[tuple[complex, float]], closed: bool) -> Iterator[Edge]:
    """A vertex's bulge is tan(sweep / 4) of the edge that starts there."""
    for (start, bulge), (end, _) in pairwise(rows + rows[:1] * closed):
        if start != end:
            yield from split_arc(
                Edge(start, end, 0.0 if abs(bulge) < 1e-8 else 4 * math.atan(bulge))
            )


def _placed(edges: Iterable[Edge], matrix: Matrix44) -> tuple[list[Edge], bool]:
    origin, across, up = _flat(matrix.origin), _flat(matrix.ux), _flat(matrix.uy)
    hand = math.copysign(1, (across.conjugate() * up).imag)
    stretched = abs(up - hand * 1j * across) > 1e-7 * abs(across)

    def turned(vector: complex) -> complex:
        return across * vector.real + up * vector.imag

    def ellipse(edge: Edge) -> list[Edge]:
        return fitted(
            lambda t: (origin + turned(point_at(edge, t)), turned(heading(edge, t))), (0, 1)
        )

    placed, is_fit = [], False
    for edge in edges:
        points = (edge.start, point_at(edge, 0.5), edge.end)
        start, middle, end = matrix.transform_vertices([Vec3(p.real, p.imag) for p in points])
        _check_level([start, middle, end])
        if stretched and edge.sweep:
            placed += ellipse(edge)
            is_fit = True
        elif _flat(start) != _flat(end):
            placed.append(Edge(_flat(start), _flat(end), hand * edge.sweep))
    return placed, is_fit


def _spline(entity: Spline, matrix: Matrix44) -> list[Edge]:
    if not entity.control_point_count() and (entity.closed or entity.fit_point_count() > 500):
        raise InputError(
            f"the spline through {place(_flat(Vec3(entity.fit_points[0])))} is stored by fit "
            "points alone, which do not fix its shape. Export it with control points, or as arcs."
        )
    spline = entity.construction_tool().transform(matrix)
    _check_level(list(spline.control_points))

    def curve(t: float) -> tuple[complex, complex]:
        point, slope = spline.derivative(t, n=1)
        return _flat(point), complex(slope.x, slope.y)

    return fitted(curve, sorted(set(spline.knots()[spline.degree : spline.count + 1])))


def _check_level(points: list[Vec3]) -> None:
    """Seen from above, a tilted curve would be foreshortened."""
    rise = max((abs(point.z - points[0].z) for point in points), default=0)
    if rise > 1e-9 and rise > 10 * ROUNDING * max(point.distance(points[0]) for point in points):
        raise InputError(
            f"the curve at {place(_flat(points[0]))} does not lie in the x-y plane. Draw the "
            "section in that plane, or leave the curve out with `layers`."
        )
