"""Walking a DXF drawing through its blocks, and sorting what it shows by layer."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ezdxf.document import Drawing as Document
from ezdxf.entities.dimension import Dimension
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.insert import Insert
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.xline import XLine
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip

from disklife.errors import InputError, suggest
from disklife.structure.drawing.chains import Stroke, layers_of
from disklife.structure.drawing.entities import CURVES, edges_of
from disklife.structure.drawing.limits import MAX_ENTITIES
from disklife.structure.outline import Edge

_ANNOTATION = re.compile(
    r"M?TEXT|ATT(DEF|RIB)|.*DIMENSION|.*LEADER|TOLERANCE|HATCH|MPOLYGON|SOLID|TRACE|POINT|XLINE|RAY"
    r"|IMAGE|WIPEOUT|VIEWPORT|ACAD_TABLE|OLE2?FRAME|.*UNDERLAY|SHAPE|LIGHT"
)
# These may be the section itself, so that nothing else can be taken in their place.
_BODY = re.compile(r"REGION|BODY|3DSOLID|3DFACE|.*MESH|.*SURFACE|MLINE|.* block")
_CHAIN_LINE = re.compile(r"cent(er|re)|dash_?dot|mitte|iso(04|08|10)w|chain", re.IGNORECASE)

# A layer's name says what it holds only if all its words do: "rim_text" says nothing.
_FILLERS = {"line", "lines", "block", "layer", "iso", "ansi", "of", "rotation"}
_CENTRE = {"axis", "axes", "center", "centre", "centerline", "centreline", "cl", "mittellinie"}
_SHEET = {"frame", "border", "title", "titleblock", "sheet", "rahmen", "schriftfeld"}
_NOTES = {"dim", "dimension", "hatch", "hatching", "text", "note", "annotation", "defpoints"}


class _Shown(NamedTuple):
    entity: DXFEntity
    kind: str
    matrix: Matrix44
    layer: str
    linetype: str
    hidden: bool


@dataclass
class Sheet:
    """What a drawing shows. `chosen` may be the section; `aside` is on any other visible layer."""

    chosen: list[Stroke] = field(default_factory=list)
    aside: list[Stroke] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fits: set[complex] = field(default_factory=set)  # inner joints of the arcs fitted to curves


def is_sheet_layer(layer: str) -> bool:
    return _says(layer, _SHEET)


def sheet_of(document: Document, layers: Sequence[str] | None) -> Sheet:
    """Return the strokes of model space. Naming `layers` overrides their being off or frozen."""
    shown = list(_walk(document, document.modelspace(), None))
    wanted = _wanted(shown, layers)
    sheet = Sheet()
    for item in shown:
        chosen = item.layer.casefold() in wanted and (bool(layers) or not item.hidden)
        if item.kind in CURVES:
            _add_curve(sheet, item, chosen)
        elif isinstance(item.entity, XLine):
            _add_construction_line(sheet, item)
        elif isinstance(item.entity, Dimension):
            _note_scale(sheet, item.entity)
        elif chosen and not _ANNOTATION.fullmatch(item.kind):
            _note_unread(sheet, item)
    if not layers and (off := [i for i in shown if i.hidden and i.kind in CURVES]):
        names = layers_of(Stroke(Edge(0j, 0j), item.layer) for item in off)
        sheet.notes.append(f"Curves on {names} were ignored, being frozen or switched off.")
    return sheet


def _says(layer: str, vocabulary: set[str]) -> bool:
    words = set(re.findall(r"[^\W\d_]+", layer.casefold())) - _FILLERS
    return bool(words) and all({word, word.removesuffix("s")} & vocabulary for word in words)


def _wanted(shown: list[_Shown], layers: Sequence[str] | None) -> set[str]:
    drawn = {item.layer for item in shown if item.kind in CURVES or _BODY.fullmatch(item.kind)}
    for layer in layers or ():
        if layer.casefold() not in map(str.casefold, drawn):
            raise InputError(f"no line or arc is on layer '{layer}'. {suggest(layer, drawn)}")
    every = {item.layer for item in shown}
    names = layers or [name for name in every if not _says(name, _SHEET | _NOTES)]
    return {name.casefold() for name in names}


def _walk(
    document: Document, entities: Iterable[DXFEntity], parent: _Shown | None
) -> Iterator[_Shown]:
    for entity in entities:
        item = _shown(document, entity, parent)
        if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
            continue
        if not isinstance(entity, Insert) or item.kind != "INSERT":
            yield item
            continue
        # Switching a layer off hides only what a block draws on it; freezing hides the block.
        frozen = item.layer in document.layers and document.layers.get(item.layer).is_frozen()
        hidden = frozen or (parent is not None and parent.hidden)
        for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
            inner = item._replace(matrix=insert.matrix44() @ item.matrix, hidden=hidden)
            yield from _walk(document, entity.block() or (), inner)


def _shown(document: Document, entity: DXFEntity, parent: _Shown | None) -> _Shown:
    """Within a block, layer 0 and the line type BYBLOCK stand for those of the insert."""
    layer, linetype = (
        entity.dxf.get(key, default) if entity.dxf.is_supported(key) else default
        for key, default in (("layer", "0"), ("linetype", "BYLAYER"))
    )
    if parent and layer == "0":
        layer = parent.layer
    style = document.layers.get(layer) if layer in document.layers else None
    if linetype.upper() == "BYLAYER" and style is not None:
        linetype = style.dxf.linetype
    elif linetype.upper() == "BYBLOCK" and parent:
        linetype = parent.linetype
    hidden = style is not None and (style.is_frozen() or style.is_off())
    name = decode_dxf_unicode(layer if style is None else style.dxf.name)
    matrix = parent.matrix if parent else Matrix44()
    hidden = hidden or (parent is not None and parent.hidden)
    return _Shown(entity, _kind(entity), matrix, name, linetype, hidden)


def _kind(entity: DXFEntity) -> str:
    if isinstance(entity, Polyline) and not (entity.is_2d_polyline or entity.is_3d_polyline):
        return "MESH"
    if isinstance(entity, Insert):
        block = entity.block()
        if block is not None and block.block is not None and block.block.is_xref:
            return "linked block"
        if XClip(entity).has_clipping_path and XClip(entity).is_clipping_enabled:
            return "clipped block"
    return entity.dxftype()


def _chained(item: _Shown) -> bool:
    return bool(_CHAIN_LINE.search(item.linetype)) or _says(item.layer, _CENTRE)


def _add_curve(sheet: Sheet, item: _Shown, chosen: bool) -> None:
    chained = _chained(item)
    if chosen:
        edges, is_fit = edges_of(item.entity, item.matrix)
        sheet.chosen += [Stroke(edge, item.layer, chained) for edge in edges]
        sheet.fits.update(edge.end for edge in edges[:-1] if is_fit)
    elif item.kind not in ("SPLINE", "ELLIPSE") and (chained or not item.hidden):
        with suppress(InputError):  # what is left out need not be readable
            edges, _ = edges_of(item.entity, item.matrix)
            sheet.aside += [Stroke(edge, item.layer, chained) for edge in edges]
    if len(sheet.chosen) + len(sheet.aside) > 2 * MAX_ENTITIES:
        raise InputError(
            f"the curves make over {2 * MAX_ENTITIES:,} lines and arcs. Export the section alone."
        )


def _add_construction_line(sheet: Sheet, item: _Shown) -> None:
    start, direction = item.entity.dxf.start, item.entity.dxf.unit_vector
    a, b = item.matrix.transform_vertices([start, start + direction])
    if _chained(item):
        sheet.aside.append(Stroke(Edge(complex(a.x, a.y), complex(b.x, b.y)), item.layer, True))


def _note_scale(sheet: Sheet, dimension: Dimension) -> None:
    factor = dimension.override().get("dimlfac", 1)
    note = (
        f"Dimensions show {factor:g} times the drawn length, so the drawing may not be at full "
        "size. The drawn lengths were used."
    )
    if factor > 0 and factor != 1 and note not in sheet.notes:
        sheet.notes.append(note)


def _note_unread(sheet: Sheet, item: _Shown) -> None:
    if _BODY.fullmatch(item.kind):
        raise InputError(
            f"layer '{item.layer}' holds a {item.kind}, which cannot be read. Explode it into "
            "lines and arcs, or leave it out with `layers`."
        )
    note = f"A {item.kind} on layer '{item.layer}' cannot be read, and was ignored."
    if note not in sheet.notes:
        sheet.notes.append(note)
