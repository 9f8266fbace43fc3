"""Joining loose lines and arcs, by their ends, into loops and open pieces."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from disklife.structure.drawing.curves import distance, place, point_at
from disklife.structure.drawing.loops import Box, bounds, near_pairs
from disklife.structure.outline import Edge


class Stroke(NamedTuple):
    """A line or arc in the drawing's own coordinates. `chained` is drawn like a centre line."""

    edge: Edge
    layer: str = ""
    chained: bool = False

    def reversed(self) -> "Stroke":
        return self._replace(edge=self.edge.reversed())


@dataclass(frozen=True)
class Piece:
    """Strokes that hang together. Those of a closed piece are in order, head to tail."""

    strokes: list[Stroke]
    loose_ends: list[complex]
    branches: list[complex]

    @property
    def closed(self) -> bool:
        return not (self.loose_ends or self.branches)

    @cached_property
    def edges(self) -> list[Edge]:
        return [stroke.edge for stroke in self.strokes]

    @cached_property
    def box(self) -> Box:
        return bounds(self.edges)


def layers_of(strokes: Iterable[Stroke]) -> str:
    names = sorted({stroke.layer for stroke in strokes})
    listed = ", ".join(f"'{name}'" for name in names[:12]) + (", …" if len(names) > 12 else "")
    return f"layer{'s' if len(names) > 1 else ''} {listed}"


def healed(strokes: Sequence[Stroke], tolerance: float, notes: list[str]) -> list[Stroke]:
    """Return the strokes without copies and specks, and with ends that nearly meet made equal."""
    kept = _without_copies(_welded(strokes, tolerance / 1000), tolerance, notes)
    # Only loose ends may move by the full tolerance, so that a short edge is never swallowed.
    for reach in (tolerance / 30, tolerance):
        kept = _bridged(kept, reach)
    ends = end_counts(kept)
    return [
        stroke
        for stroke in kept
        if abs(stroke.edge.end - stroke.edge.start) > tolerance or not dangles(stroke, ends)
    ]


def end_counts(strokes: Iterable[Stroke]) -> Counter[complex]:
    return Counter(point for edge, *_ in strokes for point in (edge.start, edge.end))


def dangles(stroke: Stroke, ends: Counter[complex]) -> bool:
    return ends[stroke.edge.start] == 1 or ends[stroke.edge.end] == 1


def without_overdrawn(strokes: list[Stroke], tolerance: float, notes: list[str]) -> list[Stroke]:
    """Drop each dangling stroke that only retraces part of a longer one."""
    ends = end_counts(strokes)
    loose = [stroke for stroke in strokes if dangles(stroke, ends)]
    firm = [stroke for stroke in strokes if not dangles(stroke, ends)]
    if not 0 < len(loose) * len(firm) < 100_000:  # so much clutter is refused in any case
        return strokes
    dropped = set()
    for i, j in near_pairs([s.edge for s in loose], [s.edge for s in firm], tolerance):
        if _lies_on(loose[i].edge, firm[j].edge, tolerance):
            dropped.add(loose[i])
            _note_overlap(firm[j], loose[i], notes)
    return [stroke for stroke in strokes if stroke not in dropped]


def pieces_of(strokes: Sequence[Stroke]) -> list[Piece]:
    """Return the pieces that healed strokes form, the largest first."""
    at: dict[complex, list[int]] = defaultdict(list)
    for index, (edge, *_) in enumerate(strokes):
        at[edge.start].append(index)
        at[edge.end].append(index)
    seen: set[int] = set()
    pieces = []
    for first in range(len(strokes)):
        found, points = [], [strokes[first].edge.start] * (first not in seen)
        while points:
            if not at[points[-1]]:
                points.pop()
            elif (onward := at[points[-1]].pop()) not in seen:
                seen.add(onward)
                stroke = strokes[onward]
                found.append(stroke if stroke.edge.start == points[-1] else stroke.reversed())
                points.append(found[-1].edge.end)
        if ends := end_counts(found):
            loose = [point for point, count in ends.items() if count == 1]
            pieces.append(Piece(found, loose, [p for p, count in ends.items() if count > 2]))
    return sorted(pieces, key=lambda piece: -piece.box.size)


