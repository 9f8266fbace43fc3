"""Moving an outline's edges and changing its fillets, with the same edges in the same order.

- A line, or an arc with an offset, goes where its offset puts it.
- A fillet is rebuilt at its radius, tangent to both neighbours. Of two fillets that meet only one
  can be: the one whose radius is set, or else the smaller.
- Any other arc stays, unless it is tangent to a moved edge. It then shifts with that edge.
- Two edges that would lose their common tangent are refused.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate

from disklife.structure.drawing.curves import (
    Carrier,
    carrier,
    curvature,
    extremes,
    heading,
    kink,
    meeting,
    place,
    point_at,
)
from disklife.structure.drawing.loops import crossing, on_axis
from disklife.structure.drawing.runs import (
    Run,
    is_fillet,
    radius_of,
    rounds_corner,
    runs_of,
    tangent,
)
from disklife.structure.outline import Edge, GeometryError, Outline, area

__all__ = ["is_fillet", "radius_of", "reshape"]

_NOTHING = 1e-6  # mm
_ROUND_OFF = 1e-9  # mm
_LESS = "Use a smaller change"


@dataclass
class _Move:
    """What is asked of a run, and the line or circle that it then lies on, seen from each end."""

    run: Run
    offset: float | None
    scale: float | None  # of its radius
    ends: list[Carrier]
    rebuilt: bool = False

    def fault(self, cause: str, remedy: str = _LESS) -> GeometryError:
        return _fault(self.run.indices[0], point_at(self.run.whole, 0.5), cause, remedy)


def reshape(outline: Outline, offsets: Mapping[int, float], radii: Mapping[int, float]) -> Outline:
    """Return the outline with edges moved outwards by `offsets`, and fillets of new `radii`.

    Both are in mm, by edge index. The consecutive arcs of one circle move as one. An arc that
    grows past 90 degrees stays one edge.
    """
    runs = runs_of(outline)
    _check_request(outline, runs, offsets, radii)
    if not runs:
        return _checked(outline, _grown_circle(outline, offsets))
    scales = {index: radius / radius_of(outline[index]) for index, radius in radii.items()}
    moves = [_move(run, offsets, scales) for run in runs]
    _choose_fillets(moves)
    for i, move in enumerate(moves):
        _follow(moves[i - 1], move, moves[(i + 1) % len(moves)])
    joints = _joints(moves)
    edges = list(outline)
    for move, start, end in zip(moves, joints, joints[1:] + joints[:1], strict=True):
        for index, edge in _divided(outline, move.run, _between(move, start, end)).items():
            edges[index] = edge
    return _checked(outline, tuple(edges))


def _check_request(
    outline: Outline, runs: list[Run], offsets: Mapping[int, float], radii: Mapping[int, float]
) -> None:
    fillets = {j for i, run in enumerate(runs) if rounds_corner(runs, i) for j in run.indices}
    for index in (*offsets, *radii):
        if not 0 <= index < len(outline):
            raise GeometryError(index, f"no such edge. The outline has {len(outline)}.")
        middle = point_at(outline[index], 0.5)
        if not math.isfinite(offsets.get(index, 0)) or not 0 < radii.get(index, 1) < math.inf:
            raise _fault(index, middle, "needs a finite offset and a radius above 0", "Change it")
        if offsets.get(index) and on_axis(outline[index]):
            raise _fault(index, middle, "lies on the axis, which cannot move", "Move another edge")
        if index in radii and index not in fillets:
            raise _fault(index, middle, "is no arc tangent to both neighbours", "Give an offset")


def _move(run: Run, offsets: Mapping[int, float], scales: Mapping[int, float]) -> _Move:
    own_offsets = [offsets[i] for i in run.indices if i in offsets]
    own_scales = [scales[i] for i in run.indices if i in scales]
    ends = [carrier(run.whole), carrier(run.whole, 1)._replace(point=run.whole.end)]
    move = _Move(run, next(iter(own_offsets), None), next(iter(own_scales), None), ends)
    if own_offsets and own_scales:
        raise move.fault("has both an offset and a radius", "Give one of them")
    for values in (own_offsets, own_scales):
        if not all(math.isclose(value, values[0], rel_tol=2e-4) for value in values):
            raise move.fault("is one arc, but its parts are given different values", "Give one")
    if move.offset:
        growth = 1 + ends[0].curvature * move.offset
        if growth * radius_of(run.whole) < _NOTHING:
            raise move.fault("shrinks to no radius")
        move.ends = [end.through(end.point - 1j * end.heading * move.offset) for end in ends]
    return move


def _choose_fillets(moves: list[_Move]) -> None:
    """Mark the fillets to rebuild. The choice depends on which edges are named, not on values."""
    runs = [move.run for move in moves]
    free = [i for i, move in enumerate(moves) if move.offset is None and rounds_corner(runs, i)]
    for i in sorted(free, key=lambda i: (not moves[i].scale, round(radius_of(runs[i].whole), 6))):
        moves[i].rebuilt = not (moves[i - 1].rebuilt or moves[(i + 1) % len(moves)].rebuilt)


def _follow(before: _Move, move: _Move, after: _Move) -> None:
    """Keep an arc that is neither offset nor rebuilt on the edge that it is tangent to."""
    whole = move.run.whole
    if move.rebuilt or move.offset is not None or not whole.sweep:
        return
    sides = [(before, 0, tangent(before.run, move.run)), (after, 1, tangent(move.run, after.run))]
    held = [(other, end) for other, end, smooth in sides if smooth and not other.rebuilt]
    pivot, shift = point_at(whole, 0.5), 0j
    if held:
        other, end = max(held, key=lambda side: abs(side[0].offset or 0))
        pivot = move.ends[end].point
        shift = -1j * heading(other.run.whole, 1 - end) * (other.offset or 0)
    scale = move.scale or 1.0
    move.ends = [
        Carrier(point + shift + (point - pivot) * (scale - 1), along, bend / scale)
        for point, along, bend in move.ends
    ]


def _joints(moves: list[_Move]) -> list[complex]:
    """Return the new start of each run."""
    joints = [0j] * len(moves)
    for i, move in enumerate(moves):
        before, following = moves[i - 1], (i + 1) % len(moves)
        if move.rebuilt:
            joints[i], joints[following] = _fillet(before, move, moves[following])
        elif not before.rebuilt:
            joints[i] = _corner(before, move)
    for i, move in enumerate(moves):
        if on_axis(move.run.whole) or on_axis(moves[i - 1].run.whole):
            joints[i] = complex(0, joints[i].imag)
    return joints


def _corner(before: _Move, after: _Move) -> complex:
    a, b = before.ends[1], after.ends[0]
    if a.point == b.point:
        return a.point
    turn = kink(before.run.whole, after.run.whole)
    moved = max(before, after, key=lambda move: abs(move.offset or 0))
    where = place(after.run.whole.start, "r, z")
    if tangent(before.run, after.run):
        if abs(a.point - b.point) > _ROUND_OFF + 1.01 * abs(turn * (moved.offset or 0)):
            raise moved.fault(
                f"would part from the edge that continues it at {where}",
                "Give both the same offset or, for a fillet, set its radius",
            )
        return (a.point + b.point) / 2
    if (point := meeting(a, b, turn)) is None:
        raise moved.fault(f"no longer meets its neighbour near {where}")
    return point


def _fillet(before: _Move, move: _Move, after: _Move) -> tuple[complex, complex]:
    """Return the fillet's ends. Its centre is where its two tracks along the neighbours cross."""
    old, scale = move.run.whole, move.scale or 1.0
    sides = (before.ends[1], after.ends[0])
    arms = [1j * end.heading / end.curvature * scale for end in move.ends]  # from end to centre
    centres = [side.point + arm for side, arm in zip(sides, arms, strict=True)]
    if abs(centres[0] - centres[1]) < 1e-12 * (1 + abs(arms[0])):
        return sides[0].point, sides[1].point
    turn = math.sin(old.sweep)
    if abs(turn) < 1e-3 and abs(old.sweep) > 1:
        raise move.fault("is a half round, whose sides fix its radius", "Offset all three alike")
    for side, other in zip(sides, (before, after), strict=True):
        room = 1 - curvature(other.run.whole) / curvature(old)
        if room * (1 - side.curvature * scale / curvature(old)) <= 0:
            raise move.fault("is a fillet whose radius passes that of the arc next to it")
        turn *= room  # a track inside out runs backwards
    tracks = [side.through(centre) for side, centre in zip(sides, centres, strict=True)]
    if (centre := meeting(tracks[0], tracks[1], turn)) is None:
        raise move.fault("is a fillet that no longer reaches both neighbours")
    arms = [arm * track.spoke(centre) for arm, track in zip(arms, tracks, strict=True)]
    move.ends = [
        Carrier(centre - arm, end.heading * track.spoke(centre), end.curvature / scale)
        for arm, end, track in zip(arms, move.ends, tracks, strict=True)
    ]
    return centre - arms[0], centre - arms[1]


