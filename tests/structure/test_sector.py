"""The 3D sector against closed forms, and against itself. All constants are synthetic."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from disklife.errors import SolveError
from disklife.fields.tensors import von_mises
from disklife.materials.properties import Material, Property
from disklife.structure.axisymmetric import solve_axisymmetric
from disklife.structure.disk import Disk, tensors
from disklife.structure.profile import profile_outputs
from disklife.structure.sector.hardening import Hardening
from disklife.structure.sector.planform import shape_of
from disklife.structure.sector.rotor import Blade, Rotor, Wakes
from disklife.structure.sector.solution import SectorSolver
from disklife.study.load import load_study
from studies import ROOT

E, DENSITY = 200_000.0, 8e-9
CONSTANTS = {"youngs_modulus": E, "poisson": 0.0, "density": 8000.0, "expansion": 1e-5}
STEEL = Material({name: Property.constant(value) for name, value in CONSTANTS.items()})
# A slender blade on a stiff ring is a cantilever.
LENGTH, THICKNESS, WIDTH = 100.0, 1.0, 8.0
BEAM = Rotor(Disk([[40, 4], [50, 4]], STEEL), 24, Blade(LENGTH, THICKNESS, THICKNESS, 0.3))
STIFFNESS, PER_LENGTH = E * WIDTH * THICKNESS**3 / 12, DENSITY * WIDTH * THICKNESS
FIRST = 1.875104**2 * math.sqrt(STIFFNESS / PER_LENGTH) / LENGTH**2


def example(name):
    compiled = load_study(ROOT / "config" / "examples" / name / "study.yaml").compiled
    return compiled, compiled.model.model_copy(update={"vibration": None, "plasticity": "none"})


def at_speed(rotor, speed, **changes):
    return replace(rotor, disk=replace(rotor.disk, speed_rad_s=speed), **changes)


@pytest.fixture(scope="module")
def beam():
    return SectorSolver(BEAM, 0.5)


def test_a_light_blade_leaves_the_axisymmetric_disk():
    material = Material(STEEL.properties | {"poisson": Property.constant(0.3)})
    disk = Disk([[20, 15], [35, 15], [50, 4, 6], [100, 4]], material, 2000, 0, lambda r, z: 2 * r)
    rotor = Rotor(disk, 60, Blade(0.5, 0.5, 0.5, 0.1))
    ours, section = (
        SectorSolver(rotor).solve(rotor).outputs(),
        profile_outputs(solve_axisymmetric(disk)),
    )
    for name in ("bore_hoop_stress", "fillet1_von_mises", "mean_hoop_stress", "mass", "inertia"):
        assert ours[name] == pytest.approx(section[name], rel=0.01)


def test_the_peak_stress_may_lie_in_a_plain_web():
    disk = Disk([[50, 40], [80, 40], [120, 2], [165, 2], [185, 15], [200, 15]], STEEL, 800)
    rotor = Rotor(disk, 60, Blade(0.5, 0.5, 0.5, 0.1))
    section = solve_axisymmetric(disk)
    in_web = von_mises(tensors(section.stress[(section.r > 135) & (section.r < 150)])).max()
    assert SectorSolver(rotor, 0.5).solve(rotor).outputs()["max_von_mises"] >= in_web


def test_a_blade_vibrates_as_a_rotating_cantilever(beam):
    still = beam.solve(BEAM).modes(3, axial=False).squares[0]
    assert math.sqrt(still) == pytest.approx(FIRST, rel=0.01)
    # Southwell's coefficient is 1.193 + 1.571·R/L for a uniform beam; spin softening takes 1.
    speed = 0.3 * FIRST
    running = beam.solve(at_speed(BEAM, speed)).modes(3, axial=False).squares[0]
    assert (running - still) / speed**2 == pytest.approx(1.193 + 1.571 * 0.5 - 1, rel=0.02)


@pytest.mark.parametrize(("ratio", "damping"), [(0.5, 1e-6), (2.0, 1e-6), (1.0, 0.01)])
def test_the_forced_response_is_that_of_a_cantilever(beam, ratio, damping):
    modes = beam.solve(BEAM).modes(3, axial=False)
    tip = modes.basis[[beam.mesh.solid.nodes.count + beam.mesh.tip]].imag.toarray()[0]
    ours = abs(tip @ modes.response(tip / 4, ratio * math.sqrt(modes.squares[0]), damping))
    x = 1.875104 * math.sqrt(ratio)
    if ratio == 1:
        exact = 4 / (PER_LENGTH * LENGTH * FIRST**2 * 2 * damping)
    else:
        shape = math.sin(x) * math.cosh(x) - math.cos(x) * math.sinh(x)
        exact = shape / (1 + math.cos(x) * math.cosh(x)) * LENGTH**3 / (STIFFNESS * x**3)
    assert ours == pytest.approx(abs(exact), rel=0.02)


def test_slow_wakes_bend_the_root_by_their_share_of_the_pull(beam):
    speed = 0.01 * FIRST
    outputs = beam.solve(at_speed(BEAM, speed, wakes=Wakes(3, 0.1, 0.01))).outputs()
    pull = PER_LENGTH * LENGTH * 100 * speed**2
    assert outputs["blade_pull"] == pytest.approx(pull, rel=0.005)
    # Peterson's charts give a factor near 1.4 for this shoulder in bending.
    nominal = 0.1 * pull * LENGTH / (WIDTH * THICKNESS**2 / 6)
    assert 1.25 < outputs["blade_root_vibration_stress"] / nominal < 1.55
    assert outputs["excitation_frequency"] == pytest.approx(3 * speed / (2 * math.pi))


@pytest.mark.parametrize(("name", "dimensions"), [("turbine_system", 14), ("bladed_disk", 12)])
def test_stress_is_smooth_in_every_dimension_and_converged(name, dimensions):
    compiled, model = example(name)
    solve, nominal = model.solver(compiled.inputs.centre), compiled.inputs.nominal()
    peak = "slot_von_mises" if model.slot else "fillet2_von_mises"
    steps, middle = [-0.01, -0.005, 0, 0.005, 0.01], solve(nominal)[peak]
    for variable in list(compiled.inputs.variables)[:dimensions]:
        stress = [
            solve(nominal | {variable: nominal[variable] * (1 + s)})[peak] if s else middle
            for s in steps
        ]
        smooth = np.polyval(np.polyfit(steps, stress, 2), steps)
        assert np.abs(stress / smooth - 1).max() < 1e-4, variable
    finer = model.refined(math.sqrt(2)).solution(compiled.inputs.centre, nominal).outputs()
    assert finer[peak] == pytest.approx(middle, rel=0.02)


def test_one_mesh_fits_every_corner_of_the_design_box():
    compiled, model = example("turbine_system")
    mesh = model.solution(compiled.inputs.centre, compiled.inputs.centre).mesh
    for corner in product(*((d.lower, d.upper) for d in compiled.inputs.design.values())):
        point = compiled.inputs.nominal(dict(zip(compiled.inputs.design, corner, strict=True)))
        assert mesh.move(shape_of(model.rotor(compiled.inputs.centre, point))), corner


def test_no_result_depends_on_the_samples_before_it():
    compiled, model = example("turbine_system")
    near, far = compiled.inputs.centre | {"X9": 0.7}, compiled.inputs.nominal()
    first, second = (model.solver(compiled.inputs.centre) for _ in range(2))
    assert [first(near), first(far)] == [second(far), second(near)][::-1]


def test_a_sample_that_cannot_be_built_fails_with_its_reason():
    compiled, model = example("turbine_slot")
    solve = model.solver(compiled.inputs.centre)
    for change, reason in (
        ({"X1": 11.0}, "run into each other"),
        ({"X9": 4.0}, "walls meet"),
        ({"X2": 7.0}, "deeper than the flat rim"),
        ({"X10": 0.0}, "this fillet has no size"),
        ({"X5": -0.1}, "tooth_radius is -0.1"),
    ):
        with pytest.raises(SolveError, match=reason):
            solve(compiled.inputs.centre | change)


def test_a_disk_beyond_its_limit_load_is_no_number():
    def hardening(temperature):
        return Hardening(
            100 + 0 * temperature, np.full((len(temperature), 3), 5.0), np.full(3, 500.0)
        )

    rotor = Rotor(
        Disk([[40, 4], [50, 4]], STEEL, 4000), 24, Blade(2, 2, 2, 0.5), hardening=hardening
    )
    with pytest.raises(SolveError, match="diverges"):
        SectorSolver(rotor, 0.25).solve(rotor).outputs()


def test_reversed_yielding_is_cycled_to_a_stable_loop():
    compiled, _ = example("bladed_disk")
    strength, limits, rates = 400.0, np.array([100.0, 200, 900]), np.array([3000.0, 400, 20])

    def hardening(temperature):
        return Hardening(strength + 0 * temperature, np.tile(limits, (len(temperature), 1)), rates)

    rotor = replace(
        compiled.model.rotor(compiled.inputs.centre, compiled.inputs.centre), hardening=hardening
    )
    solution = SectorSolver(rotor, 0.4).solve(rotor)
    outputs, ends = solution.outputs(), [u for factor, u in solution.path if factor == 0]
    assert len(ends) > 1
    assert np.abs(ends[-1] - ends[-2]).max() < 5e-3 * np.abs(solution.elastic).max()
    assert outputs["fillet2_rest_radial_stress"] < 0 < outputs["fillet2_radial_stress"]
