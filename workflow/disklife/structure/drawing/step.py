"""A disk's section from a STEP file that holds one solid of revolution."""

import pickle
import re
import sys
import tempfile
from pathlib import Path
from typing import Literal

from disklife.errors import InputError, SolveError
from disklife.processes import run_solver
from disklife.structure.drawing.drawing import (
    MILLIMETRES,
    Drawing,
    check_size,
    contents,
    faults_of,
    unit_named,
)
from disklife.structure.drawing.limits import MAX_STEP_FACES, MAX_STEP_SECONDS
from disklife.structure.drawing.loops import bounds

_UNITS = {"MILLI": "mm", "CENTI": "cm", "$": "m", "INCH": "in"}


def read_step(path: Path, unit: str | None, axis: Literal["x", "y", "z"] | None) -> Drawing:
    """Return the section of the solid in a STEP file, or raise InputError.

    `unit` and `axis` are checked against the file, which decides both.
    """
    with faults_of(path):
        if axis not in ("x", "y", "z", None):
            raise InputError(
                f"there is no axis '{axis}'. Set `axis` to x, y or z, or leave it out."
            )
        data = contents(path).removeprefix(b"\xef\xbb\xbf").strip()
        units = _units(_statements(data))
        if unit is not None and units != [unit_named(unit)]:
            raise InputError(
                f"the file gives its unit as {' and '.join(units)}, but `unit` is {unit}. Leave "
                "`unit` out, or export the solid again."
            )
        drawing = _cut_apart(data, axis)
        own = units[0] if units[0] in MILLIMETRES else "mm"
        radius = bounds(drawing.outline).high.real / MILLIMETRES[own]
        check_size(radius, own, "Export the solid again, in the unit that it was modelled in.")
        return drawing


def _statements(data: bytes) -> str:
    """Return the file's text without comments and spaces, if it is whole and not too large."""
    if not data.startswith((b"ISO-10303-21", b"/*")):
        raise InputError("this is not a STEP file. Export the solid as STEP, uncompressed.")
    text = re.sub(
        r"('[^']*')|/\*.*?(?:\*/|\Z)", r"\1", data.decode("latin-1"), flags=re.DOTALL
    ).upper()
    text = "".join(text.split())
    if "END-ISO-10303-21" not in text:
        raise InputError("the file is cut short: it has no end mark. Export or copy it again.")
    if (faces := text.count("ADVANCED_FACE(")) > MAX_STEP_FACES:
        raise InputError(
            f"the model has {faces:,} faces, and the limit is {MAX_STEP_FACES:,}. Export the disk "
            "alone, without blades, slots or holes."
        )
    bare = re.sub(r"'[^']*'", "", text)
    if lost := set(re.findall(r"#\d+", bare)) - set(re.findall(r";(#\d+)=", bare)):
        raise InputError(f"the file is damaged: its entity {min(lost)} is lost. Export it again.")
    return text


def _units(text: str) -> list[str]:
    """Return the units of length that the geometry is given in."""
    lists = re.findall(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(([#\d,]*)\)", text)
    assigned = {label for labels in lists for label in labels.split(",")}
    units = set()
    for label, _, body in (statement.partition("=") for statement in text.split(";")):
        found = re.search(r"CONVERSION_BASED_UNIT\('([^']*)'|SI_UNIT\(\.?([\w$]+)", body)
        if label in assigned and "LENGTH_UNIT(" in body and found:
            name = found[1] or found[2] or "unnamed"
            try:
                units.add(_UNITS.get(name) or unit_named(name))
            except InputError:
                units.add(name.lower())
    if not units:
        raise InputError("the file states no unit of length, or has no solid. Export it again.")
    return sorted(units)


def _cut_apart(data: bytes, axis: str | None) -> Drawing:
    """Run Open CASCADE in a child process: it prints to stdout, and damage can crash it."""
    with tempfile.TemporaryDirectory(prefix="disklife-") as name:
        solid, answer, log = (Path(name) / file for file in ("solid.step", "answer", "log"))
        solid.write_bytes(data + b"\n")
        command = [sys.executable, "-P", "-m", f"{__package__}.solid", str(solid), str(answer)]
        try:
            run_solver([*command, axis or ""], Path.cwd(), log, MAX_STEP_SECONDS, threads=1)
        except SolveError as error:
            cause = str(error).replace("the solver", "the reader")
            raise InputError(
                f"the file is damaged or too intricate: {cause}. Export the solid again, or its "
                "section as DXF."
            ) from None
        if b"ERR StepFile" in log.read_bytes():  # a syntax error is told nowhere else
            raise InputError("the file is damaged: part of it is not valid STEP. Export it again.")
        result: Drawing | InputError = pickle.loads(answer.read_bytes())
    if isinstance(result, InputError):
        raise result
    return result
