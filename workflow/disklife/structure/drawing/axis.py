"""The axis of rotation in a flat drawing, and the signs that it is not where it is taken to be."""

from collections.abc import Sequence
from dataclasses import dataclass

from disklife.errors import InputError
from disklife.structure.drawing.curves import extremes, place
from disklife.structure.drawing.loops import Box, bounds
from disklife.structure.outline import Edge


@dataclass(frozen=True)
class Axis:
    """The drawing's x or y axis, and whether the user `stated` it."""

    name: str
    stated: bool

    def __str__(self) -> str:
        return f"the {self.name} axis (the line {self.other.name} = 0)"

    @property
    def other(self) -> "Axis":
        return Axis("x" if self.name == "y" else "y", False)

    def polar(self, point: complex) -> complex:
        """Return r + z·1j of a point of the drawing, where r has a sign."""
        return point if self.name == "y" else complex(point.imag, point.real)

    def mirrored(self, point: complex) -> complex:
        return -point.conjugate() if self.name == "y" else point.conjugate()

    def span(self, box: Box) -> tuple[float, float]:
        return self.polar(box.low).real, self.polar(box.high).real

    def parallel(self, line: Edge) -> bool:
        chord = self.polar(line.end - line.start)
        return not line.sweep and abs(chord.real) <= 1e-3 * abs(chord)

    def holds(self, line: Edge, tolerance: float) -> bool:
        return not line.sweep and max(map(abs, self.span(bounds([line])))) <= tolerance

    def straddled(self, box: Box, tolerance: float) -> bool:
        low, high = self.span(box)
        return low < -tolerance and high > tolerance


def unmarked_centre_lines(
    lone: Sequence[Edge], box: Box, axis: Axis, tolerance: float
) -> list[Edge]:
    """Return the plain lines on the axis or, failing those, beside it and past both faces."""
    low, high = axis.polar(box.low).imag, axis.polar(box.high).imag
    heights = (sorted(axis.polar(end).imag for end in (line.start, line.end)) for line in lone)
    return [line for line in lone if axis.holds(line, tolerance)] or [
        line
        for line, (bottom, top) in zip(lone, heights, strict=True)
        if axis.parallel(line) and bottom < low - tolerance and top > high + tolerance
    ]


def check_one_side(section: Sequence[Edge], axis: Axis, tolerance: float) -> None:
    box = bounds(section)
    if axis.straddled(box, tolerance):
        low, high = axis.span(box)
        points = [point for edge in section for point in extremes(edge)]
        beyond = min(points, key=lambda point: axis.polar(point).real * (low + high))
        raise InputError(
            f"the outline lies across the axis of rotation, {axis}: {axis.other.name} runs from "
            f"{low:.6g} to {high:.6g}, and it reaches {place(beyond)}. If it turns about the "
            f"{axis.other.name} axis, set `axis` to {axis.other.name}. Otherwise draw only the "
            "half on one side of the axis."
        )


def check_axis(
    box: Box, centre_lines: Sequence[Edge], frames: Sequence[Box], axis: Axis, tolerance: float
) -> list[str]:
    """Refuse a section, in `box`, that seems to turn about another line. Return any doubts."""
    drawn = any(axis.holds(line, tolerance) for line in centre_lines)
    others = [line for line in centre_lines if not axis.holds(line, tolerance)]
    notes = [note for line in others for note in _judge_line(box, line, axis, drawn, tolerance)]
    if drawn:
        return list(dict.fromkeys(notes))[:3]
    for frame in frames:
        if frame.holds(box) and not axis.straddled(frame, tolerance):
            raise InputError(
                f"the section is on a sheet from {place(frame.low)} to {place(frame.high)}, and "
                f"{axis} is not, so its radii are unknown. {_move_remedy(axis)}"
            )
    if not axis.stated and not axis.other.straddled(box, tolerance):
        notes.append(_judge_shape(box, axis))
    return list(dict.fromkeys(notes))[:3]


def _judge_line(box: Box, line: Edge, axis: Axis, drawn: bool, tolerance: float) -> list[str]:
    """Judge a centre line that is off the axis. `drawn` says that another one is on it."""
    what = f"the centre line from {place(line.start)} to {place(line.end)}"
    about = axis if axis.parallel(line) else axis.other
    low, high = about.span(box)
    # A line through the section may be a bolt hole's or the mid-plane; one beside it is an axis.
    through = low + tolerance < about.polar(line.start).real < high - tolerance
    if not about.parallel(line):
        through = True
    ignored = [f"The section was turned about {axis}, not about {what}."]
    if drawn:
        if about is axis and through:
            return [f"If {what} marks a hole, note that holes are not part of the section."]
        if through:
            return []
        if axis.stated or (about is not axis and not about.holds(line, tolerance)):
            return ignored
        raise InputError(
            f"both {axis} and {what} may be the axis of rotation. Say which with `axis`, and "
            "move the drawing if it is neither the x nor the y axis."
        )
    if through and about is not axis and axis.stated:
        return [] if about.parallel(line) else ignored
    remedy = _move_remedy(axis)
    if about is not axis and about.holds(line, tolerance):
        remedy = (
            f"If the disk turns about that line, set `axis` to {about.name}. If not, set `axis` to "
            f"{axis.name} and draw a centre line on that axis."
        )
    raise InputError(f"{what} is not on the axis of rotation, {axis}. {remedy}")


def _judge_shape(box: Box, axis: Axis) -> str:
    """Judge a section that is clear of both axes, with nothing to say which is meant."""
    radius, length = max(map(abs, axis.span(box))), axis.polar(box.high - box.low).imag
    if length > radius:
        raise InputError(
            f"about {axis}, the section from {place(box.low)} to {place(box.high)} is "
            f"{length:.6g} long and only {radius:.6g} in radius, so it seems to be drawn about the "
            f"{axis.other.name} axis. Set `axis` to x or y to say which."
        )
    return f"The section was taken to turn about {axis}. Set `axis` to confirm or change this."


def _move_remedy(axis: Axis) -> str:
    return (
        f"Move the drawing so that the disk's centre line lies on {axis.other.name} = 0, and draw "
        "that line, or set `axis`."
    )
