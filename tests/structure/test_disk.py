import cmath
from itertools import product

import numpy as np
import pytest

from disklife.errors import SolveError
from disklife.materials.properties import Material, Property
from disklife.structure.analytic import solve_analytic
from disklife.structure.axisymmetric import solve_axisymmetric, solve_section
from disklife.structure.disk import Conduction, Disk
from disklife.structure.edges import EdgeCondition
from disklife.structure.mesh import SectionMesh
from disklife.structure.outline import Edge, GeometryError, half_section, sharp_corners
from disklife.structure.profile import profile_outputs
from disklife.structure.section_field import Section
from disklife.study.load import load_study
from studies import ROOT

RPM = np.pi / 30
both = pytest.mark.parametrize("solve", [solve_analytic, solve_axisymmetric])


def material(**values):
    values = {"youngs_modulus": 2e5, "poisson": 0.3, "density": 7800, "expansion": 1e-5} | values
    return Material(
        {k: v if isinstance(v, Property) else Property.constant(v) for k, v in values.items()}
    )


def stepped(web=4.0, fillet=3.0):
    return [[20, 15], [40, 15], [40, web, fillet], [80, web, fillet], [84, 10], [95, 10]]


@both
def test_a_thin_ring_has_the_closed_form_stress_mass_and_inertia(solve):
    alloy = material(youngs_modulus=115_000, poisson=0.361, density=4450)
    outputs = profile_outputs(solve(Disk([[300, 5], [425, 5]], alloy, 6800 * RPM, 50)))
    mass = 4450 * np.pi * (0.425**2 - 0.3**2) * 0.01
    # Half the ring in equilibrium: the hoop force carries the body force and the rim's pull.
    mean_hoop = (4450e-12 * (6800 * RPM) ** 2 * (425**3 - 300**3) / 3 + 50 * 425) / 125
    assert outputs["bore_hoop_stress"] == pytest.approx(574.22, rel=1e-4)
    assert outputs["bore_hoop_strain"] == pytest.approx(574.22 / 115_000, rel=1e-3)
    assert outputs["mean_hoop_stress"] == pytest.approx(mean_hoop, rel=1e-4)
    assert outputs["mass"] == pytest.approx(mass)
    assert outputs["inertia"] == pytest.approx(mass * (0.425**2 + 0.3**2) / 2, rel=1e-5)


@both
def test_a_solid_disk_has_the_closed_form_centre_stress(solve):
    outputs = profile_outputs(solve(Disk([[0, 1], [100, 1]], material(), 1000 * RPM)))
    assert outputs["bore_hoop_stress"] == pytest.approx(0.352838, rel=1e-4)
    assert outputs["bore_radial_stress"] == pytest.approx(0.352838, rel=1e-4)


@both
def test_a_radial_temperature_field_gives_timoshenkos_stresses(solve):
    a, b, rise = 30, 120, 0.02
    disk = Disk([[a, 0.5], [b, 0.5]], material(), temperature=lambda r, z: 20 + rise * r**2)
    outputs = profile_outputs(solve(disk))
    # At a free edge, σθ = E·α·(mean T − T), and the mean of r² is (a² + b²)/2.
    stress = 2e5 * 1e-5 * rise * (b**2 - a**2) / 2
    assert outputs["bore_hoop_stress"] == pytest.approx(stress, rel=1e-3)
    assert outputs["rim_hoop_stress"] == pytest.approx(-stress, rel=1e-3)


@both
def test_conduction_follows_kirchhoffs_transform(solve):
    alloy = material(conductivity=Property((10, 20), (0, 1000)))
    solution = solve(Disk([[20, 2], [80, 2]], alloy, temperature=Conduction(400, 800)))
    integral = 10 * solution.temperature + 0.005 * solution.temperature**2
    assert integral == pytest.approx(4800 + 6400 * np.log(solution.r / 20) / np.log(4), rel=1e-4)


@both
def test_a_hyperbolic_disk_has_the_closed_form_stress(solve):
    # For h ∝ 1/r under rim traction alone, u = Σ C·r^m with m² − m − (1 + ν) = 0.
    radii, powers = np.geomspace(50, 100, 25), np.roots([1, -1, -1.3])
    radial = (powers + 0.3) * np.array([[50.0], [100.0]]) ** (powers - 1)
    expected = np.linalg.solve(radial, [0, 80]) @ ((1 + 0.3 * powers) * 50 ** (powers - 1))
    disk = Disk([[r, 25 / r] for r in radii], material(), rim_traction=80)
    assert profile_outputs(solve(disk))["bore_hoop_stress"] == pytest.approx(expected, rel=2e-3)


def test_both_models_agree_when_the_modulus_varies_with_temperature():
    alloy = material(youngs_modulus=Property((2e5, 1.5e5), (20, 700)))
    disk = Disk([[30, 1.5], [120, 1]], alloy, 2000, 40, Conduction(300, 650))
    quick, fine = profile_outputs(solve_analytic(disk)), profile_outputs(solve_axisymmetric(disk))
    for name in ("bore_hoop_stress", "rim_hoop_stress", "rim_growth", "mass"):
        assert fine[name] == pytest.approx(quick[name], rel=3e-3)


