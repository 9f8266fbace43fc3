"""The cost of a static 3D sample beside CalculiX's: same mesh, same samples, one core each.

CalculiX is timed without writing its deck or reading its results. Ours includes moving the mesh
and reading the sites, but not the one meshing and factorisation that all samples share.
"""

import resource
import sys
import tempfile
from pathlib import Path

import numpy as np

from common import HERE, markdown, seconds
from disklife.reliability.first_design import sample
from disklife.store.evaluation import solver_inputs
from disklife.structure.disk import Conduction
from disklife.structure.sector.solution import SectorSolver
from disklife.study.load import load_study

sys.path.append(str(HERE.parent / "tests"))
import calculix

SAMPLES = 6
CASES = {
    "bladed_disk, its tolerances": ("bladed_disk", False, 1),
    "turbine_slot, its tolerances": ("turbine_slot", False, 1),
    "turbine_slot, twice as fine": ("turbine_slot", False, 2),
    "turbine_system, the whole design box": ("turbine_system", True, 1),
}


def children_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def row(label, name, over_box, refinement, folder):
    compiled = load_study(HERE.parent / "config" / "examples" / name / "study.yaml").compiled
    model = compiled.model.model_copy(update={"vibration": None, "plasticity": "none"})
    centre = compiled.inputs.centre if over_box else compiled.inputs.nominal()
    solver, times, errors = SectorSolver(model.rotor(centre, centre), refinement), [], []
    points = sample(
        compiled.space, "lhs", SAMPLES // refinement, 0, None if over_box else compiled.inputs.start
    )
    for point in solver_inputs(compiled.evaluator, points):
        rotor, outputs = model.rotor(centre, point), {}
        ours = seconds(lambda r=rotor, o=outputs: o.update(solver.solve(r).outputs()), 1)
        before, mesh, temperature = children_seconds(), solver.mesh, None
        if isinstance(rotor.disk.temperature, Conduction):
            temperature = calculix.conduction(mesh, rotor, folder)
        stress = calculix.von_mises(calculix.static(mesh, rotor, folder, temperature)["STRESS"])
        times.append((ours, children_seconds() - before))
        errors.append(outputs["max_von_mises"] / stress[mesh.gauged].max() - 1)
    ours, theirs = np.mean(times, axis=0)
    cells = f"{ours:.3f}", f"{theirs:.2f}", f"1/{theirs / ours:.1f}", f"{np.abs(errors).max():.1%}"
    return [label, f"{mesh.solid.vectors.ndof:,}", *cells]


if __name__ == "__main__":
    header = ["samples", "unknowns", "ours, s", "CalculiX, s", "ratio", "peak stress differs by"]
    with tempfile.TemporaryDirectory() as scratch:
        markdown(header, (row(label, *case, Path(scratch)) for label, case in CASES.items()))
