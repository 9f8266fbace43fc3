"""Telling a sheet's frame and title block from a section, where that can be done for sure."""

from collections.abc import Sequence

from disklife.structure.drawing.axis import Axis
from disklife.structure.drawing.chains import Piece
from disklife.structure.drawing.curves import same_curve
from disklife.structure.drawing.loops import first_contact


def is_boxed(piece: Piece, tolerance: float) -> bool:
    """Return whether the piece is upright lines only, that draw all four sides of its box."""
    if not _is_ruled(piece, tolerance):
        return False
    low, high = piece.box
    border = 0.0
    for edge in piece.edges:
        middle = (edge.start + edge.end) / 2
        margins = (middle - low, high - middle)
        if min(min(margin.real, margin.imag) for margin in margins) <= tolerance:
            border += abs(edge.end - edge.start)
    return border >= 2 * ((high - low).real + (high - low).imag) - 8 * tolerance


def frames_among(pieces: Sequence[Piece], axis: Axis, tolerance: float) -> list[Piece]:
    """Return the rectangles round other curves that cannot be a section with a cavity.

    No section lies across the axis, unless it is a solid disk drawn on both sides alike.
    """
    return [
        piece
        for piece in pieces[:8]
        if is_boxed(piece, tolerance)
        and min(-axis.span(piece.box)[0], axis.span(piece.box)[1]) > tolerance
        and abs(sum(axis.span(piece.box))) > tolerance
        and any(piece.box.holds(other.box) and _may_be_section(other) for other in pieces)
    ]


def without_sheet(pieces: list[Piece], frames: Sequence[Piece], tolerance: float) -> list[Piece]:
    """Drop the frames, and the title block: upright lines that start from a frame."""
    border = [edge for frame in frames for edge in frame.edges]
    if not 0 < len(border) <= 500:
        return pieces
    ruled = [piece for piece in pieces if _is_ruled(piece, tolerance)]
    joined = [p for p in ruled if first_contact(p.edges, border, tolerance) is not None]
    # Its cells are divided by open lines, which need not reach the frame.
    border = [edge for piece in joined for edge in piece.edges][:500]
    cells = [p for p in ruled if not p.closed and first_contact(p.edges, border, tolerance)]
    dropped = {id(piece) for piece in (*joined, *cells)}
    return [piece for piece in pieces if id(piece) not in dropped]


def _is_ruled(piece: Piece, tolerance: float) -> bool:
    chords = (edge.end - edge.start for edge in piece.edges)
    upright = all(min(abs(chord.real), abs(chord.imag)) <= tolerance for chord in chords)
    return upright and not any(edge.sweep for edge in piece.edges)


def _may_be_section(piece: Piece) -> bool:
    """A circle in a rectangle is a hole in a plain ring, drawn about the other axis."""
    edges = piece.edges
    return not all(same_curve(edges[i - 1], edge) for i, edge in enumerate(edges))