def test_nafems_le11():
    corners = [1, 1.4, 1.208305 + 0.707107j, 1 + 1.397107j, 1 + 1.797107j]
    corners += [0.707107 + 1.797107j, 0.707107 + 0.707107j]
    sweeps = {1: cmath.phase(corners[2]), 6: -np.pi / 4}
    roles = {0: "midplane", 4: "midplane"}
    outline = tuple(
        Edge(complex(start), complex(corners[(i + 1) % 7]), sweeps.get(i, 0), roles.get(i, "face"))
        for i, start in enumerate(corners)
    )
    held = [EdgeCondition(support="axial" if i in roles else None) for i in range(7)]
    section = Section(outline, held, [f"edge{i}" for i in range(7)])
    alloy = material(youngs_modulus=210_000, expansion=2.3e-4)
    solution = solve_section(
        section, Disk([], alloy, temperature=lambda r, z: 20 + r + z), outline, 4, 2
    )
    assert solution.stress_at(1, 0)[2] == pytest.approx(-105.7, rel=5e-3)


@pytest.mark.parametrize("order", [2, 3])
def test_stress_converges_at_the_order_of_the_elements(order):
    # With ν = 0, plane stress is exact for any thickness.
    a, b, load = 30, 100, 7800e-12 * 1000**2
    disk, sizes, errors = Disk([[a, 20], [b, 20]], material(poisson=0), 1000), [], []
    for refinement in (1, 2, 4):
        solution = solve_axisymmetric(disk, order=order, refinement=refinement)
        r = solution.r
        exact = 3 / 8 * load * (a**2 + b**2 - (a * b / r) ** 2 - r**2)
        errors.append(np.sqrt(np.mean((solution.stress[:, 0] - exact) ** 2)))
        sizes.append(len(r) ** -0.5)
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == pytest.approx(order, abs=0.35)


def test_a_fillet_adds_the_volume_that_pappus_gives():
    sharp = [[20, 15], [40, 15], [40, 4], [95, 4]]
    rounded = [[20, 15], [40, 15], [40, 4, 3], [95, 4]]
    volumes = [
        profile_outputs(solve_axisymmetric(Disk(p, material())))["volume"] for p in (sharp, rounded)
    ]
    area, centroid = 9 * (1 - np.pi / 4), 40 + 3 * (10 - 3 * np.pi) / (12 - 3 * np.pi)
    assert volumes[1] - volumes[0] == pytest.approx(4 * np.pi * area * centroid, rel=1e-4)
    assert sharp_corners(half_section(sharp)) == [40 + 4j]
    assert not sharp_corners(half_section(rounded))


def test_the_moved_mesh_gives_smooth_stresses_that_match_a_fresh_mesh():
    def fillet_stress(web, reference):
        solution = solve_axisymmetric(Disk(stepped(web), material(), 2500, 60), reference)
        return profile_outputs(solution)["fillet1_von_mises"]

    webs = np.linspace(0.99, 1.01, 7) * 3
    stresses = np.array([fillet_stress(web, stepped()) for web in webs])
    assert np.polyval(np.polyfit(webs, stresses, 2), webs) == pytest.approx(stresses, rel=1e-6)
    assert stresses[3] == pytest.approx(fillet_stress(3, None), rel=5e-3)
    assert fillet_stress(webs[0], stepped()) == stresses[0]  # whatever was solved in between


def test_a_shape_that_would_fold_the_mesh_gets_its_own():
    disk = Disk(stepped(web=0.3, fillet=0.2), material(), 2500)
    assert not SectionMesh(half_section(stepped()), 3).move(half_section(disk.profile))
    assert profile_outputs(solve_axisymmetric(disk, stepped())) == profile_outputs(
        solve_axisymmetric(disk)
    )


@pytest.mark.parametrize(
    ("profile", "index", "cause"),
    [
        ([[50, 5], [40, 5]], 1, "from bore to rim"),
        ([[10, 5], [40, -1]], 1, "half thickness"),
        (stepped(fillet=30), 2, "smaller fillet"),
        ([[10, 5], [20, 5], [20, 9], [20, 7], [40, 7]], 2, "doubles back"),
    ],
)
def test_impossible_geometry_names_its_point(profile, index, cause):
    with pytest.raises(GeometryError, match=cause) as error:
        half_section(profile)
    assert error.value.index == index


@both
def test_an_impossible_material_is_a_failed_solve(solve):
    with pytest.raises(SolveError, match="poisson"):
        solve(Disk([[10, 1], [50, 1]], material(poisson=0.6)))


def test_one_mesh_fits_every_corner_of_the_default_studys_design_box():
    compiled = load_study(ROOT / "config" / "config.yaml").compiled
    mesh = SectionMesh(half_section(compiled.model.profile_at(compiled.inputs.centre)), 3)
    for corner in product(*((d.lower, d.upper) for d in compiled.inputs.design.values())):
        point = compiled.inputs.nominal(dict(zip(compiled.inputs.design, corner, strict=True)))
        assert mesh.move(half_section(compiled.model.profile_at(point))), corner
