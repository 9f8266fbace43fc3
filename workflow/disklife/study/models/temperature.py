"""The ways to give a built-in disk's temperature: an expression, conduction, or a table."""

from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.study.sections import KeyedError, Quantity, Section
from disklife.study.table_file import TableFile

if TYPE_CHECKING:
    from disklife.tables.table import Column, Table

MAX_ROWS = 100_000
_HEADERS = {
    "r": ("r", "radius", "radial", "radialposition", "x", "半径"),
    "z": ("z", "axial", "axialposition", "y", "轴向"),
    "node": ("node", "nodenumber", "nodeid", "id", "节点"),
}


class ConductionSection(Section):
    bore: Quantity
    rim: Quantity


class TemperatureFile(TableFile):
    """A table with the columns r and temperature, and z if that matters."""

    @model_validator(mode="after")
    def _has_its_columns(self) -> Self:
        try:
            self.rows()
        except InputError as error:
            raise KeyedError(("file",), str(error)) from None
        return self

    def rows(self) -> Array:
        table = self.read()
        if len(table) > MAX_ROWS:
            raise InputError(f"{table.path}: over {MAX_ROWS} rows. Keep fewer of them.")
        r, z = (_column(table, name) for name in "rz")
        heat = [column for column in table.columns if column.role == "temperature"]
        if not r or len(heat) != 1:
            raise InputError(
                f"{table.path}: expected the columns r (mm) and temperature (°C), once each, and "
                f"z (mm) if that matters. It has {', '.join(table.headers[:12])}."
            )
        for other in table.columns:
            # It might be the axial position, which must not be lost in silence.
            if not z and other not in (r, *heat, _column(table, "node")):
                raise table.error(other, "if this is the axial position, name it z. Or remove it.")
            if other not in (r, z) and other.unit and other.unit.kind == "length":
                raise table.error(other, "this length is neither r nor z. Rename or remove it.")
        lengths = [table.numbers(column, "length") for column in (r, z) if column]
        return np.column_stack([*lengths, table.numbers(heat[0], "temperature")])


def _column(table: "Table", name: str) -> "Column | None":
    from disklife.tables.headers import key, parse_header

    found = [c for c in table.columns if key(parse_header(c.header).name) in _HEADERS[name]]
    if len(found) > 1:
        raise table.error(found[1], f"'{found[0].header}' gives {name} already. Keep one.")
    return found[0] if found else None


def _even(rows: tuple[tuple[Any, ...], ...]) -> tuple[tuple[Any, ...], ...]:
    if {len(row) for row in rows} not in ({2}, {3}):
        raise InputError("give every row as [r, temperature], or every one as [r, z, temperature].")
    return rows


TemperatureRows = Annotated[
    tuple[tuple[Quantity, ...], ...], Field(min_length=2), AfterValidator(_even)
]


def _any_way(value: Any, _: Any, info: ValidationInfo) -> Any:
    """Tell the ways apart first, so that an error names only one."""
    if isinstance(value, dict):
        section = TemperatureFile if "file" in value else ConductionSection
        return section.model_validate(value, context=info.context)
    way: Any = TemperatureRows if isinstance(value, list | tuple) else Quantity
    return TypeAdapter(way).validate_python(value)


AnyTemperature = Annotated[
    ConductionSection | TemperatureFile | TemperatureRows | Quantity, WrapValidator(_any_way)
]
