import math

import pytest

from disklife.structure.drawing.loops import innermost
from disklife.structure.drawing.rows import closed_outline
from disklife.structure.outline import GeometryError, area

RING = [[50, 0], [150, 0, 4], [150, 20], [50, 20]]


@pytest.mark.parametrize("rows", [RING, RING[::-1], [*RING, RING[0]]])
def test_a_fillet_takes_its_spandrel_from_the_area(rows):
    outline = closed_outline(rows)
    assert area(outline) == pytest.approx(2000 - 16 * (1 - math.pi / 4))
    assert all(outline[i - 1].end == edge.start for i, edge in enumerate(outline))
    assert [rows[edge.corner] for edge in outline if edge.sweep] == [[150, 0, 4]]
    assert outline[innermost(outline)].start == 50 + 20j


def test_edges_keep_the_order_of_the_rows():
    rows = [[150, 0], [150, 20], [100, 20], [50, 20], [50, 0]]
    assert [edge.start for edge in closed_outline(rows)] == [complex(*row) for row in rows]


def test_a_fillet_stays_one_edge_as_it_passes_90_degrees():
    outline = closed_outline([[0, 0], [100, 0, 5], [0, 100]])
    assert [edge.sweep for edge in outline if edge.corner == 1] == pytest.approx([3 * math.pi / 4])
    assert [edge.role for edge in outline] == ["face"] * 3 + ["axis"]


def test_fillets_may_use_up_their_edges():
    outline = closed_outline([[10, 0, 5], [20, 0, 5], [20, 10, 5], [10, 10, 5]])
    assert area(outline) == pytest.approx(25 * math.pi)


@pytest.mark.parametrize(
    ("rows", "index", "words"),
    [
        ([[1, 0], [5, 0], [-1, 3]], 2, r"negative.*\(-1, 3\)"),
        ([[1, 0], [5, 0], [5, 0], [1, 3]], 2, r"repeated.*\(5, 0\)"),
        ([[1, 0], [9, 0], [5, 0], [1, 3]], 1, r"doubles back.*\(9, 0\)"),
        ([[1, 0], [9, 0, 4], [9, 3], [1, 3]], 1, r"need 4 mm of an edge 3 mm.*\(9, 0\)"),
        ([[1, 0], [5, 4], [5, 0], [1, 4]], 0, r"crosses.*\(3, 2\)"),
        ([[1, 0], [9, 0], [9, 4], [5, 0], [1, 4]], 0, r"touches.*\(5, 0\)"),
        ([[1, 0], [2, 0]], 0, "no area"),
        ([[1, 0], [2, math.nan], [3, 3]], 1, "nan"),
        # The polygon is simple, but the fillet cuts through the notch.
        ([[0, 0], [20, 0, 15], [20, 20], [18, 20], [18, 2], [0, 2]], 1, "crosses"),
    ],
)
def test_faults_name_the_row_and_place(rows, index, words):
    with pytest.raises(GeometryError, match=words) as fault:
        closed_outline(rows)
    assert fault.value.index == index
