"""Sections of any outline, against closed forms. All constants are synthetic."""

import json
import math

import ezdxf
import numpy as np
import pytest

import disklife as dl
from disklife.study.load import load_study
from studies import write

STEEL = {"youngs_modulus": 200_000, "poisson": 0.3, "density": 8200, "expansion": 1e-5}
RING = [[50, 0], [230, 0], [230, 2], [50, 2]]
OMEGA = 12_000 * math.pi / 30
# A hub with a web that is off its middle, and an undercut arm.
LOPSIDED = [
    *([50, -20], [70, -20], [90, -2, 12], [170, -2], [170, 6], [128, 6, 3], [122, 30]),
    *([117, 30], [123, 6, 3], [90, 6, 12], [70, 14], [50, 14]),
]


def study(outline=RING, **keys):
    model = {"kind": "axisymmetric", "outline": outline, "material": STEEL, "speed_rpm": 0}
    return {"model": model | keys}


def solver(study):
    compiled = load_study(study).compiled
    solve = compiled.model.field_solver(compiled.inputs.centre)
    return lambda **point: solve(compiled.inputs.nominal() | point)


def outputs(*arguments, **keys):
    return solver(study(*arguments, **keys))().outputs


@pytest.mark.parametrize("outline", [RING, RING[::-1], [[r, z + 70] for r, z in RING]])
def test_a_thin_ring_has_the_closed_form_stress_wherever_and_however_it_is_drawn(outline):
    found = outputs(outline, speed_rpm=12_000)
    assert found["bore_hoop_stress"] == pytest.approx(570.79, rel=5e-4)
    assert found["mass"] == pytest.approx(8200e-9 * math.pi * (230**2 - 50**2) * 2)


def test_a_solid_disk_has_the_closed_form_centre_stress():
    found = outputs([[0, 0], [100, 0], [100, 1], [0, 1]], speed_rpm=12_000)
    assert found["bore_hoop_stress"] == pytest.approx(3.3 / 8 * 8200e-12 * OMEGA**2 * 1e4, rel=1e-3)


@pytest.mark.parametrize("edges", [{"pressure": 30}, {"traction": -30}])
def test_pressure_in_the_bore_gives_lames_stress(edges):
    found = outputs(edges={"bore": edges})
    assert found["bore_hoop_stress"] == pytest.approx(30 * 55_400 / 50_400, rel=1e-3)
    assert found["bore_radial_stress"] == pytest.approx(-30)


def test_pressure_all_round_a_lopsided_section_is_hydrostatic():
    names = load_study(study(LOPSIDED)).compiled.model.zones()
    field = solver(study(LOPSIDED, edges={name: {"pressure": 10} for name in names}))().field
    assert field.total_stress[:3] == pytest.approx(-10, rel=1e-3)
    assert field.von_mises.max() < 0.01


def test_a_support_bears_an_axial_load():
    tube = [[50, 0], [55, 0], [55, 80], [50, 80]]
    edges = {"top": {"at": [52, 80], "traction": 25}, "foot": {"at": [52, 0], "support": "axial"}}
    assert outputs(tube, edges=edges)["foot_axial_stress"] == pytest.approx(25)
    del edges["foot"]
    with pytest.raises(dl.InputError, match=r"along its axis with 41\.2 kN.*support: axial"):
        outputs(tube, edges=edges)


def test_a_ring_held_at_its_rim_is_squeezed_when_it_is_heated():
    # In plane stress u = εT·r + A·r + B/r, with σr = 0 at a and u = 0 at b.
    solved = solver(study(edges={"rim": {"support": "radial"}}, temperature=120))()
    hoop = -2 * 200_000 * 1e-3 / (0.7 + 1.3 * (50 / 230) ** 2)
    assert solved.outputs["bore_hoop_stress"] == pytest.approx(hoop, rel=1e-3)
    assert np.abs(solved.field.stress[solved.field.loads.index("spin")]).max() < 1e-6


def test_blades_pull_as_their_centrifugal_force_over_the_rim():
    blades = {"count": 40, "mass": 0.005, "radius": 260}
    traction = 40 * 0.005 * OMEGA**2 * 0.26 / (2 * math.pi * 230 * 2)
    bladed, bare = outputs(speed_rpm=12_000, blades=blades), outputs(speed_rpm=12_000)
    pull = 2 * traction * 230**2 / (230**2 - 50**2)
    assert bladed["bore_hoop_stress"] - bare["bore_hoop_stress"] == pytest.approx(pull, rel=1e-3)
    assert bladed["inertia"] - bare["inertia"] == pytest.approx(40 * 0.005 * 0.26**2)


