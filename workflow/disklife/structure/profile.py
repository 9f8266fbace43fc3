"""The sites and the zones of a section that is given by its profile."""

from collections.abc import Iterator, Sequence, Sized
from itertools import pairwise

import numpy as np

from disklife.arrays import Array
from disklife.fields.tensors import von_mises
from disklife.structure.disk import tensors
from disklife.structure.outline import Edge, Profile, half_section
from disklife.structure.solution import Solution


def sites(profile: Sequence[Sized]) -> list[str]:
    """Return the places that have outputs of their own.

    `bore` and `rim` lie on the mid-plane. `peak` is where the von Mises stress is greatest, and
    `fillet1`, `fillet2`, … where it is greatest on each fillet, counted from the bore.
    """
    fillets = sum(len(row) > 2 for row in profile)
    return ["bore", "rim", "peak", *(f"fillet{number + 1}" for number in range(fillets))]


def face_zones(profile: Sequence[Sized]) -> list[str]:
    """Return the zones between bore and rim. `face1` runs from the first row to the second."""
    return [*sites(profile)[3:], *(f"face{row}" for row in range(1, len(profile)))]


def zone_of(edge: Edge, profile: Profile) -> str | None:
    """Return the zone of an edge of the half section, or None if it is no surface."""
    if edge.role != "face":
        return {"bore": "bore", "axis": "bore", "rim": "rim"}.get(edge.role)
    if edge.corner is not None:
        return f"fillet{sum(len(row) > 2 for row in profile[: edge.corner + 1])}"
    middle, corners = (edge.start + edge.end) / 2, (complex(*row[:2]) for row in profile)
    detours = [abs(middle - a) + abs(b - middle) - abs(b - a) for a, b in pairwise(corners)]
    return f"face{np.argmin(detours) + 1}"


def profile_outputs(solution: Solution) -> dict[str, float]:
    disk, r, z = solution.disk, solution.r, solution.z

    def site(name: str, index: int, traction: float | None = None) -> dict[str, float]:
        stress = solution.stress_at(r[index], z[index])
        if traction is not None:
            # Equilibrium gives these exactly; the elements would add only their own error.
            stress[0], stress[3] = traction, 0.0
        return solution.site(name, stress, solution.temperature[index])

    equivalent = von_mises(tensors(solution.stress))
    bore, rim = (int(np.hypot(r - radius, z).argmin()) for radius in (r.min(), r.max()))
    peak = int(equivalent.argmax())
    values = site("bore", bore, 0.0 if disk.profile[0][0] else None)
    values |= site("rim", rim, disk.rim_traction) | site("peak", peak)
    for number, index in enumerate(_worst_on_fillets(disk.profile, r + 1j * z, equivalent), 1):
        values |= site(f"fillet{number}", index)
    values["max_von_mises"] = max(v for name, v in values.items() if name.endswith("mises"))
    values |= {"peak_radius": r[peak], "rim_growth": solution.radial_displacement[rim]}
    return {name: float(value) for name, value in (values | solution.totals()).items()}


def _worst_on_fillets(profile: Profile, points: Array, equivalent: Array) -> Iterator[int]:
    arcs = {edge.corner: edge for edge in half_section(profile)}
    for corner, row in enumerate(profile):
        if corner in arcs and (on_arc := arcs[corner].holds(points)).any():
            yield int(np.where(on_arc, equivalent, -1).argmax())
        elif len(row) > 2:
            yield int(np.abs(points - complex(row[0], row[1])).argmin())
