"""Temperature from a table: along the radius, or at scattered points of the section."""

from collections.abc import Callable

import numpy as np

from disklife.arrays import Array
from disklife.errors import SolveError

# The section may reach beyond the table by this share of the table's size: enough for rounding,
# but no more, as gradients are steepest at the bore and the rim.
_OVERHANG = 0.005


def tabulated(rows: Array) -> Callable[[Array, Array], Array]:
    """Return T(r, z), linear between `rows` of r and T, or of r, z and T."""
    places, first = np.unique(rows[:, :-1], axis=0, return_inverse=True)
    temperature = np.bincount(first.ravel(), rows[:, -1]) / np.bincount(first.ravel())
    if (differs := np.abs(temperature[first.ravel()] - rows[:, -1]) > 0.5).any():
        where = ", ".join(f"{x:g}" for x in rows[differs.argmax(), :-1])
        raise SolveError(f"the temperature table has two values at ({where}). Keep one.")
    if places.shape[1] == 2 and np.ptp(places[:, 1]) > 0:
        return _scattered(places, temperature)

    def at(r: Array, z: Array) -> Array:
        beyond = np.maximum(places[0, 0] - r, r - places[-1, 0])
        _check_reach(places, beyond, r, z)
        return np.asarray(np.interp(r, places[:, 0], temperature))

    return at


def _scattered(places: Array, temperature: Array) -> Callable[[Array, Array], Array]:
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import Delaunay, QhullError

    try:
        triangles = Delaunay(places)
    except QhullError:
        raise SolveError("the temperature table's points lie on one line. Leave out z.") from None
    inside, (a, b) = LinearNDInterpolator(triangles, temperature), triangles.convex_hull.T
    start, side = places[a] @ [1, 1j], (places[b] - places[a]) @ [1, 1j]

    def at(r: Array, z: Array) -> Array:
        values = inside(r, z)
        if (outside := np.isnan(values)).any():
            # Take the nearest point of the table's border.
            offset = (r + 1j * z)[outside, None] - start
            share = np.clip((offset / side).real, 0, 1)
            gaps = np.abs(offset - share * side)
            _check_reach(places, gaps.min(axis=1), r[outside], z[outside])
            border = temperature[a] + share * (temperature[b] - temperature[a])
            values[outside] = border[np.arange(len(gaps)), gaps.argmin(axis=1)]
        return np.asarray(values)

    return at


def _check_reach(places: Array, beyond: Array, r: Array, z: Array) -> None:
    if beyond[worst := beyond.argmax()] > _OVERHANG * np.ptp(places, axis=0).max():
        raise SolveError(
            f"the temperature table ends {beyond[worst]:.3g} mm short of r = {r[worst]:.4g}, "
            f"z = {z[worst]:.4g}. Extend it, or state its unit of length in the header."
        )
