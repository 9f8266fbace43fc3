"""Measures of damage other than crack initiation. A new one is a file here and a line below.

Each turns a field and its material into one number, which a study uses like an output.
"""

from collections.abc import Callable

from disklife.damage import first_yield
from disklife.fields.field import Field
from disklife.materials.properties import Material

MEASURES: dict[str, Callable[[Field, Material], float]] = {
    "yield_margin": first_yield.margin,
}
