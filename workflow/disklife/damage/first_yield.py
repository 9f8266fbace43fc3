"""How far a disk is from yielding anywhere."""

import numpy as np

from disklife.fields.field import Field
from disklife.materials.properties import Material


def margin(field: Field, material: Material) -> float:
    """Return the least σy(T)/σ over all nodes, up to 1000; σ is von Mises's stress at full load."""
    strength = material["yield_strength"].at(field.temperature)
    return float((strength / np.maximum(field.von_mises, strength / 1000)).min())