def gap_at(piece: Piece, pieces: Sequence[Piece]) -> str:
    """Describe the gap from a loose end of `piece` to the nearest other one."""
    here = piece.loose_ends[0]
    others = [end for other in pieces for end in other.loose_ends if end != here]
    if len(piece.strokes) == 1 and len(others) > 1:
        others = [end for end in others if end not in piece.loose_ends]
    there = min(others, key=lambda end: abs(end - here))
    return f"a gap of {abs(there - here):.4g} between {place(here)} and {place(there)}"


def _tree(points: Sequence[complex]) -> KDTree:
    return KDTree(np.array(points, dtype=complex).view(float).reshape(-1, 2))


def _moved(strokes: Iterable[Stroke], to: dict[complex, complex]) -> list[Stroke]:
    ends = (
        (s, to.get(s.edge.start, s.edge.start), to.get(s.edge.end, s.edge.end)) for s in strokes
    )
    return [s._replace(edge=Edge(a, b, s.edge.sweep)) for s, a, b in ends if a != b]


def _welded(strokes: Sequence[Stroke], reach: float) -> list[Stroke]:
    # A line's ends are stored, while an arc's are computed with round-off.
    points = list(end_counts(sorted(strokes, key=lambda stroke: bool(stroke.edge.sweep))))
    tree = _tree(points)
    to: dict[complex, complex] = {}
    for point in points:
        if point not in to:
            for index in tree.query_ball_point((point.real, point.imag), reach):
                to.setdefault(points[index], point)
    return _moved(strokes, to)


def _bridged(strokes: list[Stroke], reach: float) -> list[Stroke]:
    """Join loose ends in pairs, the nearest first. Lines give way, so arcs keep their radii."""
    ends = end_counts(strokes)
    by_bend = sorted(strokes, key=lambda stroke: not stroke.edge.sweep)
    owners = {p: s for s in by_bend for p in (s.edge.start, s.edge.end) if ends[p] == 1}
    points = list(owners)
    tree = _tree(points)
    gaps, nearest = tree.query(tree.data, k=4, distance_upper_bound=reach)
    pairs = [(gaps[i, k], i, nearest[i, k]) for i, k in np.argwhere(np.isfinite(gaps))]
    to: dict[complex, complex] = {}
    for _, i, j in sorted(pairs):
        a, b = points[min(i, j)], points[max(i, j)]
        if a not in to and b not in to and owners[a] is not owners[b]:
            to[a] = to[b] = a
    return _moved(strokes, to)


def _without_copies(strokes: list[Stroke], tolerance: float, notes: list[str]) -> list[Stroke]:
    """Of copies, keep that on the layer with fewest strokes: it is the one that names the edge."""
    crowd, ends = Counter(stroke.layer for stroke in strokes), end_counts(strokes)
    strokes = sorted(
        strokes,
        key=lambda s: (s.chained, s.layer == "0", crowd[s.layer], s.layer, dangles(s, ends)),
    )
    # By middle and chord. Doubling the chord's angle makes it the same in both directions.
    chords = np.array([stroke.edge.end - stroke.edge.start for stroke in strokes], dtype=complex)
    middles = [point_at(stroke.edge, 0.5) for stroke in strokes]
    tree = KDTree(np.column_stack([middles, chords**2 / np.abs(chords) / 4]).view(float))
    copies: set[int] = set()
    for i, stroke in enumerate(strokes):
        if i in copies:
            continue
        for j in tree.query_ball_point(tree.data[i], 2 * tolerance):
            a, b = stroke.edge, strokes[j].edge
            if (
                j > i
                and j not in copies
                and _lies_on(a, b, tolerance)
                and _lies_on(b, a, tolerance)
            ):
                copies.add(j)
                _note_overlap(stroke, strokes[j], notes)
    return [stroke for index, stroke in enumerate(strokes) if index not in copies]


def _lies_on(edge: Edge, other: Edge, tolerance: float) -> bool:
    reach = min(tolerance, abs(edge.end - edge.start) / 20)
    return all(distance(other, point_at(edge, share)) <= reach for share in (0, 0.5, 1))


def _note_overlap(kept: Stroke, dropped: Stroke, notes: list[str]) -> None:
    note = f"Where layers '{kept.layer}' and '{dropped.layer}' overlap, '{kept.layer}' was taken."
    if kept.layer != dropped.layer and not dropped.chained and note not in notes:
        notes.append(note)
