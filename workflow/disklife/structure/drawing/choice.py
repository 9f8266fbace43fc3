"""Choosing the section among the pieces of a drawing, and refusing wherever there is doubt."""

from collections.abc import Sequence

from disklife.errors import InputError
from disklife.structure.drawing.axis import Axis
from disklife.structure.drawing.chains import Piece, Stroke, gap_at, layers_of, pieces_of
from disklife.structure.drawing.curves import distance, place, point_at
from disklife.structure.drawing.drawing import tidied
from disklife.structure.drawing.limits import MAX_EDGES
from disklife.structure.drawing.loops import bounds, encloses, first_contact, near_pairs
from disklife.structure.outline import Edge

_NAME_LAYERS = "name the section's layers in `layers`"


def section_among(
    pieces: Sequence[Piece], axis: Axis, tolerance: float, notes: list[str]
) -> list[Stroke]:
    """Return the one closed loop among the pieces, which come largest first."""
    pieces = [half for piece in pieces for half in _halves(piece, axis, tolerance)]
    loops = [piece for piece in pieces if piece.closed]
    strays = [piece for piece in pieces if not piece.closed]
    if not loops:
        raise _open_fault(max(strays, key=_weight), strays, pieces)
    size = loops[0].box.size
    # A broken outline must be reported before anything is said of a loop that is not the section.
    if big := [p for p in strays if len(p.strokes) > 1 and p.box.size > size / 10]:
        raise _open_fault(max(big, key=_weight), strays, pieces)
    section = tidied(loops[0].strokes)
    others = loops[1:]
    if twin := next((p for p in others[:1] if _mirrors(p, section, axis, tolerance)), None):
        others = others[1:]
        if sum(axis.span(twin.box)) > 0:
            section = tidied(twin.strokes)
    halves = [stroke.edge for stroke in section]
    if twin:
        halves += [_mirrored(edge, axis) for edge in halves]
    if others:
        raise _second_loop_fault(loops[0], others, halves, axis, tolerance)
    if strays:
        _check_strays(strays, section, halves, pieces, tolerance)
        notes.append(
            f"{len(strays)} open curve(s) outside the section, on {layers_of(_strokes(strays))}, "
            f"were ignored; the largest starts at {place(strays[0].edges[0].start)}."
        )
    return section


def cavity_fault(edges: Sequence[Edge], names: str = "") -> str:
    box = bounds(edges)
    return (
        f"a closed loop lies inside the section, about {place((box.low + box.high) / 2, names)}. "
        "A section cannot have a cavity or a hole: remove it, and give a bolt hole as a site's "
        "`stress_concentration`."
    )


def _halves(piece: Piece, axis: Axis, tolerance: float) -> list[Piece]:
    """Part the two loops of a solid disk's full section, which share their edge on the axis."""
    if piece.loose_ends or not piece.branches:
        return [piece]
    spans = [(stroke, *axis.span(bounds([stroke.edge]))) for stroke in piece.strokes]
    if any(low < -tolerance and high > tolerance for _, low, high in spans):
        return [piece]
    right = pieces_of([stroke for stroke, low, _ in spans if low >= -tolerance])
    left = pieces_of([stroke for stroke, _, high in spans if high <= tolerance])
    parted = len(right) == len(left) == 1 and right[0].closed and left[0].closed
    return right + left if parted else [piece]


def _strokes(pieces: Sequence[Piece]) -> list[Stroke]:
    return [stroke for piece in pieces for stroke in piece.strokes]


def _length(edges: Sequence[Edge]) -> float:
    return sum(abs(edge.end - edge.start) for edge in edges)


def _weight(piece: Piece) -> tuple[bool, float]:
    return len(piece.strokes) > 1, _length(piece.edges)


