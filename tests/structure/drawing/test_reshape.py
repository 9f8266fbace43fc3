import cmath
import math
from dataclasses import replace

import pytest

from disklife.structure.drawing.curves import kink, split_arc
from disklife.structure.drawing.reshape import is_fillet, radius_of, reshape
from disklife.structure.drawing.rows import closed_outline
from disklife.structure.outline import Edge, GeometryError, area

SPANDREL = 1 - math.pi / 4
# Edge 3 is the inside fillet, between edges 2 and 4.
ELL = closed_outline([[50, 0], [150, 0], [150, 10], [80, 10, 5], [80, 40], [50, 40]])
ELL_AREA = 1000 + 900


def arc(centre, start, end):
    return Edge(start, end, cmath.phase((end - centre) / (start - centre)))


def centre_of(edge):
    return edge.start + (edge.end - edge.start) / (1 - cmath.exp(1j * edge.sweep))


def dome():
    """A line, a fillet of radius 10, and an arc of radius 60 about (100, 0)."""
    centre = 100 + math.sqrt(50**2 - 10**2) + 10j
    touch = 100 + (centre - 100) * 60 / 50
    foot = complex(centre.real)
    fillet = arc(centre, foot, touch)
    return (Edge(100 + 0j, foot), fillet, arc(100, touch, 100 + 60j), Edge(100 + 60j, 100 + 0j))


def lens():
    """Arcs of radius 60 about (100, ±30), and between them a fillet of radius 10 about (140, 0)."""
    low, high = 148 - 6j, 148 + 6j
    return (
        arc(100 + 30j, 100 - 30j, low),
        arc(140, low, high),
        arc(100 - 30j, high, 100 + 30j),
        Edge(100 + 30j, 100 - 30j),
    )


def test_an_offset_adds_material_and_takes_the_fillet_along():
    new = reshape(ELL, {2: 2.0}, {})
    assert area(new) == pytest.approx(ELL_AREA + 140 + 25 * SPANDREL)
    assert centre_of(new[3]) == pytest.approx(85 + 17j)
    assert new[3].corner == 3


def test_a_radius_changes_only_the_fillet():
    assert [is_fillet(ELL, i) for i in range(7)] == [i == 3 for i in range(7)]
    assert area(reshape(ELL, {}, {3: 8.0})) == pytest.approx(ELL_AREA + 64 * SPANDREL)


def test_the_parts_of_a_split_fillet_move_as_one():
    whole = closed_outline([[0, 0], [100, 0, 5], [0, 100]])
    wedge = tuple(part for edge in whole for part in split_arc(edge))
    new = reshape(wedge, {}, {2: 9.0})
    assert area(new) == pytest.approx(5000 - 81 * (math.tan(3 * math.pi / 8) - 3 * math.pi / 8))
    assert [radius_of(new[1]), radius_of(new[2])] == pytest.approx([9, 9])


def test_a_fillet_between_a_line_and_an_arc():
    new = reshape(dome(), {0: 1.0, 2: 3.0}, {1: 8.0})
    assert centre_of(new[1]) == pytest.approx(100 + math.sqrt(55**2 - 7**2) + 7j)
    assert (centre_of(new[2]), radius_of(new[2])) == pytest.approx((100, 63))


def test_a_fillet_between_two_arcs():
    new = reshape(lens(), {0: 2.0, 2: 2.0}, {1: 7.0})
    assert centre_of(new[1]) == pytest.approx(100 + math.sqrt(55**2 - 30**2))
    assert [kink(new[0], new[1]), kink(new[1], new[2])] == pytest.approx([0, 0], abs=1e-12)


def test_an_arc_tangent_at_one_end_follows_its_line():
    nose = (Edge(50 + 0j, 90 + 0j), arc(90 + 10j, 90 + 0j, 98 + 4j))
    outline = (*nose, Edge(98 + 4j, 50 + 4j), Edge(50 + 4j, 50 + 0j))
    new = reshape(outline, {0: 1.0}, {})
    assert (centre_of(new[1]), radius_of(new[1])) == pytest.approx((90 + 9j, 10))


@pytest.mark.parametrize("radius", [3, 5])
def test_equal_offsets_give_steiners_area(radius):
    outline = closed_outline([[r, z, radius] for r, z in [(10, 0), (20, 0), (20, 10), (10, 10)]])
    new = reshape(outline, dict.fromkeys(range(len(outline)), 1.0), {})
    assert area(new) == pytest.approx(area(outline) + sum(e.length for e in outline) + math.pi)


def test_no_change_gives_the_input_even_if_tangency_is_rounded():
    rough = tuple(replace(edge, sweep=edge.sweep * 1.001) for edge in dome())
    for offset in (0.0, 1e-10):
        new = reshape(rough, {0: offset, 2: 0.0}, {1: radius_of(rough[1])})
        for before, after in zip(rough, new, strict=True):
            assert abs(before.start - after.start) + abs(before.sweep - after.sweep) < 1e-9


STEP = closed_outline([[0, 0], [50, 0], [90, 0], [90, 9], [0, 9]])
SLOT = closed_outline([[10, 0], [40, 0], [40, 30], [30, 30], [30, 9], [20, 9], [20, 20], [10, 20]])
ROUND = closed_outline([[10, 0], [50, 0, 5], [50, 10, 5], [10, 10]])


@pytest.mark.parametrize(
    ("outline", "offsets", "radii", "index", "words"),
    [
        (ELL, {2: -10.0}, {}, 1, r"\(150, 5\) vanishes"),
        (ELL, {}, {3: 31.0}, 4, "vanishes"),
        (ELL, {6: 51.0}, {}, 0, "axis"),
        (ELL, {}, {2: 3.0}, 2, "no arc"),
        (ELL, {}, {3: -1.0}, 3, "above 0"),
        (ELL, {3: 1.0}, {}, 3, "set its radius"),
        (STEP, {0: 1.0}, {}, 0, "same offset"),
        (STEP, {4: 1.0}, {}, 4, "cannot move"),
        (SLOT, {4: -10.0}, {}, 0, "crosses"),
        (ROUND, {0: 1.0}, {}, 1, "half round"),
        (dome(), {}, {1: 40.0}, 1, "no longer reaches"),
    ],
)
def test_impossible_shapes_are_refused(outline, offsets, radii, index, words):
    with pytest.raises(GeometryError, match=words) as fault:
        reshape(outline, offsets, radii)
    assert fault.value.index == index
