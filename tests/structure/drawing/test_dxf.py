import math
from itertools import pairwise

import ezdxf
import pytest

from disklife.errors import InputError
from disklife.structure.drawing.curves import kink
from disklife.structure.drawing.dxf import read_dxf
from disklife.structure.drawing.limits import MAX_BYTES
from disklife.structure.outline import area

BULGE = math.tan(math.pi / 8)
# A ring of 100 by 20, with one corner rounded to a radius of 5.
RING = [(50, -10, 0), (145, -10, BULGE), (150, -5, 0), (150, 10, 0), (50, 10, 0)]
AREA = 2000 - 25 * (1 - math.pi / 4)


def on(layer, **more):
    return {"dxfattribs": {"layer": layer, **more}}


def ring(space, rows=RING, layer="0"):
    return space.add_lwpolyline(rows, format="xyb", close=True, **on(layer))


def box(space, x0, y0, x1, y1, layer="0"):
    return ring(space, [(x0, y0, 0), (x1, y0, 0), (x1, y1, 0), (x0, y1, 0)], layer)


def lines(space, *points, layer="0"):
    for start, end in pairwise(points):
        space.add_line(start, end, **on(layer))


def centre_line(space, start, end):
    space.add_line(start, end, **on("thin", linetype="CENTER"))


@pytest.fixture
def space():
    return ezdxf.new(units=4).modelspace()


@pytest.fixture
def read(space, tmp_path):
    def run(unit=None, axis=None, layers=None, fmt="asc"):
        space.doc.saveas(tmp_path / "disk.dxf", fmt=fmt)
        drawing = read_dxf(tmp_path / "disk.dxf", unit, axis, layers)
        edges = drawing.outline
        assert all(edges[i - 1].end == edge.start for i, edge in enumerate(edges))
        assert all(abs(edge.sweep) < math.pi for edge in edges)
        return drawing

    return run


def assert_ring(drawing, notes=0):
    starts = [50 + 10j, 50 - 10j, 145 - 10j, 150 - 5j, 150 + 10j]
    assert [edge.start for edge in drawing.outline] == pytest.approx(starts)
    assert area(drawing.outline) == pytest.approx(AREA)
    assert len(drawing.notes) == notes


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_a_polyline_with_annotation(space, read, fmt):
    ring(space)
    centre_line(space, (0, -30), (0, 30))
    centre_line(space, (-5, 0), (160, 0))
    space.add_text("DISK")
    space.add_linear_dim((0, 20), (50, 10), (150, 10), override={"dimlfac": 1}).render()
    space.add_hatch().paths.add_polyline_path(RING)
    lines(space, (60, -10), (80, 10), layer="Hatch")
    assert_ring(read(fmt=fmt))


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_an_old_version_has_no_unit(tmp_path, fmt):
    document = ezdxf.new("R12", units=0)
    document.modelspace().add_polyline2d(RING, format="xyb", close=True, **on("Außen"))
    document.saveas(tmp_path / "old.dxf", fmt=fmt)
    drawing = read_dxf(tmp_path / "old.dxf", "Millimetres", None, ["außen"])
    assert_ring(drawing)
    with pytest.raises(InputError, match="states no unit"):
        read_dxf(tmp_path / "old.dxf", None, None, None)


def test_a_file_without_a_header_is_not_in_metres(table_file):
    text = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n3\n20\n0\n40\n1\n0\nENDSEC\n0\nEOF\n"
    with pytest.raises(InputError, match="states no unit"):
        read_dxf(table_file(text), None, None, None)
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        path = table_file(text.replace("\n", "\r\n").encode(encoding))
        assert area(read_dxf(path, "in", None, None).outline) == pytest.approx(math.pi * 25.4**2)


def test_loose_mirrored_doubled_and_split_edges(space, read):
    space.add_arc((-145, -5), 5, 180, 270, **on("0", extrusion=(0, 0, -1)))
    lines(space, (145.004, -10), (90, -10), (50, -10), (50, 10), (150, 10), (150, -5))
    lines(space, (150, 10.001), (50.001, 10))
    lines(space, (50, -10), (50, 10), layer="bore")
    lines(space, (70, 10), (70, 10), (80, 10))
    drawing = read()
    assert_ring(drawing, notes=1)
    assert drawing.layers == ("bore", "0", "0", "0", "0")


def test_collinear_lines_on_two_layers_stay_apart(space, read):
    lines(space, (50, -9), (90, -9), (90, 0))
    lines(space, (90, 0), (90, 9), (50, 9), (50, -9), layer="rim")
    assert read().layers == ("rim", "0", "0", "rim", "rim")


