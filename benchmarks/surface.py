"""The life of a whole surface, and the storing of its field, beside the solve that gave it."""

import numpy as np

from common import DEFAULT_STUDY, HERE, markdown, seconds
from disklife.fields.packing import pack
from disklife.study.load import load_study

EXAMPLES = HERE.parent / "config" / "examples"
STUDIES = [DEFAULT_STUDY, *(EXAMPLES / n / "study.yaml" for n in ("drawn_disk", "turbine_slot"))]


def row(path):
    loaded = load_study(path)
    compiled, point = loaded.compiled, loaded.compiled.inputs.nominal()
    solve, (reader,) = compiled.model.field_solver(point), compiled.evaluator.field_lives
    field = solve(point).field  # the mesh is made here, once for all samples
    solving, life, packing = (
        seconds(job, 5)
        for job in (lambda: solve(point), lambda: reader.spots(field, point), lambda: pack(field))
    )
    times = np.round(1e3 * np.array([solving, life, packing]), 1)
    sizes = [len(field.surface.nodes), f"{len(pack(field)) / 1e3:.0f}"]
    return [loaded.name, *times, f"{life / solving:.2f}", *sizes]


if __name__ == "__main__":
    header = ["study", "solve, ms", "life, ms", "packing, ms", "life / solve"]
    markdown([*header, "surface points", "field, kB"], map(row, STUDIES))
