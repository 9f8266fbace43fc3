"""Symmetric tensors as six components, xx yy zz xy yz zx, along the first axis.

Shear strains are tensor components: half the engineering shear strain.
"""

import numpy as np

from disklife.arrays import Array

NAMES = ("xx", "yy", "zz", "xy", "yz", "zx")
_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
_ROWS, _COLUMNS = [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]


def trace(tensor: Array) -> Array:
    return np.asarray(tensor[0] + tensor[1] + tensor[2])


def deviator(tensor: Array) -> Array:
    result = np.array(tensor, np.result_type(tensor, float))
    result[:3] -= trace(tensor) / 3
    return result


def dot(a: Array, b: Array) -> Array:
    """Return the double contraction a:b."""
    products = a * b
    return np.asarray(trace(products) + 2 * trace(products[3:]))


def von_mises(tensor: Array) -> Array:
    """Return √(3/2·s:s) of the deviator s: von Mises's stress."""
    s = deviator(tensor)
    return np.asarray(np.sqrt(1.5 * dot(s, s)))


def signed_von_mises(stress: Array) -> Array:
    """Return von Mises's stress, negative where the hydrostatic stress is."""
    size = von_mises(stress)
    return np.where(trace(stress) < -1e-9 * size, -size, size)


def principal_deviator(s: Array) -> tuple[Array, Array]:
    """Return the greatest and the least principal value of a deviator, by Lode's angle."""
    radius = np.sqrt(dot(s, s) / 6)
    xx, yy, zz, xy, yz, zx = s
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * zx) + zx * (xy * yz - yy * zx)
    cosine = np.clip(determinant / np.maximum(2 * radius * radius * radius, 1e-300), -1, 1)
    cosine = np.cos(np.arccos(cosine) / 3)
    return 2 * radius * cosine, -radius * (cosine + np.sqrt(3 - 3 * cosine * cosine))


def matrices(tensor: Array) -> Array:
    """Return the same tensors as (..., 3, 3)."""
    return np.asarray(np.moveaxis(tensor, 0, -1)[..., _MATRIX])


def components(matrix: Array) -> Array:
    """Invert `matrices`."""
    return np.asarray(np.moveaxis(matrix, (-2, -1), (0, 1))[_ROWS, _COLUMNS])


def rotated(tensor: Array, axes: Array) -> Array:
    """Return tensors (6, points) in the frames whose `axes` are the rows of (points, 3, 3)."""
    return components(axes @ matrices(tensor) @ axes.swapaxes(-1, -2))


def surface_axes(across: Array, normal: Array) -> Array:
    """Return frames with y along `across` and z along `normal`, each (points, 3)."""
    return np.stack([np.cross(across, normal), across, normal], axis=-2)