def test_nested_mirrored_blocks(space, read):
    inner, outer = space.doc.blocks.new("inner", base_point=(10, 0)), space.doc.blocks.new("outer")
    ring(inner)
    outer.add_blockref("inner", (0, 5), **on("0", rotation=90, xscale=0.5, yscale=0.5))
    space.add_blockref("outer", (0, 0), **on("disk", rotation=90, xscale=-2, yscale=2))
    drawing = read()
    assert_ring(drawing)
    assert set(drawing.layers) == {"disk"}


def test_a_stretched_block_makes_ellipses(space, read):
    ring(space.doc.blocks.new("ring"))
    space.add_blockref("ring", (0, 0), **on("0", yscale=2))
    assert area(read().outline) == pytest.approx(2 * AREA, rel=1e-6)


@pytest.mark.parametrize("as_spline", [False, True])
def test_an_ellipse_becomes_tangent_arcs(space, read, as_spline):
    ellipse = space.add_ellipse((100, 0), (40, 10), 0.4)
    if as_spline:
        ellipse.to_spline()
    drawing = read()
    assert area(drawing.outline) == pytest.approx(math.pi * 0.4 * 1700, rel=2e-5)
    assert max(abs(kink(a, b)) for a, b in pairwise(drawing.outline)) < 1e-5
    assert "tangent arcs" in drawing.notes[0]


def test_a_parabola_has_two_thirds_of_its_box(space, read):
    space.add_open_spline([(50, -10), (100, 50), (150, -10)], degree=2)
    lines(space, (50, -10), (150, -10))
    assert area(read().outline) == pytest.approx(2000, rel=5e-5)


@pytest.mark.parametrize("sides", [(-1,), (-1, 1)])
@pytest.mark.parametrize("axis", ["x", "y"])
def test_either_side_of_either_axis(space, read, axis, sides):
    for side in sides:
        rows = [(side * r, z, side * b) for r, z, b in RING]
        ring(space, rows if axis == "y" else [(z, r, -b) for r, z, b in rows])
    assert_ring(read(axis=axis))


def test_both_halves_of_a_solid_disk(space, read):
    box(space, 0, -5, 80, 5)
    box(space, 0, -5, -80, 5)
    assert area(read().outline) == pytest.approx(800)


def test_a_periodic_spline(space, read):
    corners = [(60, -40, 0), (140, -40, 0), (140, 40, 0), (60, 40, 0)]
    space.add_spline().set_closed(corners, degree=2)
    # Four parabolas between the middles of the sides each cut a third from their corner.
    assert area(read().outline) == pytest.approx(6400 - 4 * 800 / 3, rel=5e-5)


def test_a_solid_disk_under_its_centre_line(space, read):
    box(space, 1e-5, -5, 80, 5)
    lines(space, (0, -20), (0, 20))
    assert [edge.role for edge in read().outline] == ["axis", "face", "face", "face"]


@pytest.mark.parametrize(("layer", "notes"), [("Title block", 0), ("0", 1)])
def test_a_frame_and_title_block_are_ignored(space, read, layer, notes):
    ring(space)
    box(space, -60, -100, 237, 110, layer)
    lines(space, (137, -100), (137, -70), (237, -70), layer=layer)
    lines(space, (180, -70), (180, -85), layer=layer)
    assert_ring(read(), notes)


def test_a_frozen_layer_is_read_only_when_named(space, read):
    ring(space)
    space.doc.layers.add("old").freeze()
    box(space, 40, -20, 160, 20, "old")
    assert_ring(read(), notes=1)
    assert area(read(layers=["OLD"]).outline) == pytest.approx(4800)
    with pytest.raises(InputError, match="Did you mean 'old'"):
        read(layers=["olde"])


def test_units(space, read):
    ring(space)
    drawing = read(unit="Inches")
    assert area(drawing.outline) == pytest.approx(AREA * 25.4**2)
    assert drawing.notes == ("The file gives its unit as mm, but in was used.",)
    with pytest.raises(InputError, match=r"150 m, .* likely unit is mm"):
        read(unit="m")


