"""A study's reference to a table of the user's."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from disklife.errors import InputError
from disklife.study.sections import ExistingFile, KeyedError, Section

if TYPE_CHECKING:
    from disklife.tables.table import Table


class TableFile(Section):
    """`units` gives units by header, where the headers have none."""

    file: ExistingFile
    sheet: str | None = None
    decimal: Literal["point", "comma"] | None = None
    units: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        try:
            self.read()
        except InputError as error:
            raise KeyedError(("file",), str(error)) from None
        return self

    def read(self) -> "Table":
        status = self.file.stat()
        version = (status.st_mtime_ns, status.st_size)
        return _read(self.file, version, self.sheet, self.decimal, tuple(self.units.items()))


@lru_cache(maxsize=2)
def _read(
    path: Path,
    version: object,
    sheet: str | None,
    decimal: str | None,
    units: tuple[tuple[str, str], ...],
) -> "Table":
    from disklife.tables.read import read_table

    return read_table(path, sheet=sheet, decimal=decimal, units=dict(units))
