"""A section read from a CAD file, and the steps that all formats share."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from disklife.errors import InputError
from disklife.structure.drawing.chains import Stroke
from disklife.structure.drawing.curves import distance, place, same_curve, split_arc
from disklife.structure.drawing.limits import (
    MAX_BYTES,
    MAX_EDGES,
    MAX_RADIUS,
    MIN_RADIUS,
    ROUNDING,
    WIDEST_ARC,
)
from disklife.structure.drawing.loops import bounds, crossing, innermost, with_axis
from disklife.structure.outline import Edge, Outline, area

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
_SPELLINGS = {"in": "in", "inch": "in", "inches": "in", '"': "in"} | {
    spelling: unit
    for unit, prefix in (("mm", "milli"), ("cm", "centi"), ("m", ""))
    for spelling in (unit, *(prefix + word for word in ("metre", "metres", "meter", "meters")))
}


@dataclass(frozen=True)
class Drawing:
    """An outline in mm, the layer of each edge, and what was ignored or assumed in reading it."""

    outline: Outline
    layers: tuple[str, ...]
    notes: tuple[str, ...]


@contextmanager
def faults_of(path: Path) -> Iterator[None]:
    """Put the file's name before the message of any fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def contents(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is not a file. Give the path of the drawing itself.")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"the file has {size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g} MB. "
                "Export the disk alone."
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if not data.strip():
        raise InputError("the file is empty. Export it again.")
    return data


def unit_named(word: str) -> str:
    if unit := _SPELLINGS.get(word.strip().lower().rstrip(".")):
        return unit
    raise InputError(f"'{word}' is not a known unit of length. Set `unit` to mm, cm, m or in.")


def check_size(radius: float, unit: str, remedy: str) -> None:
    """Refuse an outer `radius`, in the file's `unit`, that no disk has."""
    if MIN_RADIUS <= radius * MILLIMETRES[unit] <= MAX_RADIUS:
        return
    sizes = {name: radius * scale for name, scale in MILLIMETRES.items()}
    fitting = [name for name, size in sizes.items() if MIN_RADIUS <= size <= MAX_RADIUS]
    fitting.sort(key=lambda name: abs(math.log(sizes[name] / 200)))  # a usual disk first
    guesses = " or ".join(f"{name} ({sizes[name]:.4g} mm)" for name in fitting)
    raise InputError(
        f"the outer radius is {radius:.6g} {unit}, but a disk's lies between {MIN_RADIUS:g} mm and "
        f"{MAX_RADIUS / 1000:g} m. {f'The likely unit is {guesses}. ' if guesses else ''}{remedy}"
    )


def tidied(loop: Sequence[Stroke]) -> list[Stroke]:
    """Return a loop with one edge for each line and arc, if it does not cross itself."""
    size = bounds(stroke.edge for stroke in loop).size
    strokes = [
        Stroke(part, s.layer) for s in _merged(loop, size) for part in split_arc(s.edge, WIDEST_ARC)
    ]
    if len(strokes) > MAX_EDGES:
        raise InputError(
            f"the outline through {place(loop[0].edge.start)} has {len(strokes)} edges, and the "
            f"limit is {MAX_EDGES}. Export curves as arcs, not as many short lines."
        )
    if found := crossing([stroke.edge for stroke in strokes], 1e-9 * size):
        raise InputError(
            f"the outline crosses or touches itself at {place(found[1])}. Trim the edges there."
        )
    return strokes


def finished(
    loop: Sequence[Stroke], to_section: Callable[[complex], complex], notes: Sequence[str]
) -> Drawing:
    """Return a tidied loop as a drawing. `to_section` turns, mirrors and scales it to r + z·1j."""
    origin = to_section(0j)
    hand = math.copysign(1, ((to_section(1j) - origin) / (to_section(1) - origin)).imag)
    edges = [Edge(to_section(e.start), to_section(e.end), hand * e.sweep + 0.0) for e, *_ in loop]
    near = ROUNDING * bounds(edges).size
    edges = [Edge(_snapped(e.start, near), _snapped(e.end, near), e.sweep) for e in edges]
    strokes = [Stroke(e, s.layer) for e, s in zip(edges, loop, strict=True) if e.start != e.end]
    if area(tuple(stroke.edge for stroke in strokes)) < 0:
        strokes = [stroke.reversed() for stroke in reversed(strokes)]
    outline = with_axis(stroke.edge for stroke in strokes)
    if bounds(outline).low.real < -1e-9 or crossing(outline):
        raise InputError(
            f"the outline grazes the axis near z = {outline[innermost(outline)].start.imag:.6g} "
            "mm. Draw it on the axis or clear of it."
        )
    first, layers = innermost(outline), tuple(stroke.layer for stroke in strokes)
    return Drawing(outline[first:] + outline[:first], layers[first:] + layers[:first], tuple(notes))


def _snapped(point: complex, near: float) -> complex:
    return complex(0, point.imag) if point.real < near else point


def _merged(loop: Sequence[Stroke], size: float) -> list[Stroke]:
    # From a true corner, so that the result does not depend on where the loop was entered.
    first = next((i for i, s in enumerate(loop) if not _joined(loop[i - 1], s, size)), 0)
    merged: list[Stroke] = []
    for stroke in (*loop[first:], *loop[:first]):
        if merged and (longer := _joined(merged[-1], stroke, size)):
            merged[-1] = longer
        else:
            merged.append(stroke)
    return merged


def _joined(before: Stroke, after: Stroke, size: float) -> Stroke | None:
    a, b = before.edge, after.edge
    if before.layer != after.layer or a.start == b.end or not same_curve(a, b):
        return None
    edge = Edge(a.start, b.end, a.sweep + b.sweep)
    return Stroke(edge, before.layer) if distance(edge, a.end) < 1e-6 * size else None