def _open_fault(piece: Piece, strays: Sequence[Piece], pieces: Sequence[Piece]) -> InputError:
    layers, everything = layers_of(piece.strokes), layers_of(_strokes(pieces))
    if piece.branches:
        return InputError(
            f"the outline branches at {place(piece.branches[0])}, where more than two edges of "
            f"{layers} meet. Remove the extra edge, or {_NAME_LAYERS}."
        )
    return InputError(
        f"the outline on {layers} is not closed: there is {gap_at(piece, strays)}. Join these "
        f"ends, or {_NAME_LAYERS} (read here: {everything})."
    )


def _mirrored(edge: Edge, axis: Axis) -> Edge:
    return Edge(axis.mirrored(edge.start), axis.mirrored(edge.end), -edge.sweep)


def _mirrors(piece: Piece, section: Sequence[Stroke], axis: Axis, tolerance: float) -> bool:
    if len(piece.edges) > 4 * MAX_EDGES or axis.straddled(piece.box, tolerance):
        return False
    image = [_mirrored(stroke.edge, axis) for stroke in section]
    return _covers(image, piece.edges, tolerance) and _covers(piece.edges, image, tolerance)


def _covers(cover: Sequence[Edge], edges: Sequence[Edge], tolerance: float) -> bool:
    near: list[list[Edge]] = [[] for _ in edges]
    for i, j in near_pairs(edges, cover, tolerance):
        near[i].append(cover[j])
    return all(
        any(distance(other, point_at(edge, share)) <= tolerance for other in others)
        for edge, others in zip(edges, near, strict=True)
        for share in (0, 0.25, 0.5, 0.75)
    )


def _second_loop_fault(
    largest: Piece, others: Sequence[Piece], halves: Sequence[Edge], axis: Axis, tolerance: float
) -> InputError:
    other = others[0]
    both = (
        f"one on {layers_of(p.strokes)} from {place(p.box.low)} to {place(p.box.high)}"
        for p in (largest, other)
    )
    found = " and ".join(both)
    if _mirrors(other, largest.strokes[: 4 * MAX_EDGES], axis.other, tolerance):
        return InputError(
            f"two loops, {found}, mirror each other about the {axis.other.name} axis. If the disk "
            f"turns about it, set `axis` to {axis.other.name}."
        )
    if (point := first_contact(other.edges, halves, tolerance)) is not None:
        return InputError(
            f"two loops cross or touch at {place(point)}, {found}. Remove one, or {_NAME_LAYERS}."
        )
    if encloses(halves, other.edges[0].start):
        return InputError(
            f"{cavity_fault(other.edges)} If the outer loop, on {layers_of(largest.strokes)}, is a "
            f"frame round the section, on {layers_of(other.strokes)}, {_NAME_LAYERS}."
        )
    return InputError(
        f"{len(others) + 1} closed loops may be the section, among them {found}. Remove the "
        f"others, or {_NAME_LAYERS}. Two halves of a section must mirror each other about {axis}."
    )


def _check_strays(
    strays: Sequence[Piece],
    section: Sequence[Stroke],
    halves: Sequence[Edge],
    pieces: Sequence[Piece],
    tolerance: float,
) -> None:
    """Allow only a few open curves, clear of the section, that cannot be an outline's remains."""
    edges = [edge for piece in strays for edge in piece.edges]
    if len(edges) > MAX_EDGES or _length(edges) > _length([s.edge for s in section]) / 2:
        raise _open_fault(max(strays, key=_weight), strays, pieces)
    for piece in strays:
        what = f"an open curve on {layers_of(piece.strokes)}"
        remedy = f"Remove it, make it part of the outline, or {_NAME_LAYERS}."
        if (point := first_contact(piece.edges, halves, 10 * tolerance)) is not None:
            raise InputError(
                f"{what} crosses or branches from the outline at {place(point)}. {remedy}"
            )
        if encloses(halves, piece.edges[0].start):
            ends = " and ".join(map(place, (piece.loose_ends or piece.branches)[:2]))
            raise InputError(f"{what}, with ends at {ends}, lies inside the section. {remedy}")
