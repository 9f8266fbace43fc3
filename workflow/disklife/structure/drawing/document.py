"""Opening a DXF file, within the limits of size."""

import codecs
import io
import re

import ezdxf.filemanagement
from ezdxf.document import Drawing as Document
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.insert import Insert
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.entities.spline import Spline
from ezdxf.lldxf.tagger import binary_tags_loader

from disklife.errors import InputError
from disklife.structure.drawing.limits import MAX_ENTITIES, MAX_NESTING

_BINARY = b"AutoCAD Binary DXF"
_CURVES = rb"(?:LINE|ARC|CIRCLE|ELLIPSE|SPLINE|LWPOLYLINE|VERTEX|INSERT|POINT|M?TEXT)"


def parsed(data: bytes) -> Document:
    """Return the document in a text or binary DXF file. Damage is refused, never repaired."""
    binary = data.startswith(_BINARY)
    if not binary:
        data = _plain_text(data)
    ending = rb"\0EOF\0" if binary else rb"\n0\nEOF\b"
    if not re.search(ending, data):
        raise InputError("the file is cut short: it has no EOF mark. Export or copy it again.")
    entity = rb"\0%b\0" if binary else rb"\n0\n%b\n"
    _check_count(len(re.findall(entity % _CURVES, data)))
    try:
        document = Document.load(binary_tags_loader(data)) if binary else _from_text(data)
        weights: dict[str, int] = {}
        _check_count(sum(_weight(entity, weights, ()) for entity in document.modelspace()))
    except InputError:
        raise
    except Exception as error:  # ezdxf meets damage with errors of many kinds
        raise damaged(error) from None
    if b"$INSUNITS" not in data:  # for a file without a header, ezdxf makes one up, in metres
        document.header["$INSUNITS"] = 0
    return document


def damaged(error: Exception) -> InputError:
    detail = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
    return InputError(f"the DXF file is damaged ({detail}). Export it again, with decimal points.")


def _plain_text(data: bytes) -> bytes:
    """Undo what editors and mail do to a text file: marks, line ends, padding and blank lines."""
    if re.match(rb"AC\d[\d.]{2}", data):
        raise InputError("this is a DWG file. Save it as DXF from the CAD program.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8).strip()
    if not re.match(rb"0\s+SECTION\s|999\s", data):
        raise InputError("this is not a DXF file. Export the section as DXF, text or binary.")
    lines = data.replace(b"\r\r\n", b"\n").splitlines()
    return b"\n".join([line.strip() for line in lines]) + b"\n"


def _from_text(data: bytes) -> Document:
    try:
        text = data.decode()
    except UnicodeDecodeError:  # before 2007, text is in the code page that the header names
        header = ezdxf.filemanagement.dxf_stream_info(io.StringIO(data.decode("latin-1")))
        text = data.decode("cp1252" if header.encoding == "utf-8" else header.encoding, "replace")
    return ezdxf.filemanagement.read(io.StringIO(text))


def _check_count(count: int) -> None:
    if count > MAX_ENTITIES:
        raise InputError(
            f"the drawing has {count:,} entities or more, with blocks and polylines expanded, and "
            f"the limit is {MAX_ENTITIES:,}. Export the section alone."
        )


def _weight(entity: DXFEntity, known: dict[str, int], parents: tuple[str, ...]) -> int:
    """Return how many entities this one expands to, without expanding it."""
    if isinstance(entity, LWPolyline | Polyline):
        return max(len(entity), 1)
    if isinstance(entity, Spline):
        return max(entity.control_point_count(), entity.fit_point_count(), 1)
    if not isinstance(entity, Insert):
        return 1
    name = entity.dxf.name
    if name in parents or len(parents) >= MAX_NESTING:
        raise InputError(
            f"block '{name}' holds itself, or is nested over {MAX_NESTING} deep. Explode it."
        )
    if (block := entity.block()) is None:
        raise InputError(f"block '{name}' is used but not defined. Export the drawing again.")
    if name not in known:
        known[name] = sum(_weight(part, known, (*parents, name)) for part in block)
    count = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1) * (1 + known[name])
    _check_count(count)
    return int(count)
