import math

import pytest
from netgen import occ

from disklife.errors import InputError
from disklife.structure.drawing.dxf import read_dxf
from disklife.structure.drawing.solid import section_of
from disklife.structure.drawing.step import read_step
from disklife.structure.outline import area


def ring():
    """Radii 50 and 150, from z = -5 to 15."""
    return occ.Cylinder((0, 0, -5), occ.Z, 150, 20) - occ.Cylinder((0, 0, -9), occ.Z, 50, 40)


@pytest.fixture
def saved(tmp_path):
    def save(shape):
        shape.WriteStep(str(tmp_path / "disk.step"))
        return tmp_path / "disk.step"

    return save


def test_a_ring_in_centimetres_keeps_the_sign_of_z_and_prints_nothing(saved, capfd):
    path = saved(ring())
    path.write_text(path.read_text().replace(".MILLI.", ".CENTI."))
    capfd.readouterr()
    drawing = read_step(path, "CM", "z")
    corners = [500 + 150j, 500 - 50j, 1500 - 50j, 1500 + 150j]
    assert [edge.start for edge in drawing.outline] == pytest.approx(corners)
    assert (drawing.layers, drawing.notes, capfd.readouterr().out) == (("",) * 4, (), "")
    with pytest.raises(InputError, match="unit as cm, but `unit` is mm"):
        read_step(path, "mm", None)


def test_a_ring_in_inches(saved):
    path = saved(ring())
    inch = (
        "( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9002) );\n"
        "#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9003);\n"
        "#9002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#9003 = ( LENGTH_UNIT()"
    )
    path.write_text(path.read_text().replace("( LENGTH_UNIT()", inch, 1))
    assert area(read_step(path, "inch", None).outline) == pytest.approx(2000 * 25.4**2)


def test_a_tilted_axis_is_found(saved):
    shape = ring().Rotate(occ.Axis((0, 0, 0), occ.X), 30).Move((40, 0, 0))
    drawing = section_of(saved(shape), "")
    assert area(drawing.outline) == pytest.approx(2000)
    assert "through (40, 0, 0) mm along (0, -0.5, 0.866025)" in drawing.notes[0]


def test_a_sphere_turns_about_any_axis(saved):
    drawing = section_of(saved(occ.Sphere((0, 0, 0), 30)), "y")
    assert area(drawing.outline) == pytest.approx(450 * math.pi)
    assert [edge.role for edge in drawing.outline] == ["axis", "face", "face"]


def test_a_parabola_has_two_thirds_of_its_box(saved):
    points = [occ.Pnt(50, 0, 0), occ.Pnt(100, 0, 60), occ.Pnt(150, 0, 0)]
    face = occ.Face(occ.Wire([occ.BezierCurve(points), occ.Segment(points[2], points[0])]))
    drawing = section_of(saved(face.Revolve(occ.Axis((0, 0, 0), occ.Z), 360)), "")
    assert area(drawing.outline) == pytest.approx(2000, rel=5e-5)


def torus():
    circle = occ.WorkPlane(occ.Axes((99, 0, 5), occ.Y, occ.X)).Circle(3).Face()
    return circle.Revolve(occ.Axis((0, 0, 0), occ.Z), 360)


def hollow():
    return occ.Cylinder((0, 0, 0), occ.Z, 90, 30) - occ.Sphere((0, 0, 15), 5)


SHAPES = {
    # The hole takes four millionths of the volume.
    "no body of revolution.*edge off": lambda: ring() - occ.Cylinder((99, 0, -9), occ.Z, 0.3, 40),
    "no body of revolution.*against its volume": lambda: occ.Box((0, 0, 0), (90, 50, 10)),
    "2 solids": lambda: occ.Compound([ring(), ring().Move((0, 0, 50))]),
    "not part of the solid": lambda: occ.Compound([ring(), ring().Move((0, 0, 50)).faces[0]]),
    "no solid": lambda: ring().faces[0],
    "cavity": lambda: ring() - torus(),
}


@pytest.mark.parametrize("words", SHAPES)
def test_other_shapes_are_refused(saved, words):
    with pytest.raises(InputError, match=words):
        section_of(saved(SHAPES[words]()), "")


def test_a_void_on_the_axis_is_not_filled(saved):
    drawing = section_of(saved(hollow()), "")
    assert area(drawing.outline) == pytest.approx(2700 - 12.5 * math.pi)


def test_a_wrong_axis_is_refused(saved):
    with pytest.raises(InputError, match=r"^disk\.step: .*not about the x axis.*`axis` to z"):
        read_step(saved(ring()), None, "x")


def test_damaged_files(saved, table_file):
    text = saved(ring()).read_text()
    for content, words in [
        ("solid disk", "not a STEP"),
        (text[:2000], "cut short"),
        (text.replace("#20 =", "#99999 ="), "#20 is lost"),
        (text.replace("(0.,0.,1.)", "(0.,0.,,1.", 1), "damaged"),  # crashes Open CASCADE 7.8
        (text.replace("CATEGORY(", "CATEGORY((", 1), "not valid STEP"),
        (text.replace("CARTESIAN_POINT", "CARTESIAN"), "damaged"),
    ]:
        with pytest.raises(InputError, match=f"^a.step: .*{words}"):
            read_step(table_file(content, "a.step"), None, None)


def test_a_solid_shaft(reference_data):
    outline = read_step(reference_data / "fields" / "Welle.step", "mm", None).outline
    assert area(outline) == pytest.approx(1300)
    assert outline[0].role == "axis"


def test_three_drawings_of_one_disk_give_the_same_edges(reference_data):
    folder = reference_data / "fields"
    first, *others = (
        read_dxf(folder / "disk_polyline.dxf", None, None, None),
        read_dxf(folder / "disk_loose.dxf", None, None, None),
        read_dxf(folder / "disk_loose.dxf", None, None, ["bore", "rim", "outline"]),
        read_step(folder / "disk_solid.step", None, None),
    )
    assert area(first.outline) == pytest.approx(5887.846, abs=1e-3)
    assert len(first.outline) == 26
    assert others[0].layers[0] == "bore"
    for drawing in others:
        assert not drawing.notes
        for a, b in zip(first.outline, drawing.outline, strict=True):
            assert (b.start, b.sweep) == pytest.approx((a.start, a.sweep), abs=1e-7)
