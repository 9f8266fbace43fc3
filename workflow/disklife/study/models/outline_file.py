"""A section from a drawing, read once into the edges that the rest of a run works with."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationInfo, WrapValidator

from disklife.errors import InputError
from disklife.structure.drawing.limits import MAX_EDGES
from disklife.structure.drawing.loops import with_axis
from disklife.structure.outline import Edge, Outline
from disklife.study.models.spinning import Corner
from disklife.study.sections import ExistingFile, KeyedError, Section, listed

_STEP = (".step", ".stp", ".p21")


class OutlineFile(Section):
    """A DXF drawing or a STEP solid. It turns about `axis`, and `layers` hold its section."""

    file: ExistingFile
    unit: str | None = None
    axis: Literal["x", "y", "z"] | None = None
    layers: Annotated[tuple[str, ...], BeforeValidator(lambda v: [*map(str, listed(v))])] = ()

    def read(self) -> "DrawnOutline":
        if self.file.suffix.lower() in _STEP:
            from disklife.structure.drawing.step import read_step

            if self.layers:
                raise KeyedError(("layers",), "a STEP solid has no layers. Name its edges by `at`.")
            drawing = read_step(self.file, self.unit, self.axis)
        else:
            from disklife.structure.drawing.dxf import read_dxf

            if self.axis == "z":
                raise KeyedError(("axis",), "a drawing's axis is its x or its y. Give one of them.")
            drawing = read_dxf(self.file, self.unit, self.axis, self.layers or None)
        edges = tuple(
            (e.start.real + 0.0, e.start.imag + 0.0, e.sweep + 0.0) for e in drawing.outline
        )
        return DrawnOutline(
            drawn=edges, layers=drawing.layers, notes=drawing.notes, source=self.file
        )


class DrawnOutline(Section):
    """`drawn` gives r and z at which each edge starts, and by how many radians it turns left."""

    drawn: tuple[tuple[float, float, float], ...] = Field(min_length=2, max_length=MAX_EDGES)
    layers: tuple[str, ...]
    notes: tuple[str, ...]
    source: Path

    @property
    def outline(self) -> Outline:
        starts = [complex(r, z) for r, z, _ in self.drawn]
        ends = [*starts[1:], starts[0]]
        return with_axis(map(Edge, starts, ends, (sweep for *_, sweep in self.drawn)))


Rows = Annotated[tuple[Corner, ...], Field(min_length=3, max_length=MAX_EDGES)]


def _rows_or_file(value: Any, _: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str | Path):
        value = {"file": value}
    if not isinstance(value, dict):
        return TypeAdapter(Rows).validate_python(value)
    if "drawn" in value:
        return DrawnOutline.model_validate(value)
    source = OutlineFile.model_validate(value, context=info.context)
    try:
        return source.read()
    except KeyedError:
        raise
    except InputError as error:
        raise KeyedError(("file",), str(error)) from None


AnyOutline = Annotated[
    DrawnOutline | Rows,
    WrapValidator(_rows_or_file, json_schema_input_type=OutlineFile | Rows | str),
]
