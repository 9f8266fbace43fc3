"""Whether the mesh is fine enough, by solving the nominal point on others."""

from disklife.results.one_disk import disk_life
from disklife.results.summary import FreshMesh, MeshConvergence
from disklife.store.single import SingleSolves
from disklife.study.life_model import ENDLESS, LifeModel
from disklife.study.models.field_model import FieldModel
from disklife.study.models.model import Point

# The study's mesh is compared with a coarser and a finer one.
_FACTORS = (2**-0.5, 1.0, 2**0.5)
# A finer mesh may change a stress, and shorten a life, by so much.
_STRESS_ERROR, _LIFE_ERROR = 0.02, 0.1


def convergence(
    solves: SingleSolves, model: FieldModel, point: Point
) -> tuple[MeshConvergence, list[str]]:
    """Return each site's stress on three meshes, warning of the peak and of those that are used."""
    centre, used = solves.evaluator.inputs.centre, solves.evaluator.needed
    variants = [model.elastic().refined(factor) for factor in _FACTORS]
    results = [solves.variant(variant, centre, point, field=False).outputs for variant in variants]
    stresses = {site: [r[f"{site}_von_mises"] for r in results] for site in model.sites()}
    peak = max(values[-1] for values in stresses.values())
    changes = {
        site: abs(fine - own) / max(fine, peak / 4, 1e-300)
        for site, (_, own, fine) in stresses.items()
        if fine == peak or any(name.startswith(f"{site}_") for name in used)
    }
    doubts = [
        f"{site} ({change:.1%})" for site, change in changes.items() if change > _STRESS_ERROR
    ]
    warning = f"A finer mesh changes the stress at {', '.join(doubts)}. Raise mesh.refinement."
    levels = [variant.refinement or 0.0 for variant in variants]
    return MeshConvergence(refinement=levels, von_mises=stresses), [warning] * bool(doubts)


def fresh_mesh(
    solves: SingleSolves, model: FieldModel, life: LifeModel | None, point: Point
) -> tuple[FreshMesh, list[str]]:
    """Compare the moved mesh with a finer one that is made for this very shape.

    A moved mesh keeps the bias of the shape that it was made for, which an optimiser can exploit.
    """
    own = solves.solve(point)
    assert own.field is not None
    finer = model.refined(2.0 if own.field.points.shape[1] == 2 else _FACTORS[-1])
    fresh = solves.variant(finer, point, point, field=True)
    before, now = (solved.outputs["max_von_mises"] for solved in (own, fresh))
    stress_change, life_change = now / before - 1 if before else 0.0, 0.0
    found = FreshMesh(
        refinement=finer.refinement or 0.0, max_von_mises=now, stress_change=stress_change
    )
    changes = f"the peak stress by {stress_change:+.1%}"
    if life:
        before, now = (
            disk_life(solves.evaluator, life, s, point).lives["life"] for s in (own, fresh)
        )
        found.life = now if now < ENDLESS else None
        found.life_change = life_change = now / before - 1
        changes += f" and the life by {life_change:+.0%}"
    warning = (
        f"A fresh, finer mesh changes {changes}. Raise mesh.refinement, and round sharp corners."
    )
    return found, [warning] * (stress_change > _STRESS_ERROR or life_change < -_LIFE_ERROR)