BROKEN = [(40, -50), (200, -50), (200, 50), (40, 50), (40, -49)]
SPOILERS = {
    r"gap of 1 between \(40, -(50|49)\) and \(40, -(50|49)\)": lambda s: lines(s, *BROKEN),
    "is not closed": lambda s: [lines(s, (x + 0.5, y), b) for (x, y), b in pairwise(BROKEN)],
    r"branches at \(150, 10\)": lambda s: lines(s, (150, 10), (160, 30)),
    r"branches from the outline at \(100, 10\)": lambda s: lines(s, (100, 10), (100, 30)),
    r"inside the section, about \(100, 0\).*stress_conc": lambda s: s.add_circle((100, 0), 3),
    r"\(60, 2\) and \(70, 2\), lies inside": lambda s: lines(s, (60, 2), (70, 2)),
    "layer 'b'.*`layers`": lambda s: box(s, 50, 30, 90, 40, "b"),
    "is a frame.*`layers`": lambda s: box(s, 10, -90, 290, 90),
    "radii are unknown": lambda s: box(s, 10, -90, 290, 90, "border"),
    "layer 'notes' is larger": lambda s: box(s, 50, 30, 290, 90, "notes"),
    "cross or touch": lambda s: box(s, 60, 0, 70, 30),
    "must mirror each other": lambda s: box(s, -150, -10, -50, 10),
    r"centre line from \(20, -30\)": lambda s: centre_line(s, (20, -30), (20, 30)),
    r"centre line from \(30, -30\)": lambda s: lines(s, (30, -30), (30, 30)),
    "set `axis` to x": lambda s: centre_line(s, (0, 0), (200, 0)),
    "3DFACE": lambda s: s.add_3dface(BROKEN[:4]),
    "x-y plane": lambda s: lines(s, (0, 50, 0), (9, 50, 9)),
    "not defined": lambda s: s.add_blockref("lost", (0, 0)),
    "damaged": lambda s: lines(s, (0, 50), (math.nan, 50)),
}


@pytest.mark.parametrize("words", SPOILERS)
def test_a_good_loop_is_not_taken_beside_something_doubtful(space, read, words):
    ring(space)
    SPOILERS[words](space)
    with pytest.raises(InputError, match=f"^disk.dxf: .*{words}"):
        read()


def test_a_large_frame_does_not_widen_the_gaps_that_are_healed(space, read):
    lines(space, (50, -10), (150, -10), (150, 10), (50, 10), (50, -9.9))
    box(space, -900, -900, 2000, 900)
    with pytest.raises(InputError, match=r"gap of 0\.1 "):
        read()


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(50, 0), (90, 40), (90, 0), (50, 40)], r"crosses or touches itself at \(70, 20\)"),
        ([(-10, 50), (20, 50), (20, 150), (-10, 150)], r"across the axis.*\(-10, .*`axis` to x"),
        ([(0, 50), (20, 50), (20, 150), (0, 150)], "seems to be drawn about the x axis"),
        ([(50 + i, i % 2) for i in range(600)] + [(300, 90)], "601 edges, and the limit is 500"),
    ],
)
def test_impossible_outlines(space, read, points, words):
    space.add_lwpolyline(points, close=True)
    with pytest.raises(InputError, match=words):
        read()


def test_blocks_that_multiply_are_refused_unexpanded(space, read):
    ring(space.doc.blocks.new("0"))
    for level in range(1, 13):
        block = space.doc.blocks.new(str(level))
        for _ in range(10):
            block.add_blockref(str(level - 1), (0, 0))
    space.add_blockref("12", (0, 0))
    with pytest.raises(InputError, match="limit is 20,000"):
        read()
    space.doc.blocks.get("0").add_blockref("12", (0, 0))
    with pytest.raises(InputError, match="holds itself"):
        read()


FILES = {
    "empty": b"",
    "DWG": b"AC1032\0\0\0",
    "not a DXF": b"r,z\n1,2\n",
    "cut short": b"0\nSECTION\n2\nENTITIES\n0\nLINE\n",
    "damaged": b"0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n1,5\n20\n0\n0\nENDSEC\n0\nEOF\n",
    "limit is 10 MB": b"0" * (MAX_BYTES + 1),
}


@pytest.mark.parametrize("words", FILES)
def test_unreadable_files(table_file, words):
    with pytest.raises(InputError, match=f"^a.dxf: .*{words}"):
        read_dxf(table_file(FILES[words], "a.dxf"), "mm", None, None)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"^a\.dxf: .*No such file"):
        read_dxf(tmp_path / "a.dxf", "mm", None, None)


def test_pycalculix_example(reference_data):
    drawing = read_dxf(reference_data / "fields" / "import-dxf-1.dxf", "mm", None, None)
    assert area(drawing.outline) == pytest.approx(1_920_154.75, abs=0.01)