def _between(move: _Move, start: complex, end: complex) -> Edge:
    """Return the whole run between its new ends."""
    old, sweep = move.run.whole, 0.0
    length = ((end - start) / heading(old, 0)).real
    if old.sweep:
        first = move.ends[0].through(start).heading / heading(old, 0)
        last = move.ends[1].through(end).heading / heading(old, 1)
        sweep = old.sweep + cmath.phase(last) - cmath.phase(first)
        length = sweep / move.ends[0].curvature
    if length < min(_NOTHING, old.length / 2):
        raise move.fault("vanishes or turns round")
    if abs(sweep) >= min(math.tau, math.pi * len(move.run.indices)):
        raise move.fault("grows past a half circle")
    return Edge(start, end, sweep)


def _divided(outline: Outline, run: Run, whole: Edge) -> dict[int, Edge]:
    """Return the run's edges, each with its old share of the new `whole`."""
    parts = [outline[index] for index in run.indices]
    shares = [part.sweep / run.whole.sweep if part.sweep else 1.0 for part in parts]
    inner = [
        part.end + point_at(whole, share) - point_at(run.whole, share)
        for part, share in zip(parts[:-1], accumulate(shares), strict=False)
    ]
    points = [whole.start, *inner, whole.end]
    return {
        index: replace(parts[i], start=points[i], end=points[i + 1], sweep=whole.sweep * shares[i])
        for i, index in enumerate(run.indices)
    }


def _grown_circle(outline: Outline, offsets: Mapping[int, float]) -> Outline:
    move = _move(Run(tuple(range(len(outline))), outline[0]), offsets, {})
    points = [edge.start - 1j * heading(edge, 0) * (move.offset or 0) for edge in outline]
    ends = zip(outline, points, points[1:] + points[:1], strict=True)
    return tuple(replace(edge, start=start, end=end) for edge, start, end in ends)


def _checked(old: Outline, new: Outline) -> Outline:
    for index, edge in enumerate(new):
        nearest = min(extremes(edge), key=lambda point: point.real)
        closes_bore = point_at(edge, 0.5).real < _ROUND_OFF and not on_axis(old[index])
        if nearest.real < -_ROUND_OFF or closes_bore:
            raise _fault(index, nearest, "reaches or crosses the axis", _LESS)
    if found := crossing(new):
        raise _fault(*found, "crosses or touches another", _LESS)
    if area(new) <= 0:
        raise _fault(0, new[0].start, "leaves the section no area", _LESS)
    return new


def _fault(index: int, point: complex, cause: str, remedy: str) -> GeometryError:
    return GeometryError(index, f"the edge at {place(point, 'r, z')} {cause}. {remedy}.")