@pytest.mark.parametrize(
    "rim",
    [
        [[230, 0], [230.1, 5], [230.1, 15], [230, 20]],
        [[230, 0], [230.2, 10], [230, 20]],
        [[230, 0], [230, 10], [229.8, 10], [229.8, 20]],
        [[229.5, 0], [230, 10], [230.5, 20]],
    ],
)
def test_a_rim_that_is_no_cylinder_bears_its_whole_load(rim):
    found = outputs([[50, 0], *rim, [50, 20]], rim_traction=100)
    assert found["mean_hoop_stress"] == pytest.approx(100 * 230 / (230 - 50), rel=2e-3)


def test_spin_pressure_and_heat_stay_apart():
    heat, push = {"temperature": "20 + r**2 / 500"}, {"edges": {"bore": {"pressure": 30}}}
    field = solver(study(speed_rpm=12_000, **heat, **push))().field
    hoop = dict(zip(field.loads, field.stress[:, 1, field.points[:, 0].argmin()], strict=True))
    expected = {"spin": 570.79, "pressure": 30 * 55_400 / 50_400, "thermal": 50_400 / 500}
    assert hoop == pytest.approx(expected, rel=2e-3)


def test_edges_with_temperatures_conduct():
    edges = {"bore": {"temperature": 300}, "rim": {"temperature": 100}}
    field = solver(study(edges=edges))().field
    exact = 300 - 200 * np.log(field.points[:, 0] / 50) / np.log(230 / 50)
    assert field.temperature == pytest.approx(exact, abs=0.05)


@pytest.mark.parametrize(
    "table",
    [
        [[50, 100], [230, 280]],
        "r (m),T (K)\n0.05,373.15\n0.23,553.15\n",
        "radius;z;Temperature (°C)\n50;0;100\n50;2;100\n229,9;0;279,9\n229,9;2;279,9\n",
    ],
)
def test_a_temperature_table_gives_the_thermal_stress_of_its_field(tmp_path, table):
    if isinstance(table, str):
        (tmp_path / "heat.csv").write_text(table)
        table = {"file": tmp_path / "heat.csv"}
    # At a free edge, σθ = E·α·(mean T − T).
    mean_radius = 2 / 3 * (230**3 - 50**3) / (230**2 - 50**2)
    hoop = outputs(temperature=table)["bore_hoop_stress"]
    assert hoop == pytest.approx(2 * (mean_radius - 50), rel=2e-3)


def test_an_axial_position_under_another_header_is_not_lost(tmp_path):
    (tmp_path / "heat.csv").write_text("node,r,height,T\n1,50,0,100\n2,51,2,200\n3,230,0,280\n")
    with pytest.raises(dl.InputError, match=r"height.*name it z"):
        outputs(temperature={"file": tmp_path / "heat.csv"})


@pytest.mark.parametrize("name", ["disk_polyline.dxf", "disk_loose.dxf", "disk_solid.step"])
def test_every_drawing_of_the_test_disk_peaks_in_the_right_fillet(reference_data, name):
    drawing = {"file": reference_data / "fields" / name, "unit": "mm"}
    disk = study(drawing, speed_rpm=12_000, rim_traction=100)
    result = dl.analyse(disk | {"life": {"material": "TC4"}})
    assert result["nominal"]["max_von_mises"] == pytest.approx(661.5, rel=0.002)
    assert result["nominal"]["volume"] == pytest.approx(4_402_439, rel=1e-5)
    assert result["hot_spots"][0]["position"] == pytest.approx([149.5, 8.3], abs=0.5)
    assert result["hot_spots"][0]["von_mises"] == pytest.approx(661.5, rel=0.002)


def drawing(path, rows, layers=()):
    """Write a polygon's lines, of which the first lie on these layers."""
    document = ezdxf.new(units=4)
    for index, ends in enumerate(zip(rows, [*rows[1:], rows[0]], strict=True)):
        layer = layers[index] if index < len(layers) else "0"
        document.modelspace().add_line(*ends, dxfattribs={"layer": layer})
    document.saveas(path)
    return {"file": str(path)}


def test_offsets_and_radii_give_the_section_that_is_drawn_so():
    variables = {"hub": 1.5, "root": 2.2}
    edges = {"hub_face": {"at": [60, -20], "offset": "hub"}}
    edges["arm_root"] = {"at": [[128.7, 6.6], [122, 6.7]], "radius": "root"}
    moved = solver(study(LOPSIDED, speed_rpm=12_000, edges=edges) | {"variables": variables})()
    # The face meets the slope of 18 in 20 farther in.
    rows = [[50, -21.5], [70 - 1.5 * 20 / 18, -21.5], *LOPSIDED[2:]]
    drawn = outputs([[*row[:2], 2.2] if row[2:] == [3] else row for row in rows], speed_rpm=12_000)
    for name, close in (("volume", 1e-6), ("max_von_mises", 2e-3)):
        assert moved.outputs[name] == pytest.approx(drawn[name], rel=close)


