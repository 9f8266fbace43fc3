"""A strain-life curve as a material file writes it."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, NegativeFloat, NonNegativeFloat, PositiveFloat, model_validator

from disklife.arrays import Columns, Values
from disklife.errors import InputError
from disklife.materials.curves import Curve, Line, Specimens, Uncertainty
from disklife.study.expression import expression
from disklife.study.sections import Quantity, Section


class Sourced(Section):
    source: str = ""
    assumed: bool = False
    note: str = ""


class LineSection(Section):
    """lg 2N = intercept + slope·x + u·(sd_intercept + sd_slope·x), with x = lg strain."""

    intercept: float
    slope: NegativeFloat
    sd_intercept: float = 0.0
    sd_slope: float = 0.0

    def build(self) -> Line:
        return Line(self.intercept, self.slope, self.sd_intercept, self.sd_slope)


class UncertaintySection(Section):
    """What `fit-curve` knows of its own error; see `Uncertainty`."""

    strain: tuple[PositiveFloat, ...]
    scatter: tuple[PositiveFloat, ...]
    degrees_of_freedom: tuple[PositiveFloat, ...]
    median_error: tuple[PositiveFloat, ...]
    correlation: tuple[Annotated[float, Field(gt=-1, lt=1)], ...]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if {len(values) for _, values in self} != {max(len(self.strain), 1)}:
            raise InputError("give one value for each strain in every list.")
        if any(low >= high for low, high in pairwise(self.strain)):
            raise InputError("strains must rise from one entry to the next.")
        return self


class SpecimensSection(Section):
    """The tests behind a curve: strain amplitudes, and lives in cycles where they are known."""

    strain: tuple[PositiveFloat, ...] | None = None
    elastic: tuple[PositiveFloat, ...] | None = None
    plastic: tuple[NonNegativeFloat, ...] | None = None
    cycles: tuple[PositiveFloat, ...] | None = None
    runout: tuple[bool, ...] | None = None

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        self.build()
        return self

    def build(self) -> Specimens:
        return Specimens.of(self.strain, self.cycles, self.runout, self.elastic, self.plastic)


class CurveSection(Sourced):
    """Either the four Coffin-Manson constants, or an elastic and a plastic line with scatter."""

    temperature: float | None = None
    sigma_f: Quantity | None = None
    b: Quantity | None = None
    epsilon_f: Quantity | None = None
    c: Quantity | None = None
    elastic: LineSection | None = None
    plastic: LineSection | None = None
    tested_strain: tuple[PositiveFloat, PositiveFloat] | None = None
    tested_life: tuple[PositiveFloat, PositiveFloat] | None = None
    method: Literal["likelihood", "gao-bai"] | None = None
    uncertainty: UncertaintySection | None = None
    tests: SpecimensSection | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        constants = sum(v is not None for v in (self.sigma_f, self.b, self.epsilon_f, self.c))
        lines = sum(v is not None for v in (self.elastic, self.plastic))
        if (constants, lines) not in {(4, 0), (0, 2)}:
            raise InputError("give sigma_f, b, epsilon_f and c, or else elastic and plastic.")
        if (self.method or self.uncertainty) and not lines:
            raise InputError("'method' and 'uncertainty' go with elastic and plastic lines.")
        if self.method == "gao-bai" and not (self.tests and self.tests.elastic):
            raise InputError("method gao-bai needs 'tests' with elastic and plastic strains.")
        return self

    def build(self, columns: Columns, youngs_modulus: Values | None) -> Curve:
        """Return the curve; `youngs_modulus` is that at the curve's temperature."""
        if self.elastic and self.plastic:
            elastic, plastic = self.elastic.build(), self.plastic.build()
        elif youngs_modulus is None:
            raise InputError("a curve given by sigma_f needs 'youngs_modulus'. Add it.")
        else:
            sigma_f, b, epsilon_f, c = (
                expression(v)(columns) for v in (self.sigma_f, self.b, self.epsilon_f, self.c)
            )
            elastic = Line.from_power_law(sigma_f / youngs_modulus, b)
            plastic = Line.from_power_law(epsilon_f, c)
        return Curve(
            elastic,
            plastic,
            self.temperature,
            self.tested_strain,
            self.tested_life,
            self.method,
            Uncertainty(**dict(self.uncertainty)) if self.uncertainty else None,
            self.tests.build() if self.tests else None,
        )
