"""A disk's section from a DXF drawing."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ezdxf.document import Drawing as Document
from ezdxf.enums import InsertUnits

from disklife.errors import InputError
from disklife.structure.drawing.axis import Axis, check_axis, check_one_side, unmarked_centre_lines
from disklife.structure.drawing.chains import (
    Piece,
    Stroke,
    dangles,
    end_counts,
    healed,
    layers_of,
    pieces_of,
    without_overdrawn,
)
from disklife.structure.drawing.choice import section_among
from disklife.structure.drawing.curves import place
from disklife.structure.drawing.document import damaged, parsed
from disklife.structure.drawing.drawing import (
    MILLIMETRES,
    Drawing,
    check_size,
    contents,
    faults_of,
    finished,
    unit_named,
)
from disklife.structure.drawing.frames import frames_among, is_boxed, without_sheet
from disklife.structure.drawing.layers import Sheet, is_sheet_layer, sheet_of
from disklife.structure.drawing.limits import CURVE_FIT, ROUNDING
from disklife.structure.drawing.loops import Box, bounds, encloses
from disklife.structure.outline import Edge

_INSUNITS = {1: "in", 4: "mm", 5: "cm", 6: "m"}


class _Found(NamedTuple):
    """The section among the chosen strokes, and what else they show."""

    section: list[Stroke]
    notes: list[str]
    centre_lines: list[Edge]
    frames: list[Box]
    pieces: list[Piece]


def read_dxf(
    path: Path, unit: str | None, axis: Literal["x", "y"] | None, layers: Sequence[str] | None
) -> Drawing:
    """Return the section in a DXF file's model space, or raise InputError.

    It turns about the drawing's `axis`, y by default. `unit` overrides the file's own. Given
    `layers`, only they can hold the section, though centre lines and frames count on any layer.
    """
    with faults_of(path):
        if axis not in ("x", "y", None):
            raise InputError(f"a flat drawing has no axis '{axis}'. Set `axis` to x or y.")
        about = Axis(axis or "y", stated=axis is not None)
        document = parsed(contents(path))
        unit, unit_notes = _unit(document, unit)
        sheet = _sheet(document, layers)
        section, notes = _section(sheet, about, named=bool(layers))
        low, high = about.span(bounds(stroke.edge for stroke in section))
        check_size(max(high, -low), unit, "Set `unit`, and check that the drawing is at full size.")
        scale, side = MILLIMETRES[unit], 1 if low + high > 0 else -1

        def to_section(point: complex) -> complex:
            polar = about.polar(point) * scale
            return complex(side * polar.real, polar.imag)

        return finished(section, to_section, [*unit_notes, *sheet.notes, *notes])


def _unit(document: Document, given: str | None) -> tuple[str, list[str]]:
    code = document.header.get("$INSUNITS", 0)
    own = _INSUNITS.get(code) or next((u.name.lower() for u in InsertUnits if u == code), str(code))
    if given is not None:
        unit = unit_named(given)
        differs = code and own != unit
        return unit, [f"The file gives its unit as {own}, but {unit} was used."] if differs else []
    if code in _INSUNITS:
        return own, []
    cause = f"gives its unit as {own}, which is not supported" if code else "states no unit"
    raise InputError(f"the drawing {cause} ($INSUNITS). Set `unit` to mm, cm, m or in.")


def _sheet(document: Document, layers: Sequence[str] | None) -> Sheet:
    try:
        return sheet_of(document, layers)
    except InputError:
        raise
    except Exception as error:  # ezdxf checks an entity's numbers only when they are used
        raise damaged(error) from None


def _section(sheet: Sheet, axis: Axis, *, named: bool) -> tuple[list[Stroke], list[str]]:
    if not sheet.chosen:
        raise _nothing_fault(sheet)
    # The section's size sets the tolerance, and is known only once the section has been found.
    size = bounds(stroke.edge for stroke in sheet.chosen).size
    found = _search(sheet, axis, ROUNDING * size)
    box = bounds(stroke.edge for stroke in found.section)
    tolerance = ROUNDING * box.size
    if box.size < 0.9 * size:
        found = _search(sheet, axis, tolerance)
    section, notes, lines, frames, _ = found
    check_one_side([stroke.edge for stroke in section], axis, tolerance)
    aside = pieces_of(healed(sheet.aside, tolerance, []))
    notes += _judge_aside(aside, [stroke.edge for stroke in section], tolerance, named=named)
    frames += [piece.box for piece in aside if is_boxed(piece, tolerance)]
    lines += [stroke.edge for stroke in sheet.aside if stroke.chained and not stroke.edge.sweep]
    if not any(axis.holds(line, tolerance) for line in lines):
        lone = [piece.edges[0] for piece in (*found.pieces, *aside) if len(piece.edges) == 1]
        lines += unmarked_centre_lines(lone, box, axis, tolerance)
    notes += check_axis(box, lines, frames, axis, tolerance)
    if any(stroke.edge.end in sheet.fits for stroke in section):
        notes.append(
            f"Splines and ellipses were replaced by tangent arcs, within {CURVE_FIT:g} of each "
            "curve's size."
        )
    return section, notes


def _search(sheet: Sheet, axis: Axis, tolerance: float) -> _Found:
    notes: list[str] = []
    strokes, lines = _without_centre_lines(healed(sheet.chosen, tolerance, notes), axis, tolerance)
    pieces = pieces_of(without_overdrawn(strokes, tolerance, notes))
    frames = frames_among(pieces, axis, tolerance)
    if frames:
        notes.append(
            f"A rectangle round the section, on {layers_of(frames[0].strokes)}, was ignored as the "
            "sheet's frame, with the lines that start from it."
        )
    if not (pieces := without_sheet(pieces, frames, tolerance)):
        raise _nothing_fault(sheet)
    section = section_among(pieces, axis, tolerance, notes)
    return _Found(section, notes, lines, [frame.box for frame in frames], pieces)


def _without_centre_lines(
    strokes: list[Stroke], axis: Axis, tolerance: float
) -> tuple[list[Stroke], list[Edge]]:
    """A centre line has a free end, unlike the edge that closes a solid disk along the axis."""
    ends = end_counts(strokes)
    kept, lines = [], []
    for stroke in strokes:
        edge = stroke.edge
        alone = ends[edge.start] == ends[edge.end] == 1
        on_an_axis = axis.holds(edge, tolerance) or axis.other.holds(edge, tolerance)
        marked = stroke.chained and not edge.sweep and dangles(stroke, ends)
        if marked or (alone and on_an_axis):
            lines.append(edge)
        else:
            kept.append(stroke)
    return kept, lines


def _judge_aside(
    aside: list[Piece], section: list[Edge], tolerance: float, *, named: bool
) -> list[str]:
    """Look at the loops on other layers. A layer's name must not hide a likelier section."""
    box = bounds(section)
    notes: list[str] = []
    for loop in (piece for piece in aside if piece.closed and not piece.strokes[0].chained):
        layers = layers_of(loop.strokes)
        is_frame = is_boxed(loop, tolerance) and is_sheet_layer(loop.strokes[0].layer)
        if not (named or is_frame) and loop.box.size > 1.01 * box.size:
            raise InputError(
                f"a loop on {layers} is larger than the one that seems to be the section. Name "
                "the section's layers in `layers`."
            )
        if not notes and box.holds(loop.box) and encloses(section, loop.edges[0].start):
            notes.append(
                f"A loop inside the section, on {layers} at {place(loop.edges[0].start)}, was "
                "ignored. If it is a hole, give it as a site's `stress_concentration`."
            )
    return notes


def _nothing_fault(sheet: Sheet) -> InputError:
    passed = f" Curves on {layers_of(sheet.aside)} were passed over." if sheet.aside else ""
    hidden = "".join(f" {note}" for note in sheet.notes)
    return InputError(
        f"no outline was found in model space.{passed}{hidden} Draw the section there as lines and "
        "arcs, or name its layers in `layers`."
    )
