"""The options and the output that the commands on tables share."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from disklife.errors import InputError
from disklife.files import write_atomically

if TYPE_CHECKING:
    from disklife.tables.table import Table

TablePath = Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV, TSV or xlsx file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
Roles = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=HEADER",
        help="Say what a column holds, as in cycles=Nf. ROLE= alone ignores the role. Repeatable.",
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="HEADER=UNIT", help="Give a column's unit. Repeatable."),
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="HEADER=VALUE", help="Keep only these rows. Repeatable."),
]
Sheet = Annotated[str | None, typer.Option("--sheet", help="The sheet of a workbook.")]
Decimal = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="The decimal mark, where it is unclear."),
]
Plot = Annotated[Path | None, typer.Option("--plot", help="Write a .png, .svg or .pdf picture.")]
Confidence = Annotated[float, typer.Option("--confidence", help="Confidence of the lower bound.")]


def pairs(option: str, items: Sequence[str] | None) -> dict[str, str]:
    """Return the NAME=VALUE items of a repeated option."""
    found: dict[str, str] = {}
    for item in items or ():
        name, sign, value = (part.strip() for part in item.partition("="))
        if not (name and sign):
            raise InputError(f"{option} {item}: expected NAME=VALUE. See --help.")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives '{name}' twice. Keep one.")
    return found


def open_table(
    path: Path,
    sheet: str | None,
    decimal: str | None,
    where: Sequence[str] | None,
    units: Sequence[str] | None = None,
) -> "Table":
    from disklife.tables.read import read_table

    table = read_table(path, sheet=sheet, decimal=decimal, units=pairs("--unit", units))
    return table.where(pairs("--where", where))


def write_outputs(table: Path, outputs: Mapping[Path, str | bytes]) -> None:
    """Write the files, once it is clear that none is the table or a folder."""
    for path in outputs:
        if path.is_dir() or (path.exists() and path.samefile(table)):
            raise InputError(f"{path} is a folder or the input itself. Give another name.")
    for path, content in outputs.items():
        try:
            write_atomically(path, content)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Give a path that is writable.") from None


def show(result: object, lines: Iterable[str], warnings: Iterable[str], as_json: bool) -> None:
    print(json.dumps(result, indent=1, allow_nan=False) if as_json else "\n".join(lines))
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