@pytest.mark.parametrize("edge", [[60, -20], [140, -2], [105, 6]])
def test_moving_an_edge_gives_no_noise_in_peak_stress(edge):
    moving = study(LOPSIDED, speed_rpm=12_000, edges={"face": {"at": edge, "offset": "d"}})
    solve, offsets = solver(moving | {"variables": {"d": 0}}), np.linspace(-0.3, 0.3, 9)
    stress = np.array([solve(d=d).outputs["max_von_mises"] for d in offsets])
    assert np.polyval(np.polyfit(offsets, stress, 3), offsets) == pytest.approx(stress, rel=1e-4)


def test_layers_name_edges_and_check_draws_them(tmp_path, command):
    outline = drawing(tmp_path / "ring.dxf", RING, ["Front face", "RIM", "2nd $face$"])
    path = write(tmp_path, study(outline, rim_traction=7, edges={"Front_face": {"offset": 1}}))
    checked = command("check", path, "--plot", tmp_path / "section.svg")
    assert "4 edges, r from 50 to 230 mm, z from -1 to 2 mm" in checked.out
    picture = (tmp_path / "section.svg").read_text()
    assert all(n in picture for n in ("Front_face", "layer_2nd_face", "radial pull 7 MPa", "bore"))
    assert json.loads(command("solve", path, "--json").out)["rim_radial_stress"] == 7


def test_a_drawing_that_is_saved_again_elsewhere_costs_no_solve(tmp_path):
    for name, rows in (("a.dxf", RING), ("b.dxf", RING[::-1]), ("c.dxf", [[51, 0], *RING[1:]])):
        dl.analyse(study(drawing(tmp_path / name, rows), speed_rpm=9000), store=tmp_path / "store")
        assert len(list(tmp_path.glob("store/*/??/*.json"))) == 1 + (name == "c.dxf")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"outline": [[50, 0], [90, 9], [90, 0], [50, 9]]}, r"outline.*crosses.*70, 4\.5"),
        ({"outline": [[50, 0], [90, "h"], [50, 9]]}, "unknown name 'h'"),
        ({"profile": [[50, 1], [90, 1]]}, "replaces 'profile'"),
        ({"edges": {"rims": {"pressure": 1}}}, "Did you mean 'rim'"),
        ({"edges": {"web": {"at": [140, 40]}}}, "no edge lies at.*38 mm away"),
        ({"edges": {"web": {"at": [140, 1]}}}, "by two edges"),
        ({"edges": {"rim": {"radius": 3}}}, "no arc"),
        ({"edges": {"edge2": {"offset": -3}}}, "edges: at '"),
        ({"edges": {"rim": {"temperature": 90}}, "temperature": 400}, "Keep one"),
        ({"blades": {"count": 9, "mass": 1, "radius": 0.26}}, "blades.radius.*in mm"),
        ({"temperature": [[50, 100], [150, 200]]}, "ends 80 mm short of r = 230"),
        ({"temperature": [[57, 100], [230, 200]]}, "ends 7 mm short of r = 50"),
        (
            {
                "outline": [[50, 0], [200, 0], [200, 5], [195, 5], [195, 9], [50, 9]],
                "rim_traction": 9,
            },
            r"rim has steps.*\[\[200, 2.5\], \[195, 7\]\]",
        ),
        (
            {"outline": [[0, 0], [90, 0], [90, 5], [0, 5]], "edges": {"bore": {"pressure": 9}}},
            "axis",
        ),
        ({"temperature": [[50, 100], [50, 200], [230, 0]]}, "two values"),
    ],
)
def test_a_wrong_section_gets_one_message_with_its_place(keys, message):
    with pytest.raises(dl.InputError, match=message):
        load_study(study(**keys))


def test_a_sharp_inside_corner_is_named_and_fails_the_finer_mesh():
    rows = [row[:2] for row in LOPSIDED]
    result = dl.analyse(study(rows, speed_rpm=12_000) | {"life": {"material": "TC4"}})
    assert any("radius 123 mm, z = 6 has no fillet" in warning for warning in result["warnings"])
    assert any("A fresh, finer mesh changes" in warning for warning in result["warnings"])
